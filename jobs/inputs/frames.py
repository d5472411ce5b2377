"""What the parameters and the samples say of a grid's place, before it has cells."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from rasterio.crs import CRS

from ...core.grid import Grid
from ...core.messages import InputError
from ..arguments import GridOptions
from .crs import check_degrees, parse_crs, reproject
from .degrees import on_globe
from .rasters import InputRaster
from .site import Bounds, extent_text, lattice

MARGIN = 0.02


@dataclass(frozen=True, eq=False)
class Frame:
    """The bounds that EXTENT or TEMPLATE states. The latter gives its `cells` too."""

    bounds: Bounds
    crs: CRS | None
    cells: Grid | None = None

    def bounds_in(self, crs: CRS | None) -> Bounds:
        return bounds_of(reproject(lattice(self.bounds), self.crs, crs))


def read_frame(grid: GridOptions, assumed: CRS | None) -> Frame | None:
    """Bounds that name no CRS are in the `assumed` one."""
    if grid.template is not None:
        if grid.extent is not None or grid.cell_size or grid.cell_size_degrees:
            raise InputError(
                "The raster to match (TEMPLATE) sets the extent and the cell size. Leave those two "
                "empty, or leave it out."
            )
        with InputRaster(grid.template) as raster:
            cells = replace(raster.site.grid, levels=None)
        frame = Frame(cells.bounds, assumed, cells)
    elif grid.extent is not None:
        west, south, east, north = grid.extent.bounds
        if not (west < east and south < north and math.isfinite(east - west + north - south)):
            raise InputError(
                "The extent has no area: {extent}.", extent=extent_text(grid.extent.bounds)
            )
        frame = Frame((west, south, east, north), parse_crs(grid.extent.crs) or assumed)
    else:
        return None
    if frame.crs is not None and frame.crs.is_geographic:
        frame = replace(frame, bounds=on_globe(frame.bounds))
    check_degrees(lattice(frame.bounds), frame.crs, "EXTENT")
    return frame


def bounds_of(points: np.ndarray) -> Bounds:
    (west, south), (east, north) = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    return west, south, east, north


def around(points: np.ndarray) -> Bounds:
    """The bounds of points (n, 2 or 3) in plan, with a margin."""
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    longest = (high - low).max() or np.ptp(points) or 1.0
    # Points on one line still get a band of map around them.
    margin = np.maximum(MARGIN * longest, (0.2 * longest - (high - low)) / 2)
    return bounds_of(np.array([low - margin, high + margin]))
