"""The one sequential driver (Journel 1989, Lesson V).

Realizations share a path, so a cell's neighbours and weights are found once for all of them.
These do not depend on simulated values, so each thread plans a block of the path on its own, and
then waits its turn to draw that block in each group of realizations.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..checks import require_distinct, require_same_dimensions, require_type
from ..cluster import Cluster, current_cluster
from ..compiled import lean_kernel
from ..grid import Grid
from ..kriging import OrderCorrections
from ..lanes import LANES, batches_for
from ..messages import InputError, progress
from ..models import Model
from ..search import Neighbourhood
from ..search.cells import CellSearch, Template
from ..search.samples import Neighbours, SampleSearch
from ..threads import memory_budget, parallel_map, thread_count
from .ensemble import Ensemble, Simulation, snapped_cells
from .path import Path, multigrid_path
from .random import Stream, stream_keys

# For each cell, beside the state: the path, a kriged map, and the sums that a reader keeps.
CELL_BYTES = 24
LIBRARY_BYTES = 350 * 2**20  # about what a job's process takes before it holds any grid


class Block(NamedTuple):
    """Consecutive cells of the path."""

    cells: np.ndarray
    ids: np.ndarray  # the cells' places in a state, where the samples come first
    neighbours: Neighbours


@dataclass(frozen=True, eq=False)
class Group:
    """Realizations that are drawn together, with the method's state for them."""

    realizations: np.ndarray  # padded to whole chunks of LANES
    count: int  # before the padding
    state: Any


class Method(Protocol):
    """Which covariances a simulation uses, and how it draws.

    On a cluster, copies of it draw. All that comes back of their changes is a dictionary named
    `waiting`, if it has one, in which `read` leaves further results by realization.
    """

    @property
    def models(self) -> Sequence[Model]:
        """The search follows their anisotropy."""

    @property
    def state_bytes(self) -> int:
        """For each id and realization."""

    def start(self, ids: int, realizations: np.ndarray) -> Any:
        """The state of these realizations, laid out (id, chunk, lane), with the samples in it."""

    def plan(self, block: Block) -> Any:
        """All that drawing needs and that no simulated value changes."""

    def draw(self, block: Block, plan: Any, group: Group) -> OrderCorrections | None: ...

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        """Fill values (some, cells) with the group's realizations from `first` on."""


class SequentialSimulation(Simulation):
    """`honoured` holds the values that cells take from the samples: NaN for a soft one.

    `held` is the bytes that the method keeps for each cell, whatever the number of realizations.
    """

    def __init__(
        self,
        method: Method,
        coordinates: np.ndarray,
        honoured: np.ndarray,
        grid: Grid,
        neighbourhood: Neighbourhood,
        ensemble: Ensemble,
        held: int = 0,
    ) -> None:
        require_type(neighbourhood, Neighbourhood)
        require_same_dimensions(coordinates.shape[1], grid.dimensions)
        require_distinct(coordinates)
        self.method, self.grid, self.ensemble = method, grid, ensemble
        self.ids = len(coordinates) + grid.size
        self.batch_size = self._batch_size(CELL_BYTES + held)
        self.wanted = range(ensemble.count)  # those that the progress counts
        self.search = CellSearch(SampleSearch(coordinates, neighbourhood, method.models), grid)
        hard = np.flatnonzero(~np.isnan(honoured))
        self.snapped, rows = snapped_cells(grid, coordinates[hard], ensemble.snap)
        self.snapped_values = honoured[hard[rows]]

    def _batch_size(self, cell_bytes: int) -> int:
        # A quarter of the budget is left for the libraries, and for the values on their way out.
        budget = 0.75 * memory_budget() - cell_bytes * self.grid.size
        chunk = LANES * self.ids * self.method.state_bytes
        if budget < chunk or self.ids >= 2**31:
            raise InputError(
                "Simulating {cells:,} cells needs about {needed:,} MB, and the memory budget is "
                "{budget:,} MB. Use larger cells or a smaller extent, or raise the budget.",
                cells=self.grid.size,
                needed=int((chunk + cell_bytes * self.grid.size) / 0.75 / 2**20) + 1,
                budget=memory_budget() // 2**20,
            )
        # Of a small budget the libraries take more than that, so batches shrink further.
        budget = max(budget - max(0, LIBRARY_BYTES - memory_budget() // 8), budget / 4)
        if self.ensemble.paths == 1:
            return LANES * max(1, int(budget // chunk))
        each = chunk / LANES + 4 * self.grid.size
        return max(1, int((budget - chunk) // each))

    def batches(self) -> Iterator[np.ndarray]:
        self.corrections = None
        if cluster := current_cluster():
            yield from self._batches_from(cluster)
            return
        for first in range(0, self.ensemble.count, self.batch_size):
            yield from self._batch(first, min(self.batch_size, self.ensemble.count - first))

    def stack(self) -> np.ndarray:
        self.corrections = None
        stack = np.empty((self.ensemble.count, *self.grid.shape), np.float32)
        for first in range(0, len(stack), self.batch_size):
            part = stack[first : first + self.batch_size]
            for _ in self._batch(first, len(part), part):
                pass
        return stack

    def _batches_from(self, cluster: Cluster) -> Iterator[np.ndarray]:
        count, unit = self.ensemble.count, LANES if self.ensemble.paths == 1 else 1
        # A worker keeps a batch's values until they are fetched, so they too must fit the budget.
        fitting = max(1, memory_budget() // (4 * self.grid.size * unit))
        size = min(self.batch_size, unit * min(fitting, -(-count // (unit * cluster.size()))))
        batches = [range(first, min(first + size, count)) for first in range(0, count, size)]
        step, _ = self._pieces()
        shares = [[batch[i : i + step] for i in range(0, len(batch), step)] for batch in batches]
        # What a method prepares at its first start, such as a kriged map, is then made only once.
        self.method.start(self.ids - self.grid.size, np.arange(LANES))
        for values, waiting, corrections in cluster.map(self._simulate_share, shares):
            getattr(self.method, "waiting", {}).update(waiting)
            self._count(corrections)
            yield values

    def _simulate_share(self, pieces: list[range]) -> list[_Piece]:
        """Runs on a worker's own copy of the simulation."""
        self.wanted = range(pieces[0].start, pieces[-1].stop)
        out = np.empty((len(self.wanted), *self.grid.shape), np.float32)
        for _ in self._batch(self.wanted.start, len(out), out):
            pass
        waiting = getattr(self.method, "waiting", {})
        return [
            _Piece(
                out[piece.start - self.wanted.start : piece.stop - self.wanted.start],
                {number: waiting[number] for number in piece if number in waiting},
                self.corrections if piece is pieces[-1] else None,
            )
            for piece in pieces
        ]

    def _count(self, corrections: OrderCorrections | None) -> None:
        if corrections:
            self.corrections = self.corrections + corrections if self.corrections else corrections

    def _batch(self, first: int, count: int, out: np.ndarray | None = None) -> Iterator[np.ndarray]:
        realizations, paths = np.arange(first, first + count), self.ensemble.paths
        if paths == 1:
            yield from self._read(self._simulate(realizations, first), out)
            return
        # Realizations leave in order, so those of one path must wait for those of the others.
        held = np.empty((count, *self.grid.shape), np.float32) if out is None else out
        done = first
        for offset in range(min(paths, count)):
            members, filled = realizations[offset::paths], 0
            for values in self._read(self._simulate(members, done)):
                held[offset::paths][filled : filled + len(values)] = values
                filled += len(values)
            done += len(members)
        if out is None:
            # Copies, or the piece that the reader still holds would keep this whole batch alive.
            step, _ = self._pieces()
            yield from (held[i : i + step].copy() for i in range(0, count, step))

    def _simulate(self, realizations: np.ndarray, done: int) -> list[Group]:
        """Realizations that share a path, with `done` others finished before them."""
        (key,) = stream_keys(
            self.ensemble.seed, Stream.PATH, realizations[:1] % self.ensemble.paths
        )
        path = multigrid_path(self.grid, self.snapped, key)
        chunks = batches_for(len(realizations))
        size = LANES * -(-chunks // thread_count())
        groups = [self._start(realizations[i : i + size]) for i in range(0, chunks * LANES, size)]

        def work(step: _Step) -> tuple[int, list[OrderCorrections | None]]:
            try:
                cells = path.cells[step.first : step.stop]
                neighbours = self.search.around(cells, path.ranks, step.template)
                block = Block(cells, cells + np.int32(self.ids - self.grid.size), neighbours)
                plan, corrections = self.method.plan(block), []
                for group, ready, drawn in zip(groups, step.ready, step.drawn):
                    ready.wait()
                    corrections.append(self.method.draw(block, plan, group))
                    drawn.set()
                return step.stop, corrections
            finally:
                # After a failure, later blocks must not wait for ever.
                for drawn in step.drawn:
                    drawn.set()

        for stop, corrections in parallel_map(work, self._steps(path, len(groups))):
            for each in corrections:
                self._count(each)
            reached = done + len(realizations) * stop / len(path.cells)
            progress((reached - self.wanted.start) / len(self.wanted))
        return groups

    def _start(self, realizations: np.ndarray) -> Group:
        padded = np.pad(realizations, (0, -len(realizations) % LANES), mode="edge")
        return Group(padded, len(realizations), self.method.start(self.ids, padded))

    def _steps(self, path: Path, groups: int) -> Iterator[_Step]:
        size = LANES * max(8, 6144 // self.search.capacity)
        ready = [Event() for _ in range(groups)]
        for event in ready:
            event.set()
        for stride, start, stop in path.levels:
            template = self.search.template(stride)
            for first in range(start, stop, size):
                drawn = [Event() for _ in range(groups)]
                yield _Step(first, min(first + size, stop), template, ready, drawn)
                ready = drawn

    def _pieces(self) -> tuple[int, int]:
        """The realizations that leave together, and how many such pieces may be made early."""
        room = memory_budget() // 8 // (4 * self.grid.size)
        size = 2 ** int(np.log2(np.clip(room // (thread_count() + 2), 1, LANES)))
        return size, max(room // size - 2, 0)

    def _read(self, groups: list[Group], out: np.ndarray | None = None) -> Iterator[np.ndarray]:
        size, ahead = self._pieces()
        outside = None if self.grid.mask is None else ~self.grid.mask.ravel()

        def read(piece: tuple[Group, int]) -> np.ndarray:
            group, first = piece
            count = min(size, group.count - first)
            if out is None:
                values = np.empty((count, self.grid.size), np.float32)
            else:
                start = group.realizations[first] - groups[0].realizations[0]
                values = out[start : start + count].reshape(count, -1)
            self.method.read(group, first, values)
            values[:, self.snapped] = self.snapped_values
            if outside is not None:
                np.copyto(values, np.nan, where=outside)
            return values.reshape(count, *self.grid.shape)

        pieces = ((group, first) for group in groups for first in range(0, group.count, size))
        return parallel_map(read, pieces, ahead if out is None else None)


class _Piece(NamedTuple):
    values: np.ndarray
    waiting: dict[int, Any]
    corrections: OrderCorrections | None


class _Step(NamedTuple):
    first: int
    stop: int
    template: Template
    ready: list[Event]  # for each group: the block before this one is drawn
    drawn: list[Event]


@lean_kernel
def read_state(state: np.ndarray, first: int, values: np.ndarray) -> None:
    """Copy the cells of a state (ids, chunks, LANES) to values (some, cells), within one chunk."""
    count, cells = values.shape
    chunk, samples = np.uint64(first // LANES), np.uint64(len(state) - cells)
    for start in range(0, cells, 32):
        for r in range(count):
            lane = np.uint64(first % LANES + r)
            for cell in range(np.uint64(start), np.uint64(min(start + 32, cells))):
                values[r, cell] = state[samples + cell, chunk, lane]
