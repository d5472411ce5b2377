"""The one way from the grid parameters to a grid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from rasterio.crs import CRS

from ...core.grid import Grid
from ...core.messages import InputError, note, warn
from ...core.sphere import enclosing_cap
from ..arguments import GridOptions, SentLayer
from . import degrees
from .cells import automatic_size, covering, size_text, snapped
from .crs import (
    DEGREES,
    SPHERE,
    check_degrees,
    is_large,
    local_crs,
    parse_crs,
    reproject,
    wanted_crs,
    working_crs,
)
from .frames import MARGIN, Frame, around, bounds_of, read_frame
from .ledger import Ledger
from .levels import check_bands, read_levels
from .masks import clipped, masked
from .shapes import read_shapes
from .site import Bounds, Site, extent_text, lattice
from .survey import Survey


def read_grid(grid: GridOptions, data: Survey | None, outputs: Ledger, bands: int = 1) -> Site:
    """The grid of `parts.grid()`. Call it before any long work: it refuses what cannot fit.

    `bands` is the number of realizations or thresholds that OUTPUT will hold.
    """
    wanted = wanted_crs(grid)
    frame = read_frame(grid, wanted or (data.source_crs if data else None))
    work = data.crs if data else _crs_without_samples(grid.mask, frame, wanted)
    vertical = read_levels(grid, data)
    planner = _Planner(grid, data, frame, work, wanted, deep=bool(vertical))
    site = planner.site()
    delivery = site.delivery and replace(
        site.delivery, grid=replace(site.delivery.grid, **vertical)
    )
    site = replace(site, grid=replace(site.grid, **vertical), delivery=delivery)
    if data is not None and not planner.is_global:
        _check_overlap(site, data)
    check_bands(bands, site.grid)
    outputs.check_room((delivery or site).grid, bands)
    _describe(delivery or site)
    if grid.mask is not None:
        return masked(site, grid.mask, planner.shapes)
    if data is None or grid.clip == "none" or (grid.clip is None and frame is not None):
        return site
    if planner.is_global:
        note("The samples lie all round the globe, so the map is not clipped to their outline.")
        return site
    return clipped(site, planner.points)


@dataclass(frozen=True, eq=False)
class _Planner:
    """Chooses the output's CRS, its extent and its cells."""

    options: GridOptions
    data: Survey | None
    frame: Frame | None
    work: CRS | None
    wanted: CRS | None
    deep: bool

    def site(self) -> Site:
        crs, on_sphere = self.crs, self.work == SPHERE
        if crs is None or not crs.is_geographic:
            if self.options.cell_size_degrees:
                warn(
                    "CELL_SIZE_DEGREES plays no part, since the output is not in longitude and "
                    "latitude. Choose such an output CRS (TARGET_CRS), or use CELL_SIZE."
                )
            cells = self.frame and self.frame.cells
            return Site(cells or self._flat(crs), crs, work=SPHERE if on_sphere else None)
        if self.options.cell_size and self.options.cell_size_degrees:
            warn("CELL_SIZE plays no part beside CELL_SIZE_DEGREES.")
        if on_sphere:
            return Site(self._in_degrees(crs, self._degree_bounds(crs)), crs, work=SPHERE)
        return self._delivered(crs)

    @cached_property
    def crs(self) -> CRS | None:
        """That of the output."""
        source = self.data.source_crs if self.data else self.frame and self.frame.crs
        if self.wanted is not None:
            return self.wanted
        if self.options.cell_size_degrees and source and source.is_geographic:
            return source
        if self.work != SPHERE:
            return self.work
        if self.is_global:
            return source
        return local_crs(reproject(self.points, SPHERE, DEGREES))

    @cached_property
    def points(self) -> np.ndarray:
        """Every place with data."""
        if self.data is None:
            return np.empty((0, 2))
        return np.concatenate([self.data.samples.coordinates, self.data.intervals.coordinates])

    @cached_property
    def shapes(self) -> np.ndarray:
        """The mask's, in the CRS of the site."""
        if self.options.mask is None:
            return np.empty(0, object)
        return read_shapes(self.options.mask, self.crs if self.work == SPHERE else self.work)

    @cached_property
    def reach(self) -> float:
        """The angle from the samples' centre to the farthest of them, if they came in degrees."""
        if self.data is None or not (self.data.source_crs and self.data.source_crs.is_geographic):
            return 0.0
        some = self.points if self.work == SPHERE else self.points[:: len(self.points) // 5000 + 1]
        return enclosing_cap(reproject(some, self.work, SPHERE))[1]

    @property
    def is_global(self) -> bool:
        return self.reach > math.pi / 2

    def _flat(self, crs: CRS | None, size: float | None = None) -> Grid:
        if self.frame is not None:
            bounds = self.frame.bounds_in(crs)
        elif len(self.shapes):
            bounds = bounds_of(shapely.get_coordinates(self.shapes))
        else:
            bounds = around(reproject(self.points, self.work, crs))
        size = size or self.options.cell_size or self._size(bounds)
        return covering(bounds if self.frame else snapped(bounds, size), size, crs)

    def _size(self, bounds: Bounds) -> float:
        if self.frame is not None and self.frame.cells is not None:
            west, south, east, north = bounds
            return math.sqrt((east - west) * (north - south) / self.frame.cells.size) / 1.5
        return automatic_size(bounds, len(self.data.samples) if self.data else 0, self.deep)

    def _delivered(self, crs: CRS) -> Site:
        """A flat grid for the work, with the grid in degrees."""
        if self.frame is None and not self.options.cell_size_degrees and not is_large(self.reach):
            plan = self._flat(self.work)
            west, south, east, north = degrees.bounds_in_degrees(plan.bounds, self.work, crs)
            size = math.sqrt((east - west) * (north - south) / plan.size)
            cells = degrees.within_globe(Grid.covering(west, south, east, north, size))
            return Site(plan, self.work, Site(cells, crs, work=self.work))
        cells = self._in_degrees(crs, self._degree_bounds(crs))
        metres = (self.options.cell_size_degrees or 0) * degrees.metres_per_degree(cells.bounds)
        plan = self._flat(self.work, metres)
        west, south, east, north = cells.bounds
        half = cells.cell_width / 2
        centres = lattice((west + half, south + half, east - half, north - half), 101)
        centres = reproject(centres, crs, self.work)
        if (plan.cells_at(centres) < 0).any():
            plan = covering(around(centres), plan.cell_width, self.work)
        return Site(plan, self.work, Site(cells, crs, work=self.work))

    def _degree_bounds(self, crs: CRS) -> Bounds:
        if self.frame is not None:
            return degrees.bounds_in_degrees(self.frame.bounds, self.frame.crs, crs)
        if len(self.shapes):
            west, _, east, _ = shapely.total_bounds(self.shapes)
            corners = shapely.get_coordinates(shapely.segmentize(self.shapes, (east - west) / 100))
            own = crs if self.work == SPHERE else self.work
            return degrees.around(reproject(corners, own, crs), 0)
        if self.is_global:
            return degrees.GLOBE
        return degrees.around(reproject(self.points, self.work, crs), MARGIN)

    def _in_degrees(self, crs: CRS, bounds: Bounds) -> Grid:
        if self.frame is not None and self.frame.cells is not None:
            return self.frame.cells
        size = self.options.cell_size_degrees
        if not size and self.options.cell_size:
            size = degrees.from_metres(self.options.cell_size, bounds)
        size = size or self._size(bounds)
        is_stated = self.frame is not None or bounds[2] - bounds[0] >= 360
        return degrees.within_globe(
            covering(bounds if is_stated else snapped(bounds, size), size, crs)
        )


def _crs_without_samples(
    mask: SentLayer | None, frame: Frame | None, wanted: CRS | None
) -> CRS | None:
    if frame is None:
        if mask is None:
            raise InputError(
                "Without samples, the grid needs an extent, a mask or a raster to match."
            )
        frame = Frame(tuple(shapely.total_bounds(read_shapes(mask, None))), parse_crs(mask.crs))
        check_degrees(lattice(frame.bounds), frame.crs, "MASK")
    return working_crs(lattice(frame.bounds), frame.crs, wanted)


def _check_overlap(site: Site, data: Survey) -> None:
    left, bottom, right, top = bounds = bounds_of(site.on_grid(data.samples.coordinates)[:, :2])
    west, south, east, north = site.grid.bounds
    if west > right or east < left or south > top or north < bottom:
        raise InputError(
            "The grid ({grid}) misses the samples of “{layer}” ({samples}). Check the extent, the "
            "mask and the CRS of each.",
            grid=extent_text(site.grid.bounds),
            layer=data.layer,
            samples=extent_text(bounds),
        )


def _describe(site: Site) -> None:
    grid = site.grid
    note(
        "The grid has {columns} by {rows} cells of {size}: {extent}.",
        columns=grid.columns,
        rows=grid.rows,
        size=size_text(grid.cell_width, site.crs),
        extent=extent_text(grid.bounds),
    )
    if grid.levels is not None:
        note(
            "It has {levels} levels of {step:g}, from {bottom:g} upwards.",
            levels=grid.levels,
            step=grid.cell_depth,
            bottom=grid.bottom,
        )
