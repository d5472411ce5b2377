"""A grid with its place on Earth."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from rasterio import warp
from rasterio.crs import CRS
from rasterio.transform import Affine

from ...core.grid import Grid
from .crs import DEGREES, SPHERE, reproject

_EQUATOR_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 0.00669438  # WGS 84

Bounds = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True, eq=False)
class Site:
    """Where distances are measured in another CRS than the grid's, `work` is that one.

    `delivery` is the grid in degrees, if one is asked for while the work is on a flat map.
    Estimates are made in its cells. What needs a regular lattice is computed on `grid`, and
    resampled to it.
    """

    grid: Grid
    crs: CRS | None
    delivery: Site | None = None
    work: CRS | None = None

    @property
    def in_degrees(self) -> bool:
        return self.crs is not None and self.crs.is_geographic

    def places(self, strip: Grid) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of a strip's cells that are wanted, and their centres in the work's CRS."""
        cells = strip.active_cells()
        is_world_map = self.work == SPHERE and not self.in_degrees
        if is_world_map:
            cells = cells[_shows_earth(strip, self.crs).ravel()[cells]]
        centres = reproject(strip.centres(cells), self.crs, self.work)
        on_earth = np.isfinite(centres).all(axis=1)
        if is_world_map:  # some projections repeat the globe beyond its edge
            back = reproject(centres, SPHERE, self.crs) - strip.centres(cells)
            on_earth &= np.hypot(*back.T) < strip.cell_width
        return cells[on_earth], centres[on_earth]

    def on_grid(self, points: np.ndarray) -> np.ndarray:
        """Points of the work in the grid's CRS, with longitudes on its side of the antimeridian."""
        points = reproject(points, self.work, self.crs)
        if self.work is None or not self.in_degrees:
            return points
        west, _, east, _ = self.grid.bounds
        turns = np.round((points[:, 0] - (west + east) / 2) / 360)
        return np.column_stack([points[:, 0] - 360 * turns, points[:, 1:]])

    def unit_lengths(self, y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """The length of one unit of x and of y at these y: 1, or in metres if those are angles."""
        if self.crs is None or not self.in_degrees:
            return np.ones(np.shape(y)), np.ones(np.shape(y))
        radians = self.crs.units_factor[1]
        latitude = np.multiply(y, radians)
        flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
        across = _EQUATOR_RADIUS * radians / np.sqrt(flattened)
        return across * np.cos(latitude), across * (1 - _ECCENTRICITY_SQUARED) / flattened


def _shows_earth(grid: Grid, crs: CRS | None) -> np.ndarray:
    """A world map's corners lie off the globe. The warper skips what `reproject` would refuse."""
    shown = np.zeros(grid.shape, np.uint8)
    warp.reproject(
        np.ones((180, 360), np.uint8),
        shown,
        src_transform=Affine(1, 0, -180, 0, -1, 90),
        src_crs=DEGREES,
        dst_transform=transform_of(grid),
        dst_crs=crs,
    )
    return shown > 0


def lattice(bounds: Bounds, side: int = 21) -> np.ndarray:
    """`side` by `side` points over the bounds, row by row, to follow them into another CRS."""
    west, south, east, north = bounds
    x, y = np.meshgrid(np.linspace(west, east, side), np.linspace(south, north, side))
    return np.column_stack([x.ravel(), y.ravel()])


def transform_of(grid: Grid) -> Affine:
    """From (column, row) to (x, y)."""
    return Affine(grid.cell_width, 0, grid.left, 0, -grid.cell_height, grid.top)


def extent_text(bounds: Iterable[float]) -> str:
    west, south, east, north = bounds
    return f"x {west:.9g} … {east:.9g}, y {south:.9g} … {north:.9g}"
