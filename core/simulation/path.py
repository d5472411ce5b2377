"""The multigrid path: coarse lattices first, each in a locally random order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..grid import Grid
from .random import hashed

# Each lattice is swept from north to south, with each cell delayed by up to this many rows. The
# rows in use then stay in the cache, and with no tiles there are no seams.
FRONT_ROWS = 32
NEVER = np.iinfo(np.int32).max


class Path(NamedTuple):
    cells: np.ndarray  # in the order of their visits
    ranks: np.ndarray  # each cell's place in that order, or NEVER
    levels: list[tuple[int, int, int]]  # the stride, the first place, and one past the last


def multigrid_path(grid: Grid, skipped: np.ndarray, key: np.uint64) -> Path:
    """Through the cells that the mask keeps, but for the `skipped` ones."""
    shape = (grid.levels or 1, grid.rows, grid.columns)
    levels, depth = axis_levels(shape, key)
    ranks = np.zeros(grid.size, np.int32)
    if grid.mask is not None:
        ranks.reshape(grid.shape)[~grid.mask] = NEVER
    ranks[skipped] = NEVER

    turns = grid.rows + FRONT_ROWS
    cells, ends = _sort_cells(tuple(levels), depth, turns, key, ranks)
    stops = [0, *ends[turns - 1 :: turns].tolist()]
    strides = [2**level for level in reversed(range(depth))]
    return Path(cells, ranks, list(zip(strides, stops, stops[1:])))


def axis_levels(shape: tuple[int, int, int], key: np.uint64) -> tuple[list[np.ndarray], int]:
    """For each place on each axis its coarsest lattice, and the number of lattices."""
    depth = max(1, (max(shape) - 1).bit_length() - 1)
    origin = np.random.default_rng(int(key)).integers(shape)
    # An axis's level is how often its distance from the origin can be halved.
    levels = []
    for size, start in zip(shape, origin):
        distance = (np.arange(size) - start) | 1 << depth - 1
        levels.append(np.log2(distance & -distance).astype(np.int64))
    return levels, depth


def turns_of(cells: np.ndarray, rows: np.ndarray, key: np.uint64) -> np.ndarray:
    """The order of cells on one lattice, as in `_sort_cells`. `rows` may count from anywhere."""
    delays = hashed(key, cells) % np.uint64(FRONT_ROWS)
    return np.asarray(rows.astype(np.uint16) + delays.astype(np.uint16))


@kernel
def _sort_cells(
    levels: tuple[np.ndarray, ...], depth: int, turns: int, key: np.uint64, ranks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A counting sort by lattice and delayed row. Gives the cells, and where each turn ends."""
    by_level, by_row, by_column = levels
    places = np.zeros(depth * turns + 1, np.int64)
    cell = 0
    for z in range(len(by_level)):
        for row in range(len(by_row)):
            for column in range(len(by_column)):
                if ranks[cell] != NEVER:
                    level = min(by_level[z], by_row[row], by_column[column])
                    delay = np.int64(hashed(key, cell) % np.uint64(FRONT_ROWS))
                    ranks[cell] = (depth - 1 - level) * turns + (row >> level) + delay
                    places[ranks[cell] + 1] += 1
                cell += 1
    for turn in range(1, len(places)):
        places[turn] += places[turn - 1]
    cells = np.empty(places[-1], np.int32)
    for cell in range(len(ranks)):
        turn = ranks[cell]
        if turn != NEVER:
            cells[places[turn]], ranks[cell] = cell, places[turn]
            places[turn] += 1
    return cells, places
