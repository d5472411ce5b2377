"""Layers that are not samples: points to estimate at, masks, zones and sources."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from rasterio.crs import CRS
from shapely.errors import GEOSException

from ...core.messages import InputError, note, warn
from ..arguments import SentLayer
from .crs import DEGREES, SPHERE, check_degrees, parse_crs, reproject
from .survey import Survey


@dataclass(frozen=True, eq=False)
class Points:
    """The `coordinates` of those rows of a layer that have a place, which `placed` marks."""

    coordinates: np.ndarray
    placed: np.ndarray

    def per_row(self, values: np.ndarray) -> np.ndarray:
        """Values per point as values per input row, NaN for the rows without a place."""
        column = np.full(len(self.placed), np.nan)
        column[self.placed] = values
        return column


def read_points(layer: SentLayer | None, data: Survey) -> Points | None:
    """The points of `parts.targets()` or the like, in the CRS and dimensions of the samples."""
    if layer is None:
        return None
    name, dimensions = layer.layer, 2 if data.crs == SPHERE else data.samples.dimensions
    points = np.asarray(layer.coordinates, float)[:, :dimensions]
    if points.shape[1] < dimensions:
        raise InputError(
            "The work is in 3-D, but the points of “{layer}” have no Z values. Use “Set Z value” "
            "on them.",
            layer=name,
        )
    source = parse_crs(layer.crs) or data.source_crs
    check_degrees(points, source, name)
    points = reproject(points, source, data.crs)
    placed = np.isfinite(points).all(axis=1)
    if not placed.any():
        raise InputError("“{layer}” has no points. Check its selection and filter.", layer=name)
    if not placed.all():
        warn(
            "{count} rows of “{layer}” have no usable coordinates, and get no result.",
            count=int((~placed).sum()),
            layer=name,
        )
    return Points(points[placed], placed)


def read_shapes(layer: SentLayer, crs: CRS | None) -> np.ndarray:
    """One valid shapely geometry per feature, in `crs`. It is empty where a feature has none.

    For the sphere they are in degrees.
    """
    crs = DEGREES if crs == SPHERE else crs
    shapes = np.array([_from_wkb(text) for text in layer.shapes], object)
    if shapely.is_empty(shapes).all():
        raise InputError(
            "“{layer}” has no shapes. Check its selection and filter.", layer=layer.layer
        )
    broken = ~shapely.is_valid(shapes)
    if broken.any():
        shapes[broken] = [_repaired(shape) for shape in shapes[broken]]
        note(
            "Repaired {count} invalid shapes of “{layer}”.",
            count=int(broken.sum()),
            layer=layer.layer,
        )
    source = parse_crs(layer.crs)
    if source is not None and crs is not None and source != crs:
        check_degrees(shapely.get_coordinates(shapes), source, layer.layer)
        # A long straight edge is a curve in another CRS.
        west, south, east, north = shapely.total_bounds(shapes)
        shapes = shapely.segmentize(shapes, max(east - west, north - south) / 100 or 1)
        shapes = shapely.transform(shapes, lambda points: reproject(points, source, crs))
        shapes = shapely.make_valid(shapes)
    return shapes


def _from_wkb(text: str) -> Any:
    try:
        return shapely.force_2d(shapely.from_wkb(text)) if text else shapely.Polygon()
    except GEOSException:  # such as a ring of two points, which encloses nothing
        return shapely.Polygon()


def _repaired(shape: Any) -> Any:
    if shapely.get_dimensions(shape) < 2:
        return shapely.make_valid(shape)
    # Ring by ring: make_valid would turn the overlap of two parts into a hole.
    polygons = shapely.get_parts(shapely.get_parts(shape))
    rings = (shapely.get_rings(polygon) for polygon in polygons[shapely.length(polygons) > 0])
    areas = ([_enclosed(ring) for ring in each] for each in rings if len(each))
    return shapely.union_all([shell - shapely.union_all(holes) for shell, *holes in areas])


def _enclosed(ring: Any) -> Any:
    faces = shapely.polygonize([shapely.union_all(ring)])
    return shapely.union_all(shapely.get_parts(faces))
