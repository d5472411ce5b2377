"""Classes as covariates, such as land use or rock type: from rasters of codes, or polygons."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
import shapely
from rasterio.crs import CRS

from ...core.grid import Grid
from ...core.messages import InputError, note, warn
from ...core.methods.data import Covariate as Sampled
from ..arguments import SentLayer
from ..arguments.methods import ClassOptions
from .columns import read_column
from .covariates import Covariate
from .crs import parse_crs, reproject
from .shapes import read_shapes

UNSAMPLED = 0.0


def read_classes(options: ClassOptions, points: np.ndarray, crs: CRS | None) -> list[Sampled]:
    """As covariates of the samples at these points.

    The classes that have samples are coded 1, 2, ..., any other is UNSAMPLED, and no class is NaN.
    """
    found = []
    for raster in options.class_covariates:
        found.append(_coded(raster.layer, Covariate(raster, crs).on, points, "{:.15g}".format))
    if options.class_input is not None:
        polygons = _Polygons.of(options.class_input, crs)
        found.append(_coded(polygons.field, polygons.at, points, polygons.label))
    return found


def _coded(
    name: str,
    read: Callable[[np.ndarray], np.ndarray],
    points: np.ndarray,
    label: Callable[[float], str],
) -> Sampled:
    values = read(points)
    known = np.unique(values[np.isfinite(values)])
    if len(known) == 0:
        raise InputError(
            "“{layer}” has no class at any sample. Check its extent and CRS.", layer=name
        )
    if (known != known.round()).any():
        raise InputError(
            "“{layer}” holds fractions, such as {value:g}, so it is no raster of class codes. Give "
            "it as a raster of numbers.",
            layer=name,
            value=float(known[known != known.round()][0]),
        )
    note("“{layer}” puts the samples into {count} classes.", layer=name, count=len(known))
    if outside := int(np.isnan(values).sum()):
        warn("{count} samples have no class in “{layer}”.", count=outside, layer=name)
    source = partial(_at_targets, name, read, known, label, set())
    return Sampled(name, _numbered(values, known), tuple(map(label, known)), source)


def _numbered(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    places = np.searchsorted(known, values).clip(max=len(known) - 1)
    codes = np.where(known[places] == values, places + 1, UNSAMPLED)
    return np.where(np.isnan(values), np.nan, codes)


def _at_targets(
    name: str,
    read: Callable[[np.ndarray], np.ndarray],
    known: np.ndarray,
    label: Callable[[float], str],
    reported: set[float],
    targets: Grid | np.ndarray,
) -> np.ndarray:
    """A cell has the class at its centre, since codes cannot be averaged."""
    if isinstance(targets, Grid):
        values, cells = np.full(targets.shape, np.nan), targets.active_cells()
        wanted = values.flat[cells] = read(targets.centres(cells))
    else:
        wanted = values = read(targets)
    codes = _numbered(values, known)
    if np.isnan(wanted).any() and np.inf not in reported:
        reported.add(np.inf)
        warn(
            "Some places have no class in “{layer}”. They are estimated all the same, and less "
            "surely. A MASK leaves them out.",
            layer=name,
        )
    if new := sorted(set(np.unique(values[codes == UNSAMPLED]).tolist()) - reported):
        reported.update(new)
        warn(
            "These classes of “{layer}” have no sample, and get the overall mean with a larger "
            "error: {classes}.",
            layer=name,
            classes=", ".join(map(label, new[:10])) + ", …" * (len(new) > 10),
        )
    return codes


@dataclass(frozen=True, eq=False)
class _Polygons:
    """In their own CRS. Where they overlap, the last one counts, as it is drawn on top."""

    field: str
    shapes: np.ndarray
    codes: np.ndarray
    labels: tuple[str, ...]
    own: CRS | None
    work: CRS | None

    @classmethod
    def of(cls, layer: SentLayer, work: CRS | None) -> _Polygons:
        if not layer.columns["class_field"]:
            raise InputError("CLASS_INPUT needs CLASS_FIELD, which names each polygon's class.")
        column, own = read_column(layer.columns["class_field"][0]), parse_crs(layer.crs)
        shapes = read_shapes(layer, own)
        kept = np.isfinite(column.values) & ~shapely.is_empty(shapes)
        shapely.prepare(shapes)
        return cls(column.name, shapes[kept], column.values[kept], column.labels, own, work)

    def label(self, code: float) -> str:
        return self.labels[int(code) - 1]

    def at(self, points: np.ndarray) -> np.ndarray:
        x, y = reproject(points, self.work, self.own).T[:2]
        order, codes = np.argsort(x), np.full(len(x), np.nan)
        bounds = shapely.bounds(self.shapes)
        firsts = np.searchsorted(x[order], bounds[:, 0])
        stops = np.searchsorted(x[order], bounds[:, 2], side="right")
        for index in np.flatnonzero(stops > firsts):
            near = order[firsts[index] : stops[index]]
            near = near[(y[near] >= bounds[index, 1]) & (y[near] <= bounds[index, 3])]
            codes[near[shapely.intersects_xy(self.shapes[index], x[near], y[near])]] = self.codes[
                index
            ]
        return codes
