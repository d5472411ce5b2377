"""The levels of a 3-D grid, each of which takes a band."""

from __future__ import annotations

import math
from typing import Any

from ...core.grid import Grid
from ...core.messages import InputError, warn
from ..arguments import GridOptions
from .cells import round_up
from .crs import SPHERE
from .survey import Survey

MAX_BANDS = 65_535
_LEVELS = 20  # what an automatic grid aims at


def read_levels(grid: GridOptions, data: Survey | None) -> dict[str, Any]:
    """The vertical fields of a `Grid`; none in 2-D."""
    bottom, step, count = grid.z_min, grid.z_step or None, grid.z_count
    stated = not (bottom is None and step is None and count is None)
    if data is None:
        levels = {"bottom": bottom or 0.0, "cell_depth": step or 1.0, "levels": count or 1}
        return levels if stated else {}
    if data.samples.dimensions == 2 or data.crs == SPHERE:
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


def check_bands(bands: int, grid: Grid) -> None:
    if bands * (grid.levels or 1) > MAX_BANDS:
        raise InputError(
            "{levels:,} levels times {count:,} realizations or thresholds make {bands:,} bands, "
            "and the limit is {limit:,}. Ask for fewer.",
            levels=grid.levels or 1,
            count=bands,
            bands=bands * (grid.levels or 1),
            limit=MAX_BANDS,
        )
