"""Grids in longitude and latitude, which may cross the antimeridian or hold a pole."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from rasterio.crs import CRS
from rasterio.warp import transform_bounds

from ...core.grid import MAX_CELLS, Grid
from ...core.messages import InputError, note
from ...core.sphere import EARTH_RADIUS
from .site import Bounds

GLOBE: Bounds = (-180.0, -90.0, 180.0, 90.0)
_METRES = EARTH_RADIUS * math.pi / 180  # in a degree of latitude
_RING_GAP = 60  # degrees of longitude: with no wider gap, places go round a pole


def around(places: np.ndarray, margin: float) -> Bounds:
    """The bounds of places (n, 2), the short way round, and wider by a share of their size."""
    longitudes = np.sort((places[:, 0] + 180) % 360 - 180)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    west, span = longitudes[(gaps.argmax() + 1) % len(gaps)], 360 - gaps.max()
    south, north = places[:, 1].min(), places[:, 1].max()
    pad = margin * max(span, north - south)
    south, north = max(south - pad, -90), min(north + pad, 90)
    if margin and gaps.max() < _RING_GAP:
        return (-180, south, 180, 90) if south + north > 0 else (-180, -90, 180, north)
    return west - pad, south, west + span + pad, north


def bounds_in_degrees(bounds: Bounds, source: CRS | None, target: CRS) -> Bounds:
    """Those of a rectangle in another CRS. Across the antimeridian, east lies beyond 180."""
    if source is None or source == target:
        return bounds
    west, south, east, north = transform_bounds(source, target, *bounds, densify_pts=19)
    return west, south, east + 360 * (east < west), north


def on_globe(bounds: Bounds) -> Bounds:
    """A view of the whole world reaches past its edges. Bounds that are no degrees are kept."""
    west, south, east, north = bounds
    overhangs = south < -90 or north > 90 or east - west > 360
    if not overhangs or max(-west, east) > 720 or max(-south, north) > 360:
        return bounds
    if south >= 90 or north <= -90:
        return bounds
    note("The extent reaches past the edges of the globe, and is cut there.")
    if east - west > 360:
        west, east = -180, 180
    return west, max(south, -90), east, min(north, 90)


def metres_per_degree(bounds: Bounds) -> float:
    """The side of a square with the area of a square degree, in the middle of the bounds."""
    return _METRES * math.sqrt(math.cos(math.radians((bounds[1] + bounds[3]) / 2)))


def from_metres(size: float, bounds: Bounds) -> float:
    """The side in degrees of a cell with the same area as one of `size` metres."""
    west, south, east, north = bounds
    degrees = size / metres_per_degree(bounds)
    if size < 10 and (east - west) * (north - south) / degrees**2 > MAX_CELLS:
        raise InputError(
            "CELL_SIZE is in metres, and {size:g} gives far too many cells. For a size in "
            "degrees, use CELL_SIZE_DEGREES.",
            size=size,
        )
    return degrees


def within_globe(grid: Grid) -> Grid:
    """Cells that would pass a pole, or overlap after a full turn, shrink a little to fit."""
    top = min(grid.top, 90.0)
    width = min(grid.cell_width, 360 / grid.columns)
    return replace(
        grid, top=top, cell_width=width, cell_height=min(grid.cell_height, (top + 90) / grid.rows)
    )
