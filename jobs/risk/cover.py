"""How much of each cell lies in each polygon."""

from __future__ import annotations

import math

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine
from scipy import sparse

from ...core.grid import Grid


def cover_matrix(zones: np.ndarray, grid: Grid) -> sparse.csr_matrix:
    """(zones, cells): the area of each cell within each zone; in 3-D, times the cell depth."""
    plane = grid.rows * grid.columns
    cells, areas = [np.empty(0, int)] * len(zones), [np.empty(0)] * len(zones)
    for index in np.flatnonzero(shapely.intersects(zones, shapely.box(*grid.bounds))):
        cells[index], areas[index] = _cover(zones[index], grid)
    starts = np.cumsum([0, *map(len, cells)])
    cover = sparse.csr_matrix(
        (np.concatenate(areas), np.concatenate(cells), starts), shape=(len(zones), plane)
    )
    if grid.levels is None:
        return cover
    return sparse.hstack([cover * grid.cell_depth] * grid.levels, format="csr")


def _cover(zone: shapely.Geometry, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    # In cell units, where a cell is the unit square at (column, row).
    corner, size = [grid.left, grid.top], [grid.cell_width, -grid.cell_height]
    zone = shapely.transform(zone, lambda places: (places - corner) / size)
    left, top, right, bottom = zone.bounds
    first_column, first_row = max(math.floor(left), 0), max(math.floor(top), 0)
    shape = (
        min(math.ceil(bottom), grid.rows) - first_row,
        min(math.ceil(right), grid.columns) - first_column,
    )
    if min(shape) < 1 or zone.area == 0:
        return np.empty(0, int), np.empty(0)
    shift = Affine.translation(first_column, first_row)
    share = rasterize([zone], shape, transform=shift, dtype="uint8").astype(float)
    edge = rasterize([zone.boundary], shape, transform=shift, all_touched=True, dtype="uint8")
    for row in np.flatnonzero(edge.any(axis=1)):
        # Cutting out the row first spares each cell the polygon's other vertices.
        x, y = np.flatnonzero(edge[row]) + first_column, row + first_row
        band = zone.intersection(shapely.box(x[0], y, x[-1] + 1, y + 1))
        pieces = shapely.intersection(band, shapely.box(x, y, x + 1, y + 1))
        share[row, x - first_column] = shapely.area(pieces)
    rows, columns = np.nonzero(share > 1e-9)
    cells = (rows + first_row) * grid.columns + columns + first_column
    return cells, share[rows, columns] * grid.cell_width * grid.cell_height
