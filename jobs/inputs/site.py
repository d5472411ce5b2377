"""A grid with its place on Earth."""

from __future__ import annotations

from dataclasses import dataclass

from rasterio.crs import CRS
from rasterio.transform import Affine

from ...core.grid import Grid


@dataclass(frozen=True, eq=False)
class Site:
    """`delivery` is the grid in degrees that the results are resampled to, if one is asked for."""

    grid: Grid
    crs: CRS | None
    delivery: Site | None = None


def transform_of(grid: Grid) -> Affine:
    """From (column, row) to (x, y)."""
    return Affine(grid.cell_width, 0, grid.left, 0, -grid.cell_height, grid.top)
