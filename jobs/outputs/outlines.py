"""Smooth polygons around the cells whose chance is above a level."""

from __future__ import annotations

import math

import numpy as np
import shapely
from contourpy import FillType, contour_generator

from ...core.decisions.areas import margin, trust
from ...core.grid import Grid

_MOST_CELLS = 4_000_000
_FINEST_WIDTH = 6  # cells, of the smoothing: a finer grid is averaged first
_BEND = 0.05  # of that width: how far a straight side may be from the contour
_STEP = 0.75  # of a cell: straightens the stairs along the edge of the values
_RIM = 2


def footprint(known: np.ndarray, grid: Grid) -> shapely.Geometry:
    """The land that has values, without the cells' stairs."""
    factor = math.ceil(math.sqrt(known.size / _MOST_CELLS))
    coarse = _coarser(grid, factor)
    shape = _positive(_averaged(known, factor) - 0.5, coarse) & shapely.box(*grid.bounds)
    return shapely.simplify(shape, _STEP * min(coarse.cell_size))


def outline(
    chance: np.ndarray, variance: np.ndarray | None, grid: Grid, level: float, width: float
) -> shapely.Geometry:
    """Where the chances, smoothed over `width` cells, are above `level`. Cut it to a footprint."""
    tolerance = _BEND * width * min(grid.cell_size)
    factor = max(1, int(width / _FINEST_WIDTH))
    weights = 1.0 if variance is None else trust(_averaged(variance, factor), width / factor)
    surface = margin(_averaged(chance, factor), level, width / factor, weights)
    return shapely.simplify(_positive(surface, _coarser(grid, factor)), tolerance)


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
