"""How much of each cell lies in each polygon."""

from __future__ import annotations

import numpy as np
import shapely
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
    """By Green's theorem: each piece of outline adds or takes away what lies to its right."""
    # Normalising turns all outer rings one way, and all holes the other.
    rings = shapely.get_rings(shapely.get_parts(shapely.normalize(zone)))
    places, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(places):
        return np.empty(0, int), np.empty(0)
    # In cell units, within the window of cells around the zone.
    places = (places - [grid.left, grid.top]) / [grid.cell_width, -grid.cell_height]
    corner = np.clip(np.floor(places.min(axis=0)), 0, [grid.columns, grid.rows]).astype(int)
    size = np.clip(np.ceil(places.max(axis=0)), 0, [grid.columns, grid.rows]).astype(int) - corner
    joined = ring[:-1] == ring[1:]
    starts, ends = _split(places[:-1][joined] - corner, places[1:][joined] - corner, size)

    x, y = np.clip((starts + ends) / 2, 0, size).T
    rise = np.clip(ends[:, 1], 0, size[1]) - np.clip(starts[:, 1], 0, size[1])
    changes = np.zeros((size[1] + 1, size[0] + 2))
    np.add.at(changes, (y.astype(int), x.astype(int)), rise * (1 - x % 1))
    np.add.at(changes, (y.astype(int), x.astype(int) + 1), rise * (x % 1))
    share = np.abs(np.cumsum(changes[:-1, :-2], axis=1))
    rows, columns = np.nonzero(share > 1e-9)
    cells = (rows + corner[1]) * grid.columns + columns + corner[0]
    return cells, share[rows, columns] * grid.cell_width * grid.cell_height


def _split(starts: np.ndarray, ends: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The edges in pieces that cross none of the window's grid lines."""
    edges = [np.arange(len(starts))] * 2
    along = [np.zeros(len(starts)), np.ones(len(starts))]
    for start, end, limit in zip(starts.T, ends.T, size):
        first = np.maximum(np.floor(np.minimum(start, end)) + 1, 0)
        last = np.minimum(np.ceil(np.maximum(start, end)) - 1, limit)
        counts = np.maximum(last - first + 1, 0).astype(int)
        edge = np.repeat(edges[0], counts)
        lines = first[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
        edges.append(edge)
        along.append((lines - start[edge]) / (end - start)[edge])
    edge, fraction = np.concatenate(edges), np.concatenate(along)
    order = np.lexsort([fraction, edge])
    edge, fraction = edge[order], fraction[order, None]
    points = starts[edge] + fraction * (ends - starts)[edge]
    same = edge[:-1] == edge[1:]
    return points[:-1][same], points[1:][same]
