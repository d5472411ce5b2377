"""Variogram maps of a point layer and of a raster, with their place on Earth."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from rasterio.crs import CRS
from rasterio.windows import Window

from ...core.distributions import rank_scores
from ...core.grid import Grid
from ...core.messages import InputError, note, progress, tr, warn
from ...core.methods.variogram import logarithms, transformed
from ...core.samples import Samples
from ...core.threads import memory_budget
from ...core.variograms import Lags, VariogramMap, grid_variogram_map, point_variogram_map
from ...core.variograms.lags import MAX_LAG_COUNT, survey_spans
from .crs import length_unit
from .lists import parse_list
from .rasters import InputRaster
from .site import Site
from .survey import Survey
from .sweeps import MOST_PAIRS, affordable_rows
from .thresholds import read_thresholds
from .transforms import quantity_name

_AUTOMATIC_SIDE = 1000  # cells of a raster, after thinning
_FFT_BYTES_PER_CELL = 100


@dataclass(frozen=True, eq=False)
class PlacedMap:
    """`samples` are those that were mapped, if the source was points."""

    map: VariogramMap
    site: Site
    quantity: str
    unit: str
    samples: Samples | None = None


def map_of_points(
    data: Survey, transform: str, threshold: str | None, lag: float | None, count: int | None
) -> PlacedMap:
    if threshold is None:
        samples, quantity = transformed(data.data, transform), quantity_name(data.field, transform)
    else:
        limit = float(read_thresholds(threshold, data)[0])
        values, quantity = _indicator(data.samples.values, limit, data.field)
        samples = data.samples.with_values(values)
    points = samples.coordinates
    reach = math.hypot(*survey_spans(points)[:2]) / 3
    if reach == 0:
        raise InputError("The samples lie above one another. Use “Variogram” for the vertical.")
    across, along = np.linalg.eigvalsh(np.cov(points[:, :2].T))
    if across < 1e-4 * along:
        warn("The samples lie along one line, so the map cannot show anisotropy.")
    # So many cells that each still holds some tens of pairs.
    count = count or _count(reach / lag if lag else min(math.sqrt(len(points)) / 2, 25))
    lags = Lags(float(f"{reach / count:.2g}") if lag is None else lag, count)
    note("The map has {count} lags of {lag:g} to each side.", count=count, lag=lags.width)
    if samples.dimensions == 3:
        note("It is horizontal: of pairs at most {gap:g} apart in height.", gap=lags.width / 2)
    rows = affordable_rows(points, 1.42 * lags.reach, MOST_PAIRS / 2, quiet=False)
    found = point_variogram_map(points[rows], samples.values[rows], lags)
    east, north = (points.min(axis=0) + points.max(axis=0))[:2] / 2
    site = _site(east, north, lags.width, lags.width, count, data.crs)
    return PlacedMap(found, site, quantity, length_unit(data.crs), samples)


def map_of_raster(
    raster: InputRaster,
    band: int,
    transform: str,
    threshold: str | None,
    lag: float | None,
    count: int | None,
) -> PlacedMap:
    if band > raster.dataset.count:
        raise InputError(
            "“{layer}” has no band {band}: its last is {count}.",
            layer=raster.name,
            band=band,
            count=raster.dataset.count,
        )
    grid = raster.site.grid
    west, south, east, north = grid.bounds
    width, height, unit = _cell_lengths(raster.site)
    step = _step(grid, width, lag)
    values = _thinned(raster, band, step)
    known = np.isfinite(values)
    if np.count_nonzero(known) < 3 or np.ptp(values[known]) == 0:
        raise InputError(
            "Band {band} of “{layer}” is constant or empty, so it has no variogram.",
            band=band,
            layer=raster.name,
        )
    values[known], quantity = _raster_values(values[known], raster.name, transform, threshold)
    count = count or _count(min(max(values.shape) / 3, _AUTOMATIC_SIDE / 3))
    note("The map has {count} lags of {lag:g} to each side.", count=count, lag=step * width)
    found = grid_variogram_map(values, count, step * width, step * height)
    centre = (west + east) / 2, (south + north) / 2
    site = _site(*centre, step * grid.cell_width, step * grid.cell_height, count, raster.crs)
    return PlacedMap(found, site, quantity, unit)


def _count(wanted: float) -> int:
    return min(max(round(wanted), 4), MAX_LAG_COUNT)


def _site(x: float, y: float, width: float, height: float, count: int, crs: CRS | None) -> Site:
    side = 2 * count + 1
    return Site(Grid(x - side * width / 2, y + side * height / 2, width, height, side, side), crs)


def _cell_lengths(site: Site) -> tuple[float, float, str]:
    grid = site.grid
    if site.crs is None or not site.in_degrees:
        return grid.cell_width, grid.cell_height, length_unit(site.crs)
    middle = (grid.bounds[1] + grid.top) / 2
    if abs(middle * site.crs.units_factor[1]) >= math.pi / 2:
        raise InputError(
            "The raster is labelled as longitude and latitude, but its middle has y = {y:g}. "
            "Assign the CRS that it is really in.",
            y=middle,
        )
    note("Degrees are not distances, so lags are in metres, true at the raster's middle latitude.")
    east, north = site.unit_lengths(middle)
    return float(grid.cell_width * east), float(grid.cell_height * north), "metre"


def _step(grid: Grid, cell: float, lag: float | None) -> int:
    """How many cells make one lag."""
    least = math.ceil(math.sqrt(grid.rows * grid.columns * _FFT_BYTES_PER_CELL / memory_budget()))
    if lag is None:
        step = max(least, math.ceil(max(grid.rows, grid.columns) / _AUTOMATIC_SIDE))
    else:
        step = max(1, round(Lags(lag).width / cell))
    if step < least:
        raise InputError(
            "At this lag the raster's map would not fit the memory budget. Use a lag of {lag:.6g} "
            "or more, or clip the raster.",
            lag=least * cell,
        )
    if step > 1:
        note("One cell in {step} is used, along the rows and the columns.", step=step)
    return step


def _thinned(raster: InputRaster, band: int, step: int) -> np.ndarray:
    """Row by row, since a reduced read would take smoothed values from the overviews."""
    width, height = raster.dataset.width, raster.dataset.height
    if step == 1:
        return raster.read_window([band], Window(0, 0, width, height))[0].astype(float)
    rows = []
    for row in range(0, height, step):
        rows.append(
            raster.read_window([band], Window(0, row, width, 1))[0, 0, ::step].astype(float)
        )
        if len(rows) % 50 == 0:
            progress(row / height)
    return np.array(rows)


def _raster_values(
    values: np.ndarray, name: str, transform: str, threshold: str | None
) -> tuple[np.ndarray, str]:
    if threshold is not None:
        ((limit, is_percentile),) = parse_list(threshold, "THRESHOLD")
        if is_percentile:
            limit = float(np.percentile(values, limit, method="lower"))
        # A typed 0.1 means the stored 0.1, which single precision holds slightly higher.
        elif (values.astype(np.float32) == values).all():
            limit = float(np.float32(limit))
        return _indicator(values, limit, name)
    if transform == "logarithm":
        values = logarithms(values, name)
    elif transform == "normal score":
        values = rank_scores(values)
    return values, quantity_name(name, transform)


def _indicator(values: np.ndarray, limit: float, name: str) -> tuple[np.ndarray, str]:
    if not values.min() <= limit < values.max():
        raise InputError(
            "The threshold {limit:g} does not split the values of “{field}”, which run from "
            "{low:g} to {high:g}. Choose one in that range.",
            limit=limit,
            field=name,
            low=float(values.min()),
            high=float(values.max()),
        )
    return (values <= limit).astype(float), tr("{field} ≤ {limit:.6g}", field=name, limit=limit)
