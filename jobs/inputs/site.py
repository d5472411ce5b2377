"""A grid with its place on Earth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from rasterio.crs import CRS
from rasterio.transform import Affine

from ...core.grid import Grid

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # WGS 84

Bounds = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True, eq=False)
class Site:
    """`delivery` is the grid in degrees that the results are resampled to, if one is asked for."""

    grid: Grid
    crs: CRS | None
    delivery: Site | None = None

    @property
    def in_degrees(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    def unit_lengths(self, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The length of one unit of x and of y at these y: 1, or in metres if those are angles."""
        if self.crs is None or not self.in_degrees:
            return np.ones(np.shape(y)), np.ones(np.shape(y))
        radians = self.crs.units_factor[1]
        latitude = np.multiply(y, radians)
        flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
        across = _EQUATOR_RADIUS * radians / np.sqrt(flattened)
        return across * np.cos(latitude), across * (1 - _ECCENTRICITY_SQUARED) / flattened


def lattice(bounds: Bounds) -> np.ndarray:
    """21 by 21 points over the bounds, row by row, to follow them into another CRS."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21))
    return np.column_stack([x.ravel(), y.ravel()])


def transform_of(grid: Grid) -> Affine:
    """From (column, row) to (x, y)."""
    return Affine(grid.cell_width, 0, grid.left, 0, -grid.cell_height, grid.top)
