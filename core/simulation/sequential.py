"""The one sequential driver: it fits the work to the memory budget, or hands it to a cluster."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..checks import require_distinct, require_same_dimensions, require_type
from ..cluster import Cluster, current_cluster
from ..grid import Grid
from ..kriging import OrderCorrections
from ..lanes import LANES
from ..messages import progress, stage
from ..search import Neighbourhood
from ..search.cells import CellSearch, Template
from ..search.samples import SampleSearch
from ..threads import memory_budget, parallel_map
from .ensemble import Ensemble, Part, Simulation, snapped_cells
from .path import multigrid_path
from .pipeline import Block, Group, Leg, Method, draw_along, start_groups
from .random import Stream, stream_keys
from .room import divide, piece_sizes, reassembled, require_whole_realizations
from .tiles import Tile, narrowed, tile_path

__all__ = ["Block", "Group", "SequentialSimulation"]


class _Route(NamedTuple):
    """One path through the grid or a tile, with what is needed to draw along it."""

    method: Method
    grid: Grid
    ids: int
    legs: list[Leg]
    snapped: np.ndarray
    snapped_values: np.ndarray


class _Piece(NamedTuple):
    part: Part
    waiting: dict[int, Any]
    corrections: OrderCorrections | None


class SequentialSimulation(Simulation):
    """`honoured` holds the values that cells take from the samples: NaN for a soft one.

    `held` is the bytes that the method keeps for each cell, whatever the number of realizations.
    A grid beyond the memory budget is simulated in tiles, if the method has `within`.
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
        self.data = len(coordinates)
        self.search = CellSearch(SampleSearch(coordinates, neighbourhood, method.models), grid)
        self.tiles, self.batch_size = divide(method, self.search, ensemble.paths, held)
        self.tiled = len(self.tiles) > 1
        self.done, self.total = 0.0, 1.0  # for the progress, in cells times realizations
        hard = np.flatnonzero(~np.isnan(honoured))
        self.snapped, rows = snapped_cells(grid, coordinates[hard], ensemble.snap)
        self.snapped_values = honoured[hard[rows]]

    def parts(self) -> Iterator[Part]:
        self._begin()
        return self._parts(range(self.ensemble.count))

    def batches(self) -> Iterator[np.ndarray]:
        if not self.tiled:
            return (part.values for part in self.parts())
        require_whole_realizations(self.grid)
        self._begin()
        # A cluster is kept busy by the tiles, so the file need hold no more than one batch.
        batches = _split(range(self.ensemble.count), min(self.batch_size, 4 * LANES))
        return reassembled(self.grid, map(self._parts, batches))

    def stack(self) -> np.ndarray:
        self._begin()
        stack = np.empty((self.ensemble.count, *self.grid.shape), np.float32)
        if self.tiled:
            for first, rows, columns, values in self._parts(range(len(stack))):
                stack[first : first + len(values), ..., rows, columns] = values
            return stack
        for batch in _split(range(len(stack)), self.batch_size):
            for _ in self._batch(self.tiles[0], batch, {}, stack[batch.start : batch.stop]):
                pass
        return stack

    def _begin(self) -> None:
        self.corrections, self.done, self.total = None, 0, self.ensemble.count * self.grid.size

    def _parts(self, wanted: range) -> Iterator[Part]:
        if cluster := current_cluster():
            yield from self._parts_from(cluster, wanted)
            return
        for tile in self.tiles:
            first, routes = wanted.start, dict[int, _Route]()
            for batch in _split(wanted, self.batch_size):
                for values in self._batch(tile, batch, routes):
                    yield Part(first, *tile, values)
                    first += len(values)

    def _parts_from(self, cluster: Cluster, wanted: range) -> Iterator[Part]:
        cells, unit = self.tiles[0].of(self.grid).size, LANES if self.ensemble.paths == 1 else 1
        # A worker keeps a batch's values until they are fetched, so they too must fit the budget.
        fitting = max(1, memory_budget() // (4 * cells * unit))
        # Each batch finds its own weights, so there are only as many as occupy the workers.
        batches = -(-cluster.size() // len(self.tiles))
        size = min(self.batch_size, unit * min(fitting, -(-len(wanted) // (unit * batches))))
        shares = [
            [(tile, piece) for piece in _split(batch, piece_sizes(cells)[0])]
            for tile in range(len(self.tiles))  # by number, since the scheduler lacks our classes
            for batch in _split(wanted, size)
        ]
        if not self.tiled:
            # What a method prepares at its first start, such as a kriged map, is made only once.
            self.method.start(self.data, np.arange(LANES))
        span = wanted.start / self.ensemble.count, wanted.stop / self.ensemble.count
        with stage(*span):
            for part, waiting, corrections in cluster.map(self._simulate_share, shares):
                getattr(self.method, "waiting", {}).update(waiting)
                self._count(corrections)
                yield part

    def _simulate_share(self, pieces: list[tuple[int, range]]) -> list[_Piece]:
        """Runs on a worker's own copy of the simulation."""
        tile, batch = self.tiles[pieces[0][0]], range(pieces[0][1].start, pieces[-1][1].stop)
        out = np.empty((len(batch), *tile.of(self.grid).shape), np.float32)
        self.corrections, self.done, self.total = None, 0, out.size
        for _ in self._batch(tile, batch, {}, out):
            pass
        waiting = getattr(self.method, "waiting", {})
        return [
            _Piece(
                Part(piece.start, *tile, out[piece.start - batch.start : piece.stop - batch.start]),
                {number: waiting[number] for number in piece if number in waiting},
                self.corrections if piece.stop == batch.stop else None,
            )
            for _, piece in pieces
        ]

    def _count(self, corrections: OrderCorrections | None) -> None:
        if corrections:
            self.corrections = self.corrections + corrections if self.corrections else corrections

    def _batch(
        self, tile: Tile, batch: range, routes: dict[int, _Route], out: np.ndarray | None = None
    ) -> Iterator[np.ndarray]:
        """`routes` keeps a tile's only path, and its kriged map, for the next batch."""
        realizations, paths, grid = np.array(batch), self.ensemble.paths, tile.of(self.grid)
        if paths == 1:
            route = routes.get(0) or self._route(tile, 0)
            if self.tiled:
                routes[0] = route
            groups = self._simulate(route, realizations)
            route = route._replace(legs=[])  # the whole grid's path need not outlive the drawing
            yield from _read(route, groups, out)
            return
        # Realizations leave in order, so those of one path must wait for those of the others.
        held = np.empty((len(batch), *grid.shape), np.float32) if out is None else out
        for offset, first in enumerate(batch[:paths]):
            route, filled = self._route(tile, first % paths), 0
            for values in _read(route, self._simulate(route, realizations[offset::paths])):
                held[offset::paths][filled : filled + len(values)] = values
                filled += len(values)
        if out is None:
            # Copies, or the piece that the reader still holds would keep this whole batch alive.
            step, _ = piece_sizes(grid.size)
            yield from (held[i : i + step].copy() for i in range(0, len(batch), step))

    def _route(self, tile: Tile, path: int) -> _Route:
        (key,) = stream_keys(self.ensemble.seed, Stream.PATH, np.array([path]))
        if self.tiled:
            window, legs = tile_path(self.search, tile, self.snapped, key)
            inside, snapped = window.find(self.snapped)
            with self._standing_still():
                method, ids = narrowed(self.method, window), self.data + len(window.cells)
            return _Route(method, window.grid, ids, legs, snapped, self.snapped_values[inside])
        cells, ranks, levels = multigrid_path(self.grid, self.snapped, key)
        legs = [
            Leg(cells[start:stop], partial(self._block, ranks, self.search.template(stride)))
            for stride, start, stop in levels
        ]
        ids = self.data + self.grid.size
        return _Route(self.method, self.grid, ids, legs, self.snapped, self.snapped_values)

    def _block(self, ranks: np.ndarray, template: Template, cells: np.ndarray) -> Block:
        neighbours = self.search.around(cells, ranks, template)
        return Block(cells, cells + np.int32(self.data), neighbours)

    def _simulate(self, route: _Route, realizations: np.ndarray) -> list[Group]:
        with self._standing_still():
            groups = start_groups(route.method, route.ids, realizations)
        work = len(realizations) * route.grid.size
        # A tile that lies wholly outside the mask needs no margins.
        legs = route.legs if route.grid.mask is None or route.grid.mask.any() else []
        for share, corrections in draw_along(legs, route.method, groups, self.search.capacity):
            for each in corrections:
                self._count(each)
            progress((self.done + share * work) / self.total)
        self.done += work
        progress(self.done / self.total)
        return groups

    def _standing_still(self) -> AbstractContextManager[None]:
        """For a method's own kriging, whose progress must not start the bar anew."""
        return stage(self.done / self.total, self.done / self.total)


def _split(numbers: range, size: int) -> list[range]:
    return [numbers[first : first + size] for first in range(0, len(numbers), size)]


def _read(
    route: _Route, groups: list[Group], out: np.ndarray | None = None
) -> Iterator[np.ndarray]:
    grid = route.grid
    size, ahead = piece_sizes(grid.size)
    outside = None if grid.mask is None else ~grid.mask.ravel()

    def read(piece: tuple[Group, int]) -> np.ndarray:
        group, first = piece
        count = min(size, group.count - first)
        if out is None:
            values = np.empty((count, grid.size), np.float32)
        else:
            start = group.realizations[first] - groups[0].realizations[0]
            values = out[start : start + count].reshape(count, -1)
        route.method.read(group, first, values)
        values[:, route.snapped] = route.snapped_values
        if outside is not None:
            np.copyto(values, np.nan, where=outside)
        return values.reshape(count, *grid.shape)

    pieces = ((group, first) for group in groups for first in range(0, group.count, size))
    return parallel_map(read, pieces, ahead if out is None else None)
