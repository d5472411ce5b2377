"""True areas of a grid's cells, and the units that areas, masses and contents are given in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from rasterio.crs import CRS

from ...core.messages import InputError, note, tr, warn
from .crs import reproject
from .site import Site
from .stacks import size_unit


@dataclass(frozen=True)
class AreaUnit:
    symbol: str
    square_metres: float


AREA_UNITS = {
    "hectares": AreaUnit("ha", 1e4),
    "square metres": AreaUnit("m²", 1.0),
    "square kilometres": AreaUnit("km²", 1e6),
    "acres": AreaUnit("ac", 4046.8564224),
    "square feet": AreaUnit("ft²", 0.09290304),
}
# What a tonne holds at a grade of 1, and the ways to write that grade's unit.
_CONTENTS = {
    (1e-2, "t"): "% wt% pct",
    (1e-3, "t"): "g/kg mg/g kg/t ‰",
    (1e-3, "kg"): "mg/kg ppm g/t gpt µg/g μg/g ug/g",
    (1e-3, "g"): "µg/kg μg/kg ug/kg ppb ng/g mg/t",
}


@dataclass(frozen=True)
class SentMeasure:
    """`parts.decisions.measure()`."""

    thickness: float | None = None
    density: float | None = None
    area_unit: str | None = None


@dataclass(frozen=True)
class Scale:
    """A figure in the raster's own units, times `factor`, is in `unit`."""

    name: str
    factor: float
    unit: str


@dataclass(frozen=True)
class Measure:
    extent: Scale  # the area, or in 3-D the volume
    size: Scale  # the same, or the volume or the tonnage that it stands for
    quantity: Scale  # of size times value


def read_measure(sent: SentMeasure, site: Site, value_unit: str) -> Measure:
    if sent.thickness == 0 or sent.density == 0:
        raise InputError("THICKNESS and DENSITY must be above zero, or empty.")
    solid = site.grid.levels is not None
    size = extent = Scale(tr("Volume") if solid else tr("Area"), 1.0, size_unit(site))
    if solid and sent.thickness is not None:
        warn("The thickness is not used, because the raster is 3-D.")
    if solid and sent.area_unit is not None:
        warn("The unit of areas is not used, because a 3-D raster gives volumes.")
    elif sent.area_unit is not None:
        unit = AREA_UNITS[sent.area_unit]
        size = extent = Scale(tr("Area"), _metres(site) ** 2 / unit.square_metres, unit.symbol)
    if not solid and sent.thickness is not None:
        size = Scale(tr("Volume"), _metres(site) ** 2 * sent.thickness, "m³")
    content = 1.0, f"{value_unit or tr('value')} × {size.unit}"
    if sent.density is not None and (solid or sent.thickness is not None):
        volume = _metres(site) ** 3 if solid else size.factor
        size = Scale(tr("Tonnage"), volume * sent.density, "t")
        spelled = value_unit.lower().replace(" ", "")
        known = (each for each, names in _CONTENTS.items() if spelled in names.split())
        content = next(known, (1.0, f"{value_unit or tr('value')} × t"))
    elif sent.density is not None:
        warn("The density is not used: a 2-D raster also needs THICKNESS to give tonnes.")
    return Measure(extent, size, Scale(tr("Quantity"), size.factor * content[0], content[1]))


def row_areas(site: Site, unit: AreaUnit | None = None) -> np.ndarray:
    """The area on the ground of a cell in each row. Without a `unit`, in that of `size_unit`."""
    grid, crs = site.grid, site.crs
    edges = grid.top - np.arange(grid.rows + 1) * grid.cell_height
    ground, width, heights = site, grid.cell_width, np.full(grid.rows, grid.cell_height)
    if is_mercator(crs):
        note("A Mercator map enlarges areas. Those given here are true ones, on the ground.")
        ground = Site(grid, CRS.from_epsg(4326))
        side = reproject(np.array([[0, grid.top], [width, grid.top]]), crs, ground.crs)
        edges = reproject(np.column_stack([0 * edges, edges]), crs, ground.crs)[:, 1]
        width = (side[1, 0] - side[0, 0]) % 360 / _metres(site) ** 2
        heights = -np.diff(edges)
    east, north = ground.unit_lengths((edges[:-1] + edges[1:]) / 2)
    areas = width * east * heights * north
    return areas if unit is None else areas * _metres(site) ** 2 / unit.square_metres


def is_mercator(crs: CRS | None) -> bool:
    return crs is not None and crs.to_dict().get("proj") in ("merc", "webmerc")


def metres_per_unit(crs: CRS | None) -> float:
    """Of distances. Those in degrees are measured in metres, and plain ones are taken for them."""
    return float(crs.linear_units_factor[1]) if crs is not None and crs.is_projected else 1.0


def _metres(site: Site) -> float:
    if site.crs is None:
        warn("The raster has no CRS, so its unit is taken for the metre.")
    return metres_per_unit(site.crs)
