"""Round cell sizes, and the grid of such cells over an extent."""

from __future__ import annotations

import math

import numpy as np
from rasterio.crs import CRS

from ...core.grid import MAX_CELLS, Grid
from ...core.messages import InputError
from .crs import length_unit, unit_symbol
from .site import Bounds

_CELLS_2D, _CELLS_3D = 50_000, 6_000  # what an automatic grid aims at


def round_up(number: float) -> float:
    """The next of 1, 2, 2.5 and 5 times a power of ten."""
    power = math.floor(math.log10(number))
    steps = (float(f"{digits}e{power}") for digits in (1, 2, 2.5, 5, 10))
    return next(step for step in steps if step >= number * (1 - 1e-9))


def automatic_size(bounds: Bounds, samples: int, deep: bool) -> float:
    west, south, east, north = bounds
    count = _CELLS_3D if deep else np.clip(4 * samples, _CELLS_2D, 4e6)
    return round_up(math.sqrt((east - west) * (north - south) / count) / math.sqrt(2))


def snapped(bounds: Bounds, size: float) -> Bounds:
    west, south, east, north = bounds
    return math.floor(west / size + 1e-6) * size, south, east, math.ceil(north / size - 1e-6) * size


def covering(bounds: Bounds, size: float, crs: CRS | None) -> Grid:
    west, south, east, north = map(float, bounds)
    columns, rows = max((east - west) / size, 1), max((north - south) / size, 1)
    if columns * rows > MAX_CELLS:
        raise InputError(
            "Cells of {size} give {columns:,.0f} by {rows:,.0f} = {cells:.3g} cells, and "
            "the limit is {limit:,}. A cell size of {smallest:g} is within it, and {easy:g} gives "
            "about a million.",
            size=size_text(size, crs),
            columns=columns,
            rows=rows,
            cells=columns * rows,
            limit=MAX_CELLS,
            smallest=round_up(1.01 * math.sqrt((east - west) * (north - south) / MAX_CELLS)),
            easy=round_up(math.sqrt((east - west) * (north - south) / 2e6)),
        )
    return Grid.covering(west, south, east, north, size)


def size_text(size: float, crs: CRS | None) -> str:
    if crs is not None and crs.is_geographic:
        return f"{size:g}°"
    return f"{size:g} {unit_symbol(length_unit(crs))}".strip()
