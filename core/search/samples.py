"""The nearest samples of each target."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..lanes import LANES, aligned, batches_for, load, store, where
from ..messages import InputError
from ..models import Model
from .neighbourhood import MAX_NEIGHBOURS, Neighbourhood
from .together import Shortlist, gather, rank
from .tree import (
    ANY_SECTOR,
    NUMBER_BITS,
    STACK_SIZE,
    Index,
    Tree,
    build_tree,
    collect,
    insert,
    make_key,
    reach_of,
)

# Targets are searched together where they lie within this share of the neighbours' radius.
_TOGETHER = 0.28
_PIVOT = 6  # a middle lane of a square of cells


class Neighbours(NamedTuple):
    """The neighbours of a block of targets, nearest first. Unused places hold 0.

    Target t is lane t % 16 of batch t // 16. Targets without neighbours fill the last batch.
    """

    ids: np.ndarray  # (targets, capacity)
    counts: np.ndarray  # (targets,)
    offsets: np.ndarray  # (batches, dimensions, capacity, LANES): neighbour minus target

    @classmethod
    def empty(cls, targets: int, capacity: int, dimensions: int) -> Neighbours:
        batches = batches_for(targets)
        return cls(
            np.zeros((batches * LANES, capacity), np.int32),
            np.zeros(batches * LANES, np.int32),
            aligned((batches, dimensions, capacity), float, zeroed=True),
        )

    def in_lanes(self, values: np.ndarray) -> np.ndarray:
        """Values (ids, ...) at the neighbours, as (batches, ..., capacity, LANES)."""
        ids = self.ids.reshape(-1, LANES, self.ids.shape[1])
        return np.ascontiguousarray(np.moveaxis(values[ids], (1, 2), (-1, -2)))


# Two lists of keys, a mark for each sample, and a stack of nodes.
Room = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


class Limits(NamedTuple):
    reach: float  # the squared radius, in the search's space
    sectors: int  # 1 without a sector search
    per_sector: int
    tolerance: float  # points closer than this, along every axis, are at the same place


class SampleSearch:
    """An index of sample locations. Ids are their rows, and their order has no other effect."""

    def __init__(
        self, coordinates: np.ndarray, neighbourhood: Neighbourhood, models: Sequence[Model]
    ) -> None:
        count, dimensions = coordinates.shape
        self.neighbourhood = neighbourhood
        self.rows = np.lexsort(coordinates.T[::-1]).astype(np.int32)
        self.coordinates = coordinates[self.rows]
        self.origin = self.coordinates[0] if count else np.zeros(dimensions)
        # Distances of order 1 stay within single precision, whatever the unit of length.
        span = float(np.ptp(coordinates, axis=0).max()) if count else 0.0
        unit = 2.0 ** np.round(np.log2(span or 1.0))
        self.scaling = neighbourhood.scaling(models, dimensions) / unit
        self.scaled = self.scale(self.coordinates - self.origin)
        self.tree = build_tree(self.scaled)

        sectors = 2**dimensions if neighbourhood.max_per_sector else 1
        most = neighbourhood.max_count or MAX_NEIGHBOURS + 1
        per_sector = min(neighbourhood.max_per_sector or most, most)
        self.capacity = min(most, sectors * per_sector)
        reach = min(float(neighbourhood.radius / unit), 1e18) ** 2 * (1 + 1e-9)
        self.limits = Limits(float(reach), sectors, per_sector, coincidence(coordinates))

    def scale(self, lags: np.ndarray) -> np.ndarray:
        """Lag vectors (n, 2 or 3) in the search's space, as (n, 3)."""
        scaled = np.zeros((len(lags), 3))
        scaled[:, : lags.shape[1]] = lags @ self.scaling.T
        return scaled

    def around(self, targets: np.ndarray, leave_out: np.ndarray | None = None) -> Neighbours:
        """`leave_out` names, for each target, the row of a sample that it may not use."""
        capacity = max(1, min(self.capacity, len(self.rows)))
        found = Neighbours.empty(len(targets), capacity, targets.shape[1])
        barred = np.empty(0, np.int32)
        if leave_out is not None:
            barred = np.empty_like(self.rows)
            barred[self.rows] = np.arange(len(self.rows))
            barred = barred[leave_out]
        centres = self.scale(targets - self.origin)
        samples = (self.scaled, self.coordinates, self.rows)
        room = (self.room(capacity), Shortlist.for_count(capacity))
        _find_samples(self.tree, samples, targets, centres, barred, self.limits, room, found)
        return self.checked(found)

    def room(self, capacity: int) -> Room:
        keys, more_keys = np.empty((2, capacity + 1), np.int64)
        return keys, more_keys, np.zeros(len(self.rows), np.int32), np.empty(STACK_SIZE, np.int64)

    def checked(self, found: Neighbours) -> Neighbours:
        if self.capacity > MAX_NEIGHBOURS and found.counts.max() > MAX_NEIGHBOURS:
            raise InputError(
                "The search finds more than {limit} neighbours. "
                "Set the most neighbours, or a smaller search radius.",
                limit=MAX_NEIGHBOURS,
            )
        return found


def coincidence(coordinates: np.ndarray) -> float:
    """The distance that rounding can put between two statements of one place."""
    return 4e-15 * float(np.abs(coordinates).max(initial=0.0))


@inline
def record_offset(found: Neighbours, target: int, place: int, axis: int, offset: float) -> None:
    batch, lane = np.uint32(target // LANES), np.uint32(target % LANES)
    found.offsets[batch, axis, np.uint32(place), lane] = offset


@inline
def record_sample(
    found: Neighbours,
    target: int,
    place: int,
    coordinates: np.ndarray,
    number: Index,
    targets: np.ndarray,
    tolerance: float,
) -> None:
    for axis in range(3):
        if axis < coordinates.shape[1]:
            offset = coordinates[np.uint32(number), axis] - targets[np.uint32(target), axis]
            record_offset(found, target, place, axis, offset if abs(offset) > tolerance else 0.0)


@lean_kernel
def _find_samples(
    tree: Tree,
    samples: tuple[np.ndarray, np.ndarray, np.ndarray],
    targets: np.ndarray,
    centres: np.ndarray,
    barred: np.ndarray,
    limits: Limits,
    rooms: tuple[Room, Shortlist],
    found: Neighbours,
) -> None:
    (scaled, coordinates, rows), (room, shortlist) = samples, rooms
    keys, marks, stack, capacity = room[0], room[2], room[3], found.ids.shape[1]
    may_join = limits.sectors == 1 and len(barred) == 0
    count, mark = 0, 0
    for first in range(0, len(targets), LANES):
        stop = min(first + LANES, len(targets))
        pivot, spread = min(first + _PIVOT, stop - 1), 0.0
        for target in range(first, stop):
            dx, dy = centres[target, 0] - centres[pivot, 0], centres[target, 1] - centres[pivot, 1]
            spread = max(spread, dx * dx + dy * dy + (centres[target, 2] - centres[pivot, 2]) ** 2)
        joins = may_join and count == capacity and stop - first == LANES
        joins = joins and spread < _TOGETHER**2 * reach_of(keys[count - 1])
        # The pivot goes first, and the others follow one by one unless they can go together.
        for step in range(-1 if joins else 0, stop - first):
            target, mark = pivot if step < 0 else first + step, mark + 1
            if len(barred) > 0:
                marks[barred[target]] = mark
            count = _nearest(tree, scaled, centres[target], limits, room, count, capacity, mark)
            if step >= 0:
                found.counts[target] = count
                for place in range(count):
                    number = np.uint32(keys[place] & NUMBER_BITS)
                    found.ids[target, place] = rows[number]
                    record_sample(
                        found, target, place, coordinates, number, targets, limits.tolerance
                    )
            elif count == capacity:
                radius = (np.sqrt(reach_of(keys[count - 1])) + 2 * np.sqrt(spread)) * (1 + 1e-6)
                size = gather(tree, centres[pivot], radius, shortlist.numbers, stack)
                if 1 < size < len(shortlist.numbers):
                    _record_together(
                        samples, targets, centres, first, limits, shortlist, size, found
                    )
                    break


@inline
def _nearest(
    tree: Tree,
    scaled: np.ndarray,
    centre: np.ndarray,
    limits: Limits,
    room: Room,
    previous: int,
    capacity: int,
    mark: int,
) -> int:
    """Fill the keys, of which the last target left `previous`, and give their number."""
    keys, sector_keys, marks, stack = room
    x, y, z, count = centre[0], centre[1], centre[2], 0
    if limits.sectors == 1:
        # The last target's neighbours are nearly this one's, and nearly in order.
        for place in range(previous):
            number = np.uint32(keys[place] & NUMBER_BITS)
            dx, dy, dz = scaled[number, 0] - x, scaled[number, 1] - y, scaled[number, 2] - z
            squared = dx * dx + dy * dy + dz * dz
            if squared <= limits.reach and marks[number] != mark:
                marks[number] = mark
                count = insert(keys, count, capacity, make_key(squared, number))
        return collect(
            tree, (x, y, z), ANY_SECTOR, limits.reach, keys, count, capacity, marks, mark, stack
        )
    for sector in range(limits.sectors):
        most = min(limits.per_sector, capacity)
        kept = collect(
            tree, (x, y, z), sector, limits.reach, sector_keys, 0, most, marks, mark, stack
        )
        for place in range(kept):
            count = insert(keys, count, capacity, sector_keys[place])
    return count


@inline
def _record_together(
    samples: tuple[np.ndarray, np.ndarray, np.ndarray],
    targets: np.ndarray,
    centres: np.ndarray,
    first: int,
    limits: Limits,
    shortlist: Shortlist,
    size: int,
    found: Neighbours,
) -> None:
    (scaled, coordinates, rows), lanes, ranked = samples, shortlist.lanes, shortlist.ranked
    capacity, batch = found.ids.shape[1], first // LANES
    for lane in range(LANES):
        for axis in range(3):
            lanes[axis, lane] = centres[first + lane, axis]
    rank(shortlist, size, scaled, limits.reach)
    for lane in range(LANES):
        count = lanes[3, lane] = found.counts[first + lane] = min(shortlist.counts[lane], capacity)
        ids = found.ids[first + lane]
        for place in range(np.uint64(count)):
            ids[place] = rows[ranked[lane, place]]
    for axis in range(targets.shape[1]):
        offsets = found.offsets[batch, axis]
        for lane in range(LANES):
            lanes[0, lane] = targets[first + lane, axis]
        for place in range(np.uint64(capacity)):
            for lane in range(LANES):
                offsets[place, lane] = coordinates[ranked[lane, place], np.uint64(axis)]
        for place in range(capacity):
            offset = load(offsets, (place,)) - load(lanes, (0,))
            offset = where(abs(offset) > limits.tolerance, offset, 0.0)
            store(offsets, (place,), where(load(lanes, (3,)) > place, offset, 0.0))
