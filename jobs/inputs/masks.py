"""Which cells of a grid get a value: those in the user's mask, or in the samples' outline."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely
from rasterio.features import rasterize

from ...core.grid import Grid
from ...core.messages import InputError, note
from ...core.sphere import enclosing_cap, flatten
from ...core.threads import memory_budget
from ..arguments import SentLayer
from .cells import round_up
from .crs import SPHERE
from .outline import outline
from .site import Site, extent_text, transform_of

_STRIP_CELLS = 1_000_000


def masked(site: Site, layer: SentLayer, shapes: np.ndarray) -> Site:
    """With only the cells whose centres lie in the layer's `shapes`, which are in its CRS."""
    areas = shapes[shapely.area(shapes) > 0]
    if site.in_degrees:
        turned = (shapely.transform(areas, np.array([turn, 0]).__add__) for turn in (-360, 360))
        areas = np.concatenate([areas, *turned])
    inside = _burned(areas, site.grid)
    if not inside.any():
        raise InputError(
            "The mask “{layer}” ({mask}) covers the centre of no cell of the grid ({grid}). Check "
            "its CRS, the extent and the cell size.",
            layer=layer.layer,
            mask=extent_text(shapely.total_bounds(shapes)),
            grid=extent_text(site.grid.bounds),
        )
    delivery = site.delivery and _within(site.delivery, shapely.union_all(areas))
    return replace(site, grid=replace(site.grid, mask=inside), delivery=delivery)


def clipped(site: Site, points: np.ndarray) -> Site:
    """With only the cells in the outline of these points, which are in the CRS of the work."""
    grid, centre = site.grid, None
    cell = max(grid.cell_width, grid.cell_height)
    if site.work == SPHERE:
        centre = enclosing_cap(points)[0]
        points, cell = flatten(points, centre), cell * float(site.unit_lengths(0)[1])
    if not np.ptp(points[:, :2], axis=0).any():  # a single drillhole has no outline
        return site
    area = outline(points[:, :2], cell)
    if site.work is None:
        site = replace(site, grid=replace(grid, mask=_burned(np.array([area]), grid)))
    else:
        site = _within(site, area, centre)
    site = replace(site, delivery=site.delivery and _within(site.delivery, area))
    kept = np.asarray((site.delivery or site).grid.mask)
    if not kept.any():
        raise InputError(
            "No cell of the grid ({grid}) lies within the outline of the samples. Check the "
            "extent, or switch off CLIP.",
            grid=extent_text((site.delivery or site).grid.bounds),
        )
    if not kept.all():
        note(
            "{percent:.0f}% of the cells lie beyond the outline of the samples, and get no value. "
            "To fill them, switch off CLIP or give a MASK.",
            percent=100 * (1 - np.count_nonzero(kept) / kept.size),
        )
    return site


def _burned(areas: np.ndarray, grid: Grid) -> np.ndarray:
    inside = _blank(grid)
    if len(areas):
        rasterize(list(areas), out=inside.view(np.uint8), transform=transform_of(grid))
    return inside


def _within(site: Site, area: shapely.Geometry, centre: np.ndarray | None = None) -> Site:
    """Cell by cell, since the area is in the CRS of the work, where no edge of the map cuts it."""
    inside = _blank(site.grid)
    shapely.prepare(area)
    for rows, strip in replace(site.grid, levels=None).strips(_STRIP_CELLS):
        cells, points = site.places(strip)
        points = points if centre is None else flatten(points, centre)
        inside[rows].flat[cells] = shapely.contains_xy(area, points[:, 0], points[:, 1])
    return replace(site, grid=replace(site.grid, mask=inside))


def _blank(grid: Grid) -> np.ndarray:
    cells = grid.rows * grid.columns
    if cells > memory_budget() // 2:
        raise InputError(
            "A mask of {cells:,} cells does not fit the memory budget. Raise the budget in the "
            "IndiKrig settings, or use a cell size of {size:g}.",
            cells=cells,
            size=round_up(grid.cell_width * math.sqrt(2 * cells / memory_budget())),
        )
    return np.zeros((grid.rows, grid.columns), bool)
