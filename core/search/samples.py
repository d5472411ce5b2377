"""The nearest samples of each target."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..lanes import LANES, aligned, batches_for
from ..messages import InputError
from ..models import Model
from .neighbourhood import MAX_NEIGHBOURS, Neighbourhood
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
)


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
        room = self.room(capacity)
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
    room: Room,
    found: Neighbours,
) -> None:
    scaled, coordinates, rows = samples
    capacity = found.ids.shape[1]
    keys, sector_keys, marks, stack = room
    count = 0
    for target in range(len(targets)):
        x, y, z = centres[target, 0], centres[target, 1], centres[target, 2]
        mark, previous, count = target + 1, count, 0
        if len(barred) > 0:
            marks[barred[target]] = mark
        if limits.sectors == 1:
            # The last target's neighbours are nearly this one's, and nearly in order.
            for place in range(previous):
                number = np.uint32(keys[place] & NUMBER_BITS)
                dx, dy, dz = scaled[number, 0] - x, scaled[number, 1] - y, scaled[number, 2] - z
                squared = dx * dx + dy * dy + dz * dz
                if squared <= limits.reach and marks[number] != mark:
                    marks[number] = mark
                    count = insert(keys, count, capacity, make_key(squared, number))
            count = collect(
                tree, (x, y, z), ANY_SECTOR, limits.reach, keys, count, capacity, marks, mark, stack
            )
        else:
            for sector in range(limits.sectors):
                most = min(limits.per_sector, capacity)
                kept = collect(
                    tree, (x, y, z), sector, limits.reach, sector_keys, 0, most, marks, mark, stack
                )
                for place in range(kept):
                    count = insert(keys, count, capacity, sector_keys[place])
        found.counts[target] = count
        for place in range(count):
            number = np.uint32(keys[place] & NUMBER_BITS)
            found.ids[target, place] = rows[number]
            record_sample(found, target, place, coordinates, number, targets, limits.tolerance)
