"""Where to estimate, and the loop that works through those places in blocks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, product
from typing import Callable, NamedTuple, Union

import numpy as np
from scipy.spatial import cKDTree

from ..checks import as_points, require_same_dimensions
from ..cluster import current_cluster
from ..grid import Grid
from ..messages import progress
from ..threads import parallel_map

# Several shares for each worker even out their speeds.
_SHARES_PER_WORKER = 3
_SQUARE = 4  # cells a side, which fill the lanes


@dataclass(frozen=True)
class LeaveOneOut:
    """As targets: the samples themselves, each estimated from the others."""


Targets = Union[Grid, np.ndarray, LeaveOneOut]


class TargetBlock(NamedTuple):
    indices: np.ndarray  # of cells, points or samples
    points: np.ndarray
    leave_out: np.ndarray | None = None


def shape_of(targets: Targets, sample_count: int) -> tuple[int, ...]:
    if isinstance(targets, Grid):
        return targets.shape
    return (sample_count if isinstance(targets, LeaveOneOut) else len(as_points(targets)),)


def map_targets(
    function: Callable[[TargetBlock], np.ndarray],
    layers: int,
    targets: Targets,
    coordinates: np.ndarray,
    block_size: int,
) -> np.ndarray:
    """Gather the (layers, n) results of all blocks as (layers, *shape), with NaN where masked."""
    shape = shape_of(targets, len(coordinates))
    results = np.empty((layers, math.prod(shape)))
    if isinstance(targets, Grid):
        require_same_dimensions(coordinates.shape[1], targets.dimensions)
        if targets.mask is not None:
            results.fill(np.nan)
        _map_tiles(function, _Tiling(targets, block_size), results)
        return results.reshape(layers, *shape)
    points = coordinates if isinstance(targets, LeaveOneOut) else as_points(targets)
    require_same_dimensions(coordinates.shape[1], points.shape[1])

    def work(run: np.ndarray) -> int:
        block = TargetBlock(run, points[run], run if isinstance(targets, LeaveOneOut) else None)
        results[:, run] = function(block)
        return len(run)

    for done in accumulate(parallel_map(work, _runs(points, block_size))):
        progress(done / len(points))
    return results


class _Tiling:
    """Compact tiles, walked up and down in small squares, so that neighbours change slowly."""

    def __init__(self, grid: Grid, size: int) -> None:
        self.grid = grid
        height = min(grid.rows, max(math.isqrt(size // 2), size // grid.columns, 1))
        height -= height % _SQUARE if height > _SQUARE else 0
        width = size // height
        width -= width % _SQUARE if width > _SQUARE else 0
        self.height, self.width = height, width
        rows, columns = np.indices((height, width)).reshape(2, -1)
        turned = np.where(columns // _SQUARE % 2, -1, 1)
        within = rows * np.where(columns % 2, -1, 1) * turned
        order = np.lexsort((within, columns, rows // _SQUARE * turned, columns // _SQUARE))
        self.rows, self.columns = rows[order], columns[order]
        self.steps = self.rows * grid.columns + self.columns

    def corners(self) -> list[tuple[int, int, int]]:
        grid = self.grid
        tops, lefts = range(0, grid.rows, self.height), range(0, grid.columns, self.width)
        return list(product(range(grid.levels or 1), tops, lefts))

    def block(self, level: int, top: int, left: int) -> TargetBlock:
        """The cells that the mask keeps of the tile with this corner."""
        grid = self.grid
        inside = (self.rows < grid.rows - top) & (self.columns < grid.columns - left)
        cells = (level * grid.rows + top) * grid.columns + left + self.steps[inside]
        if grid.mask is not None:
            cells = cells[grid.mask[np.unravel_index(cells, grid.shape)]]
        return TargetBlock(cells, grid.centres(cells))


_Tile = tuple[np.ndarray, np.ndarray]  # its cells, and their results


def _map_tiles(
    function: Callable[[TargetBlock], np.ndarray], tiling: _Tiling, results: np.ndarray
) -> None:
    cluster, count = current_cluster(), len(tiling.corners())
    if cluster is None:

        def store(block: TargetBlock) -> None:
            results[:, block.indices] = function(block)

        _each_tile(store, tiling, slice(None))
        return
    size = -(-count // (_SHARES_PER_WORKER * cluster.size()))
    shares = [[slice(first, first + size)] for first in range(0, count, size)]
    for tiles in cluster.map(partial(_collect_tiles, function, tiling), shares):
        for cells, values in tiles:
            results[:, cells] = values


def _collect_tiles(
    function: Callable[[TargetBlock], np.ndarray], tiling: _Tiling, share: list[slice]
) -> list[list[_Tile]]:
    tiles: list[_Tile] = []
    _each_tile(lambda block: tiles.append((block.indices, function(block))), tiling, *share)
    return [tiles]


def _each_tile(visit: Callable[[TargetBlock], None], tiling: _Tiling, chosen: slice) -> None:
    def work(corner: tuple[int, int, int]) -> None:
        block = tiling.block(*corner)
        if len(block.indices):
            visit(block)

    corners = tiling.corners()[chosen]
    for done, _ in enumerate(parallel_map(work, corners), 1):
        progress(done / len(corners))


def _runs(points: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """Runs of nearby points: a search is fastest from the last target's neighbours."""
    order = cKDTree(points).indices if len(points) > size else np.arange(len(points))
    return (order[first : first + size] for first in range(0, len(points), size))
