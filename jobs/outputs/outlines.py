"""Smooth polygons around the cells whose chance is above a level."""

from __future__ import annotations

import math

import numpy as np
import shapely
from contourpy import FillType, contour_generator

from ...core.decisions.areas import Exceedance, affordable_width, margin, narrowest_width
from ...core.grid import Grid

_MOST_CELLS = 4_000_000
_FINEST_WIDTH = 3  # cells, of the smoothing: a finer grid is averaged first
_BEND = 0.05  # of that width: how far a straight side may be from the contour
_STEP = 0.75  # of a cell: straightens the stairs along the edge of the values
_RIM = 2


def footprint(known: np.ndarray, grid: Grid) -> shapely.Geometry:
    """The land that has values, without the cells' stairs."""
    factor = math.ceil(math.sqrt(known.size / _MOST_CELLS))
    coarse = _coarser(grid, factor)
    shape = _positive(_averaged(known, factor) - 0.5, coarse) & shapely.box(*grid.bounds)
    return shapely.simplify(shape, _STEP * min(coarse.cell_size))


class Tracer:
    """Outlines the land above any level, smoothed as suits the rule's own `level`.

    `detail` is the least area that matters, in cells. The outlines end with `land`.
    """

    def __init__(
        self,
        exceedance: Exceedance,
        grid: Grid,
        land: shapely.Geometry,
        level: float,
        detail: float,
    ) -> None:
        self._factor = max(1, int(narrowest_width(detail) / _FINEST_WIDTH))
        self._grid, self._land = _coarser(grid, self._factor), land
        self._chance = _averaged(exceedance.chance, self._factor)
        variance = exceedance.variance
        self._variance = None if variance is None else _averaged(variance, self._factor)
        self._narrowest = narrowest_width(detail) / self._factor
        self._width = affordable_width(self._chance, self._variance, level, self._narrowest)

    def above(self, level: float, chance: np.ndarray | None = None) -> shapely.Geometry:
        """Of the map itself, or of another `chance` on its grid."""
        chance = self._chance if chance is None else _averaged(chance, self._factor)
        return self._outline(chance, level, self._width)

    def lightly_smoothed(self, level: float) -> shapely.Geometry:
        return self._outline(self._chance, level, self._narrowest)

    def _outline(self, chance: np.ndarray, level: float, width: float) -> shapely.Geometry:
        shape = _positive(margin(chance, self._variance, level, width), self._grid)
        return shapely.simplify(shape, _BEND * width * min(self._grid.cell_size)) & self._land


def pieces(shape: shapely.Geometry, smallest: float) -> np.ndarray:
    """The single polygons of a shape, largest first, without specks of less than this area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    areas = shapely.area(parts)
    order = np.argsort(-areas, kind="stable")
    return parts[order[(areas[order] >= smallest) & (areas[order] > 0)]]


def without_pinholes(shape: shapely.Geometry, smallest: float) -> shapely.Geometry:
    """The shape with each hole of less than this area filled."""
    filled = []
    for part in pieces(shape, 0):
        holes = [ring for ring in part.interiors if shapely.Polygon(ring).area >= smallest]
        filled.append(shapely.Polygon(part.exterior, holes))
    return shapely.union_all(filled)


def _positive(surface: np.ndarray, grid: Grid) -> shapely.Geometry:
    # The rim carries contours past the grid's edge, which then cuts them straight.
    padded = np.pad(surface, _RIM, mode="edge")
    x = grid.left + (np.arange(padded.shape[1]) - _RIM + 0.5) * grid.cell_width
    y = grid.top - (np.arange(padded.shape[0]) - _RIM + 0.5) * grid.cell_height
    contours = contour_generator(x, y, padded, fill_type=FillType.OuterOffset)
    polygons = []
    for points, starts in zip(*contours.filled(1e-9, 2.0)):
        shell, *holes = np.split(np.asarray(points), np.asarray(starts)[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    whole = shapely.union_all(polygons) & shapely.box(*grid.bounds)
    return shapely.MultiPolygon(list(pieces(whole, 0)))


def _averaged(values: np.ndarray, factor: int) -> np.ndarray:
    def summed(terms: np.ndarray) -> np.ndarray:
        for axis in (1, 0):
            starts = np.arange(0, terms.shape[axis], factor)
            terms = np.add.reduceat(terms, starts, axis, np.float32)
        return terms

    counts = summed(np.isfinite(values))
    return summed(np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)


def _coarser(grid: Grid, factor: int) -> Grid:
    width, height = grid.cell_width * factor, grid.cell_height * factor
    columns, rows = math.ceil(grid.columns / factor), math.ceil(grid.rows / factor)
    return Grid(grid.left, grid.top, width, height, columns, rows)
