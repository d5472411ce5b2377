"""Tiles of a grid that is too large to be simulated at once.

A tile follows the whole grid's path and takes its random numbers, on each lattice out to a margin
of so many lattice steps. The coarser lattice screens off what lies beyond, so the tile gets the
values that the whole grid would have there, and needs nothing from any other tile.
"""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar, cast

import numpy as np

from ..grid import Grid
from ..search.cells import CellSearch, Template
from .path import NEVER, axis_levels, turns_of
from .pipeline import Block, Leg

T = TypeVar("T")
# The margin, in radii of a cell's neighbourhood. In 3-D, influence dies out in fewer of them.
_MARGIN_RADII = {2: 8, 3: 5}
_WIDEST_MARGIN = {2: 128, 3: 24}


class Tile(NamedTuple):
    """Through all levels."""

    rows: slice
    columns: slice

    def of(self, grid: Grid) -> Grid:
        return replace(
            grid,
            left=grid.left + self.columns.start * grid.cell_width,
            top=grid.top - self.rows.start * grid.cell_height,
            rows=self.rows.stop - self.rows.start,
            columns=self.columns.stop - self.columns.start,
            mask=None if grid.mask is None else grid.mask[..., self.rows, self.columns],
        )


def tiles_of(grid: Grid, side: int) -> list[Tile]:
    return [
        Tile(slice(top, min(top + side, grid.rows)), slice(left, min(left + side, grid.columns)))
        for top in range(0, grid.rows, side)
        for left in range(0, grid.columns, side)
    ]


def margins_of(search: CellSearch) -> tuple[int, int]:
    """In rows and columns of a lattice, of whose points at least one in 2^dimensions is earlier."""
    dimensions = search.grid.dimensions
    near = np.abs(search.steps[: 2**dimensions * max(search.capacity, 16), 1:])
    radii = near.max(axis=0, initial=1)
    rows, columns = np.minimum(_MARGIN_RADII[dimensions] * radii, _WIDEST_MARGIN[dimensions])
    return int(rows), int(columns)


def cells_around(search: CellSearch, side: int) -> int:
    """About how many cells a tile of this side simulates, with its margins."""
    levels, *plane = search.shape
    margins, total = margins_of(search), 0.0
    for stride in 2 ** np.arange(max(search.shape).bit_length()):
        spans = [min(side / stride + 2 * m, size / stride) for m, size in zip(margins, plane)]
        total += math.prod(spans) * max(levels / stride, 1) * (0.75 if levels <= stride else 0.875)
    return int(total) + 1


@dataclass(frozen=True, eq=False)
class Window:
    """What a tile's state holds after the samples: its margins' cells, and then its own."""

    whole: Grid
    tile: Tile
    cells: np.ndarray  # by their numbers in the whole grid

    @property
    def grid(self) -> Grid:
        return self.tile.of(self.whole)

    @property
    def own(self) -> np.ndarray:
        return self.cells[len(self.cells) - self.grid.size :]

    def find(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of the whole grid's cells lie in the tile, and their numbers there."""
        own = self.own
        places = np.searchsorted(own, cells).clip(max=len(own) - 1)
        inside = own[places] == cells
        return inside, places[inside]


def narrowed(thing: T, window: Window) -> T:
    """A method or a marginal for a tile. One that holds anything by cell has `within` for this."""
    within = getattr(thing, "within", None)
    return thing if within is None else cast(T, within(window))


def tile_path(
    search: CellSearch, tile: Tile, skipped: np.ndarray, key: np.uint64
) -> tuple[Window, list[Leg]]:
    """The part of `multigrid_path` that bears on a tile."""
    levels, depth = axis_levels(search.shape, key)
    margins, lattices = margins_of(search), list[_Lattice]()
    for level in reversed(range(depth)):
        axes = [np.flatnonzero(each >= level) for each in levels]
        for axis, (span, margin) in enumerate(zip(tile, margins), 1):
            low, high = span.start - (margin << level), span.stop + (margin << level)
            axes[axis] = axes[axis][(axes[axis] >= low) & (axes[axis] < high)]
        coarser = [each[axis] > level for each, axis in zip(levels, axes)]
        lattices.append(_Lattice(search.grid, level, axes, coarser, tile))

    samples, outer = len(search.samples.rows), [each.cells[each.outer] for each in lattices]
    own = _numbers(search.shape, [np.arange(search.shape[0]), *(np.r_[span] for span in tile)])
    first_own, first, legs = samples + sum(map(len, outer)), samples, []
    for lattice, before, added in zip(lattices, [None, *lattices], outer):
        lattice.number(before, first, first_own, own.shape, samples)
        legs.append(lattice.leg(search, skipped, key))
        first += len(added)
    return Window(search.grid, tile, np.concatenate([*outer, own.ravel()])), legs


def _numbers(shape: tuple[int, ...], axes: list[np.ndarray]) -> np.ndarray:
    """Of the cells at all combinations of these levels, rows and columns."""
    level, row, column = np.ix_(*(axis.astype(np.int32) for axis in axes))
    return np.asarray((level * shape[1] + row) * shape[2] + column)


class _Lattice:
    """A box of every 2^level-th cell. To a search it is a grid, with its own numbers."""

    def __init__(
        self, grid: Grid, level: int, axes: list[np.ndarray], coarser: list[np.ndarray], tile: Tile
    ) -> None:
        self.grid, self.level, self.axes, self.coarser = grid, level, axes, coarser
        self.dimensions = grid.dimensions
        self.cells = _numbers((grid.levels or 1, grid.rows, grid.columns), axes)
        self.new = np.ones(self.cells.shape, bool)
        self.new[np.ix_(*coarser)] = False
        self.tile, self.outer = tile, self.new.copy()
        self.inner = [slice(*np.searchsorted(a, [s.start, s.stop])) for a, s in zip(axes[1:], tile)]
        self.outer[(slice(None), *self.inner)] = False

    def centres(self, points: np.ndarray) -> np.ndarray:
        return self.grid.centres(self.cells.ravel()[points])

    def number(
        self,
        before: _Lattice | None,
        first: int,
        first_own: int,
        shape: tuple[int, ...],
        samples: int,
    ) -> None:
        """Fill `ids`, which turns those that a search of this box gives into the state's."""
        self.ids = np.empty(samples + self.cells.size, np.int32)
        self.ids[:samples] = np.arange(samples)
        self.box = self.ids[samples:].reshape(self.cells.shape)
        if before is not None:
            shared = zip(before.axes, self.axes, self.coarser)
            there = [np.searchsorted(theirs, ours[both]) for theirs, ours, both in shared]
            self.box[np.ix_(*self.coarser)] = before.box[np.ix_(*there)]
        self.box[self.outer] = first + np.arange(np.count_nonzero(self.outer))
        plane = [a[i] - span.start for a, i, span in zip(self.axes[1:], self.inner, self.tile)]
        self.box[(slice(None), *self.inner)] = first_own + _numbers(shape, [self.axes[0], *plane])

    def leg(self, search: CellSearch, skipped: np.ndarray, key: np.uint64) -> Leg:
        _, rows, columns = self.cells.shape
        cells, kept = self.cells.ravel(), np.ones(self.cells.size, bool)
        if self.grid.mask is not None:
            kept = self.grid.mask.reshape(search.shape)[np.ix_(*self.axes)].ravel()
        places = np.searchsorted(cells, skipped)
        within = places < len(cells)
        kept[places[within][cells[places[within]] == skipped[within]]] = False
        points = np.flatnonzero(self.new.ravel() & kept).astype(np.int32)
        turns = turns_of(cells[points], points // columns % rows, key)
        points = points[np.argsort(turns, kind="stable")]
        ranks = np.where(kept, np.int32(-1), np.int32(NEVER))
        ranks[points] = np.arange(len(points))

        template = search.template(1 << self.level)
        steps = template.steps >> self.level
        template = template._replace(steps=steps, jumps=steps @ [rows * columns, columns, 1])
        boxed = copy.copy(search)
        boxed.grid, boxed.shape = cast(Grid, self), self.cells.shape
        return Leg(points, partial(self._block, boxed, ranks, template))

    def _block(
        self, search: CellSearch, ranks: np.ndarray, template: Template, points: np.ndarray
    ) -> Block:
        found = search.around(points, ranks, template)
        found = found._replace(ids=self.ids.take(found.ids))
        return Block(self.cells.ravel()[points], self.box.ravel()[points], found)
