"""Zones and barriers, from their layers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
import shapely
from rasterio.crs import CRS

from ...core.boundaries.barred import Barred
from ...core.boundaries.barriers import MAX_VERTICES, Barriers, check_vertex_count
from ...core.boundaries.zones import MAX_ZONES, Zoned, Zones
from ...core.grid import Grid
from ...core.messages import InputError, note, tr, warn
from ...core.methods.protocol import Method
from ..arguments import SentLayer
from ..arguments.boundaries import BoundaryOptions
from .crs import parse_crs, reproject
from .misplaced import named_rows
from .readings import texts_of
from .shapes import read_shapes
from .site import Site, lattice

Usable = Callable[[np.ndarray, "CRS | None"], np.ndarray]

_MOST_NAMED = 20
_TOUCHING = 1e-8  # as a share of the barriers' extent
_GAP = 1e-3  # likewise: a line that ends this near to another was probably meant to meet it


@dataclass(frozen=True, eq=False)
class Boundaries:
    """`outlines` holds each zone's shape, for pictures."""

    zones: Zones | None = None
    barriers: Barriers | None = None
    outlines: np.ndarray | None = None

    @property
    def given(self) -> bool:
        return self.zones is not None or self.barriers is not None

    def around(self, method: Method) -> Method:
        if self.zones is not None:
            return Zoned(method, self.zones, self.barriers)
        return method if self.barriers is None else Barred(method, self.barriers)

    def masked(self, site: Site, samples: np.ndarray | None) -> Site:
        """Without the cells inside a barrier, and those in no zone that has samples."""
        if not self.given:
            return site
        delivery = site.delivery and self.masked(site.delivery, samples)
        grid, sampled = site.grid, None
        if self.zones is not None:
            every = np.arange(len(self.zones.names))
            sampled = every if samples is None else np.unique(self.zones.locate(samples))
        mask = np.zeros((grid.rows, grid.columns), bool)
        for rows, strip in replace(grid, levels=None, mask=None).strips(2**20):
            cells, centres = site.places(strip)
            kept = np.ones(len(cells), bool)
            if self.zones is not None and sampled is not None:
                kept = np.isin(self.zones.locate(centres), sampled)
            if self.barriers is not None:
                kept &= ~self.barriers.enclose(centres)
            mask[rows].flat[cells[kept]] = True
        masked: Grid = replace(grid, mask=mask if grid.mask is None else mask & grid.mask)
        return replace(site, grid=masked, delivery=delivery)


def read_boundaries(
    options: BoundaryOptions, crs: CRS | None, samples: np.ndarray | None, site: Site | None = None
) -> Boundaries:
    """The samples and the site say which part of a very large layer of barriers matters."""
    zones, outlines, barriers = None, None, None
    if options.zones is not None:
        zones, outlines = _zones(options.zones, crs)
        _warn_of_overlaps(options.zones.layer, outlines)
    if options.barriers is not None:
        places = [] if samples is None else [samples[:, :2]]
        places += [] if site is None else [reproject(lattice(site.grid.bounds), site.crs, crs)]
        barriers = _barriers(options.barriers, crs, np.vstack(places))
    return Boundaries(zones, barriers, outlines)


def within_boundaries(options: BoundaryOptions, samples: SentLayer, usable: Usable) -> Usable:
    """For `read_samples(usable=...)`: also leaves out, by name, those that no map could use."""

    def faults(points: np.ndarray, crs: CRS | None) -> tuple[np.ndarray, np.ndarray]:
        outside, inside = np.zeros((2, len(points)), bool)
        if options.zones is not None:
            outside = _zones(options.zones, crs)[0].locate(points) < 0
        if options.barriers is not None:
            lines, solid = _lines_and_solid(options.barriers, crs)
            places, near = shapely.points(points[:, :2]), _TOUCHING * _extent([*lines, solid])
            # A sample on a shore belongs to the water, but one on a line has no side.
            inside = shapely.contains_xy(solid, *points[:, :2].T)
            inside[shapely.STRtree(lines).query(places, "dwithin", near)[0]] = True
            shore = shapely.dwithin(shapely.boundary(solid), places[inside], near)
            inside[inside] = ~shore
        return outside, inside

    def kept(points: np.ndarray, crs: CRS | None) -> np.ndarray:
        rows = reproject(np.asarray(samples.coordinates, float), parse_crs(samples.crs), crs)
        outside, inside = faults(rows, crs)
        outside &= np.isfinite(rows[:, :2]).all(axis=1)
        good = ~np.logical_or(*faults(points, crs))
        if options.zones is not None and outside.any():
            _tell_of_outsiders(options.zones.layer, samples, outside, good.any())
        if options.barriers is not None and inside.any():
            _tell_of_insiders(options.barriers.layer, samples, inside)
        return np.asarray(good & usable(points, crs))

    return kept if options.given else usable


def _tell_of_outsiders(layer: str, samples: SentLayer, rows: np.ndarray, any_left: bool) -> None:
    if not any_left:
        raise InputError(
            "No sample lies in a zone of “{layer}”. Check its extent and CRS.", layer=layer
        )
    warn(
        "{count} samples lie in no zone of “{layer}”, and are left out: {names}.",
        count=int(rows.sum()),
        layer=layer,
        names=_names(samples, rows),
    )


def _tell_of_insiders(layer: str, samples: SentLayer, rows: np.ndarray) -> None:
    if rows.mean() > 0.9:
        raise InputError(
            "Nearly all samples lie inside the barriers of “{layer}”, whose polygons are solid. If "
            "they show the water, use “Polygons to lines” and give the shoreline instead.",
            layer=layer,
        )
    warn(
        "{count} samples lie inside or on a barrier of “{layer}”, and are left out: {names}.",
        count=int(rows.sum()),
        layer=layer,
        names=_names(samples, rows),
    )


def _names(samples: SentLayer, marked: np.ndarray) -> str:
    rows = np.flatnonzero(marked)
    names = [named_rows(samples, rows[k:]) for k in range(min(len(rows), _MOST_NAMED))]
    return ", ".join(names) + ", …" * (len(rows) > _MOST_NAMED)


def _zones(layer: SentLayer, crs: CRS | None) -> tuple[Zones, np.ndarray]:
    shapes, field = read_shapes(layer, crs), layer.columns.get("zone_field")
    labels = texts_of(field[0].values) if field else [""] * len(shapes)
    members: dict[str, list[int]] = {}
    for row in np.flatnonzero(shapely.area(shapes) > 0).tolist():
        number = row + 1 if layer.ids is None else int(layer.ids[row])
        members.setdefault(labels[row] or tr("feature {id}", id=number), []).append(row)
    if not members:
        raise InputError("The zones must be polygons, but “{layer}” has none.", layer=layer.layer)
    if len(members) > MAX_ZONES:
        raise InputError(
            "“{layer}” makes {count:,} zones, and the limit is {limit:,}. Choose a ZONE_FIELD that "
            "groups its polygons.",
            layer=layer.layer,
            count=len(members),
            limit=MAX_ZONES,
        )
    outlines = np.array([shapely.union_all(shapes[rows]) for rows in members.values()], object)
    shapely.prepare(outlines)

    def locate(points: np.ndarray) -> np.ndarray:
        x, y, codes = points[:, 0].copy(), points[:, 1].copy(), np.full(len(points), -1)
        for zone in np.argsort(shapely.area(outlines), kind="stable"):
            west, south, east, north = outlines[zone].bounds
            near = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
            near = near[codes[near] < 0]
            codes[near[shapely.intersects_xy(outlines[zone], x[near], y[near])]] = zone
        return codes

    return Zones(list(members), locate), outlines


def _warn_of_overlaps(layer: str, outlines: np.ndarray) -> None:
    if shapely.area(outlines).sum() > 1.001 * shapely.union_all(outlines).area:
        warn("Some zones of “{layer}” overlap. There, the smaller zone counts.", layer=layer)


def _lines_and_solid(layer: SentLayer, crs: CRS | None) -> tuple[np.ndarray, shapely.Geometry]:
    parts = shapely.get_parts(shapely.get_parts(read_shapes(layer, crs)))
    parts = parts[shapely.length(parts) > 0]
    if not len(parts):
        raise InputError(
            "The barriers must be lines or polygons, but “{layer}” has none.", layer=layer.layer
        )
    is_solid = shapely.get_dimensions(parts) == 2
    solid = shapely.union_all(parts[is_solid]) if is_solid.any() else shapely.Polygon()
    shapely.prepare(solid)
    return parts[~is_solid], solid


def _barriers(layer: SentLayer, crs: CRS | None, places: np.ndarray) -> Barriers:
    lines, solid = _lines_and_solid(layer, crs)
    low, high = np.nanmin(places, axis=0), np.nanmax(places, axis=0)
    margin = (high - low).max() / 2
    frame = shapely.box(*low - margin, *high + margin)
    if not shapely.intersects(frame, [*lines, solid]).any():
        warn("No barrier of “{layer}” lies near the samples. Check its CRS.", layer=layer.layer)
    _warn_of_gaps(layer.layer, lines, solid, _GAP * 2 * margin)
    if shapely.get_num_coordinates([*lines, solid]).sum() > MAX_VERTICES / 5:
        cut = shapely.intersection([*lines, solid], frame)
        if not shapely.covers(frame, [*lines, solid][: len(lines) + (not solid.is_empty)]).all():
            # The frame closes the ends that the cut has made.
            lines, solid = np.array([*shapely.get_parts(cut[:-1]), frame.exterior]), cut[-1]
    check_vertex_count(int(shapely.get_num_coordinates([*lines, solid]).sum()))
    rings = shapely.get_rings(shapely.get_parts(solid))
    lines = lines[shapely.length(lines) > 0]
    barriers = Barriers(*([shapely.get_coordinates(e) for e in each] for each in (lines, rings)))
    note(
        "Influence goes round the barriers of “{layer}”, which have {count:,} straight pieces.",
        layer=layer.layer,
        count=len(barriers.segments),
    )
    return barriers


def _warn_of_gaps(layer: str, lines: np.ndarray, solid: shapely.Geometry, width: float) -> None:
    # Among very many short lines, near misses are chance.
    if not 0 < len(lines) <= 500:
        return
    others = np.array([*lines, solid], object)
    for k in np.flatnonzero(~shapely.is_closed(lines)):
        first, last = shapely.get_point(lines[k], [0, -1])
        for end, far_end in ((first, last), (last, first)):
            gap = np.nanmin(shapely.distance(end, [*np.delete(others, k), far_end]))
            if 1e-4 * width < gap < width:
                warn(
                    "A line of “{layer}” ends at {x:.10g}, {y:.10g}, only {gap:.2g} short of "
                    "another barrier. Influence passes through any gap: snap them if they meet.",
                    layer=layer,
                    x=end.x,
                    y=end.y,
                    gap=float(gap),
                )
                return


def _extent(shapes: list[shapely.Geometry]) -> float:
    west, south, east, north = shapely.total_bounds(shapes)
    return float(max(east - west, north - south))
