"""The nearest samples and earlier cells of each cell on a simulation path."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..grid import Grid
from .samples import Limits, Neighbours, Room, SampleSearch, record_offset, record_sample
from .tree import ANY_SECTOR, NUMBER_BITS, Tree, collect, insert, sector_of

# Earlier cells are sought among this many times as many of the nearest lattice points as are
# wanted. At least a quarter of them are earlier (an eighth in 3-D), but for edges and masks.
TEMPLATE_SURPLUS = 64


class Template(NamedTuple):
    """Steps to nearby cells of a lattice, sector by sector and nearest first."""

    steps: np.ndarray  # (n, 3): in levels, rows and columns
    jumps: np.ndarray  # (n,): in cell numbers
    lags: np.ndarray  # (n, dimensions)
    keys: np.ndarray  # (n,): numbered on from the last sample
    starts: np.ndarray  # (sectors + 1,)


class CellSearch:
    """A sample's id is its row, and a cell's is the number of samples plus its own number."""

    def __init__(self, samples: SampleSearch, grid: Grid) -> None:
        self.samples, self.grid = samples, grid
        self.shape = (grid.levels or 1, grid.rows, grid.columns)
        self.capacity = min(samples.capacity, len(samples.rows) + grid.size)
        basis = [[0, 0, grid.cell_depth], [0, -grid.cell_height, 0], [grid.cell_width, 0, 0]]
        self.basis = np.array(basis, dtype=float)[:, : grid.dimensions]
        self.steps = self._nearest_steps(TEMPLATE_SURPLUS * max(self.capacity, 16))

    def _nearest_steps(self, count: int) -> np.ndarray:
        scaled = self.samples.scale(self.basis)
        widths = np.sqrt(np.diag(np.linalg.pinv(scaled @ scaled.T, hermitian=True)))
        limit = np.array(self.shape) - 1
        radius = 1 / widths.max()
        while True:
            extent = np.minimum(np.ceil(radius * widths), limit).astype(int)
            steps = np.indices(2 * extent + 1).reshape(3, -1).T - extent
            distances = np.linalg.norm(steps @ scaled, axis=1).astype(np.float32)
            if (distances <= radius).sum() > count or (extent == limit).all():
                return np.asarray(steps[np.argsort(distances, kind="stable")[1 : count + 1]])
            radius *= 2

    def template(self, stride: int) -> Template:
        """For the lattice of every `stride`-th cell."""
        limits = self.samples.limits
        steps = self.steps * stride
        scaled = self.samples.scale(steps @ self.basis)
        squared = (scaled**2).sum(axis=1)
        sectors = np.asarray(sector_of(*scaled.T)) * (limits.sectors > 1)
        kept = np.flatnonzero((np.abs(steps) < self.shape).all(axis=1) & (squared <= limits.reach))
        bits = squared.astype(np.float32).view(np.int32).astype(np.int64)
        kept = kept[np.lexsort((bits[kept], sectors[kept]))]
        _, rows, columns = self.shape
        return Template(
            steps[kept],
            steps[kept] @ [rows * columns, columns, 1],
            steps[kept] @ self.basis,
            bits[kept] << 32 | len(self.samples.rows) + np.arange(len(kept)),
            np.searchsorted(sectors[kept], np.arange(limits.sectors + 1)),
        )

    def around(self, cells: np.ndarray, ranks: np.ndarray, template: Template) -> Neighbours:
        """`ranks` holds each cell's place on the path."""
        search, targets = self.samples, self.grid.centres(cells)
        found = Neighbours.empty(len(cells), self.capacity, self.grid.dimensions)
        centres = search.scale(targets - search.origin)
        samples = (search.tree, search.coordinates, search.rows)
        lattice = (template, ranks, self.shape)
        room = search.room(self.capacity)
        _find_earlier(samples, lattice, cells, targets, centres, search.limits, room, found)
        return search.checked(found)


@lean_kernel
def _find_earlier(
    samples: tuple[Tree, np.ndarray, np.ndarray],
    lattice: tuple[Template, np.ndarray, tuple[int, int, int]],
    cells: np.ndarray,
    targets: np.ndarray,
    centres: np.ndarray,
    limits: Limits,
    room: Room,
    found: Neighbours,
) -> None:
    tree, coordinates, rows = samples
    template, ranks, shape = lattice
    capacity = found.ids.shape[1]
    most = min(capacity, limits.per_sector)
    keys, merged, marks, stack = room
    for target in range(len(cells)):
        cell, count, kept = cells[target], 0, 0
        centre = (centres[target, 0], centres[target, 1], centres[target, 2])
        for sector in range(limits.sectors):
            kept = _earlier_cells(template, sector, ranks, shape, cell, keys, most)
            within = sector if limits.sectors > 1 else ANY_SECTOR
            kept = collect(tree, centre, within, limits.reach, keys, kept, most, marks, 1, stack)
            for place in range(kept if limits.sectors > 1 else 0):
                count = insert(merged, count, capacity, keys[place])
        nearest, count = (merged, count) if limits.sectors > 1 else (keys, kept)
        found.counts[target] = count
        for place in range(count):
            number = nearest[place] & NUMBER_BITS
            if number < len(rows):
                found.ids[target, place] = rows[number]
                record_sample(found, target, place, coordinates, number, targets, limits.tolerance)
            else:
                step = np.uint64(number - len(rows))
                found.ids[target, place] = len(rows) + cell + template.jumps[step]
                for axis in range(3):
                    if axis < targets.shape[1]:
                        record_offset(found, target, place, axis, template.lags[step, axis])


@inline
def _earlier_cells(
    template: Template,
    sector: int,
    ranks: np.ndarray,
    shape: tuple[int, int, int],
    cell: int,
    keys: np.ndarray,
    most: int,
) -> int:
    levels, rows, columns = shape
    line, column = divmod(cell, columns)
    level, row = divmod(line, rows)
    rank, count = ranks[cell], 0
    # Whether a cell is earlier is a coin toss, so the loop does not branch on it.
    for step in range(np.uint64(template.starts[sector]), np.uint64(template.starts[sector + 1])):
        inside = (
            (np.uint64(level + template.steps[step, 0]) < np.uint64(levels))
            & (np.uint64(row + template.steps[step, 1]) < np.uint64(rows))
            & (np.uint64(column + template.steps[step, 2]) < np.uint64(columns))
        )
        keys[np.uint64(count)] = template.keys[step]
        count += ranks[np.uint64(cell + template.jumps[step] * inside)] < rank
        if count == most:
            break
    return count
