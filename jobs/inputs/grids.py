"""The one way from the grid parameters to a grid."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from rasterio.crs import CRS
from rasterio.features import rasterize

from ...core.grid import MAX_CELLS, Grid
from ...core.messages import InputError, note, warn
from ...core.threads import memory_budget
from ..arguments import GridOptions, SentLayer
from .crs import (
    check_degrees,
    length_unit,
    parse_crs,
    reproject,
    unit_symbol,
    wanted_crs,
    working_crs,
)
from .ledger import Ledger
from .rasters import InputRaster
from .shapes import read_shapes
from .site import Bounds, Site, lattice, transform_of
from .survey import Survey

MAX_BANDS = 65_535
_CELLS_2D, _CELLS_3D, _LEVELS = 50_000, 6_000, 20  # what an automatic grid aims at
_MARGIN = 0.02


def read_grid(grid: GridOptions, data: Survey | None, outputs: Ledger, bands: int = 1) -> Site:
    """The grid of `parts.grid()`. Call it before any long work: it refuses what cannot fit.

    `bands` is the number of realizations or thresholds that OUTPUT will hold.
    """
    wanted = wanted_crs(grid)
    template = _template(grid)
    frame, frame_crs = _frame(grid, template, wanted or (data.source_crs if data else None))
    crs = data.crs if data else _crs_without_samples(grid.mask, frame, frame_crs, wanted)
    mask = None if grid.mask is None else read_shapes(grid.mask, crs)
    vertical = _levels(grid, data)

    in_degrees = wanted is not None and wanted.is_geographic
    if template is not None and not in_degrees:
        plan = template
    else:
        if frame is not None:
            bounds = _reprojected(frame, frame_crs, crs)
        else:
            bounds = _around(data) if mask is None else tuple(shapely.total_bounds(mask))
        size = grid.cell_size or _cell_size(bounds, data, bool(vertical), template)
        plan = _covering(_snapped(bounds, size) if frame is None else bounds, size, crs)
    cells = replace(plan, **vertical)
    if data is not None:
        _check_overlap(cells, data)
    _check_bands(bands, cells)
    outputs.check_room(cells, bands)
    if mask is not None and grid.mask is not None:
        cells = replace(cells, mask=_burned(mask, plan, grid.mask.layer))
    _describe(cells, crs)
    if not in_degrees:
        return Site(cells, crs)
    note("The output CRS is in degrees, so each output cell takes the nearest computed value.")
    delivery = template or _in_degrees(plan, crs, wanted)
    return Site(cells, crs, Site(replace(delivery, **vertical), wanted))


def round_up(number: float) -> float:
    """The next of 1, 2, 2.5 and 5 times a power of ten."""
    power = math.floor(math.log10(number))
    steps = (float(f"{digits}e{power}") for digits in (1, 2, 2.5, 5, 10))
    return next(step for step in steps if step >= number * (1 - 1e-9))


def _template(grid: GridOptions) -> Grid | None:
    if grid.template is None:
        return None
    if grid.extent is not None or grid.cell_size:
        raise InputError(
            "The raster to match (TEMPLATE) sets the extent and the cell size. Leave those two "
            "empty, or leave it out."
        )
    with InputRaster(grid.template) as raster:
        return replace(raster.site.grid, levels=None)


def _frame(grid: GridOptions, template: Grid | None, assumed: CRS | None) -> tuple[Any, CRS | None]:
    """The bounds that the parameters state, or None, and their CRS."""
    if template is not None:
        return template.bounds, assumed
    if grid.extent is not None:
        west, south, east, north = bounds = grid.extent.bounds
        if not (west < east and south < north and math.isfinite(east - west + north - south)):
            raise InputError("The extent has no area: {extent}.", extent=_extent_text(bounds))
        return bounds, parse_crs(grid.extent.crs) or assumed
    return None, assumed


def _crs_without_samples(
    mask: SentLayer | None, frame: Any, frame_crs: CRS | None, wanted: CRS | None
) -> CRS | None:
    if frame is None and mask is None:
        raise InputError("Without samples, the grid needs an extent, a mask or a raster to match.")
    if frame is None and mask is not None:
        frame, frame_crs = shapely.total_bounds(read_shapes(mask, None)), parse_crs(mask.crs)
    check_degrees(lattice(frame), frame_crs, "EXTENT")
    return working_crs(lattice(frame), frame_crs, wanted)


def _reprojected(bounds: Bounds, source: CRS | None, target: CRS | None) -> Any:
    points = lattice(bounds)
    check_degrees(points, source, "EXTENT")
    points = reproject(points, source, target)
    return (*np.nanmin(points, axis=0), *np.nanmax(points, axis=0))


def _around(data: Any) -> Any:
    plan = np.concatenate([data.samples.coordinates, data.intervals.coordinates])[:, :2]
    low, high = plan.min(axis=0), plan.max(axis=0)
    longest = (high - low).max() or np.ptp(data.samples.coordinates) or 1.0
    # Points on one line still get a band of map around them.
    margin = np.maximum(_MARGIN * longest, (0.2 * longest - (high - low)) / 2)
    return (*(low - margin), *(high + margin))


def _cell_size(bounds: Bounds, data: Survey | None, deep: bool, template: Grid | None) -> float:
    west, south, east, north = bounds
    area = (east - west) * (north - south)
    if template is not None:
        return math.sqrt(area / template.size) / 1.5
    count = _CELLS_3D if deep else np.clip(4 * len(data.samples) if data else 0, _CELLS_2D, 4e6)
    return round_up(math.sqrt(area / count) / math.sqrt(2))


def _snapped(bounds: Bounds, size: float) -> Bounds:
    west, south, east, north = bounds
    return math.floor(west / size + 1e-6) * size, south, east, math.ceil(north / size - 1e-6) * size


def _covering(bounds: Bounds, size: float, crs: CRS | None) -> Grid:
    west, south, east, north = map(float, bounds)
    columns, rows = max((east - west) / size, 1), max((north - south) / size, 1)
    if columns * rows > MAX_CELLS:
        raise InputError(
            "Cells of {size} give {columns:,.0f} by {rows:,.0f} = {cells:.3g} cells, and "
            "the limit is {limit:,}. A cell size of {smallest:g} is within it, and {easy:g} gives "
            "about a million.",
            size=_length(size, crs),
            columns=columns,
            rows=rows,
            cells=columns * rows,
            limit=MAX_CELLS,
            smallest=round_up(1.01 * math.sqrt((east - west) * (north - south) / MAX_CELLS)),
            easy=round_up(math.sqrt((east - west) * (north - south) / 2e6)),
        )
    return Grid.covering(west, south, east, north, size)


def _in_degrees(plan: Grid, crs: CRS | None, wanted: CRS | None) -> Grid:
    points = reproject(lattice(plan.bounds), crs, wanted)
    if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 1:  # across the antimeridian
        points[:, 0] %= 360
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    size = math.sqrt((east - west) * (north - south) / plan.size)
    return Grid.covering(west, south, east, north, size)


def _levels(grid: GridOptions, data: Survey | None) -> dict[str, Any]:
    bottom, step, count = grid.z_min, grid.z_step or None, grid.z_count
    stated = not (bottom is None and step is None and count is None)
    if data is None:
        levels = {"bottom": bottom or 0.0, "cell_depth": step or 1.0, "levels": count or 1}
        return levels if stated else {}
    if data.samples.dimensions == 2:
        if stated:
            raise InputError(
                "Grid levels are given, but the samples have no heights. Give a height field "
                "(Z_FIELD), or leave Z_MIN, Z_STEP and Z_COUNT empty."
            )
        return {}
    heights = data.samples.coordinates[:, 2]
    low, high = float(heights.min()), float(heights.max())
    span = high - (low if bottom is None else bottom)
    if step is None:
        span = span if span > 0 else 1.0
        step = span / count if count else round_up(span / _LEVELS / math.sqrt(2))
        bottom = low if bottom is None and count else bottom
    if bottom is None:
        bottom = math.floor(low / step) * step
    count = count or max(math.ceil(min((high - bottom) / step, 1e9) - 1e-6), 1)
    if bottom > high or bottom + count * step < low:
        warn(
            "The grid's levels, {bottom:g} to {top:g}, miss the samples' heights, {low:g} to "
            "{high:g}.",
            bottom=bottom,
            top=bottom + count * step,
            low=low,
            high=high,
        )
    return {"bottom": bottom, "cell_depth": step, "levels": count}


def _check_overlap(grid: Grid, data: Survey) -> None:
    plan = data.samples.coordinates[:, :2]
    low, high = plan.min(axis=0), plan.max(axis=0)
    west, south, east, north = grid.bounds
    if west > high[0] or east < low[0] or south > high[1] or north < low[1]:
        raise InputError(
            "The grid ({grid}) misses the samples of “{layer}” ({samples}). Check the extent, the "
            "mask and the CRS of each.",
            grid=_extent_text(grid.bounds),
            layer=data.layer,
            samples=_extent_text((*low, *high)),
        )


def _check_bands(bands: int, grid: Grid) -> None:
    if bands * (grid.levels or 1) > MAX_BANDS:
        raise InputError(
            "{levels:,} levels times {count:,} realizations or thresholds make {bands:,} bands, "
            "and the limit is {limit:,}. Ask for fewer.",
            levels=grid.levels or 1,
            count=bands,
            bands=bands * (grid.levels or 1),
            limit=MAX_BANDS,
        )


def _burned(shapes: np.ndarray, plan: Grid, layer: str) -> np.ndarray:
    if plan.size > memory_budget() // 2:
        raise InputError(
            "A mask of {cells:,} cells does not fit the memory budget. Raise the budget in the "
            "IndiKrig settings, or use a cell size of {size:g}.",
            cells=plan.size,
            size=round_up(plan.cell_width * math.sqrt(2 * plan.size / memory_budget())),
        )
    areas = list(shapes[shapely.area(shapes) > 0])
    inside = np.zeros(plan.shape, np.uint8)
    if areas:
        rasterize(areas, out=inside, transform=transform_of(plan))
    if not inside.any():
        raise InputError(
            "The mask “{layer}” ({mask}) covers the centre of no cell of the grid ({grid}). Check "
            "its CRS, the extent and the cell size.",
            layer=layer,
            mask=_extent_text(shapely.total_bounds(shapes)),
            grid=_extent_text(plan.bounds),
        )
    return inside.view(bool)


def _describe(grid: Grid, crs: CRS | None) -> None:
    note(
        "The grid has {columns} by {rows} cells of {size}: {extent}.",
        columns=grid.columns,
        rows=grid.rows,
        size=_length(grid.cell_width, crs),
        extent=_extent_text(grid.bounds),
    )
    if grid.levels is not None:
        note(
            "It has {levels} levels of {step:g}, from {bottom:g} upwards.",
            levels=grid.levels,
            step=grid.cell_depth,
            bottom=grid.bottom,
        )


def _length(size: float, crs: CRS | None) -> str:
    return f"{size:g} {unit_symbol(length_unit(crs))}".strip()


def _extent_text(bounds: Any) -> str:
    west, south, east, north = bounds
    return f"x {west:.9g} … {east:.9g}, y {south:.9g} … {north:.9g}"
