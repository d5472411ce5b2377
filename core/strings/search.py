"""The nearest samples of each target, with a limit on those from one string."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..models import Model
from ..search import Neighbourhood
from ..search.samples import Limits, Neighbours, SampleSearch, record_sample
from ..search.tree import ANY_SECTOR, NUMBER_BITS, STACK_SIZE, Tree, collect, sector_of


class _Members(NamedTuple):
    labels: np.ndarray  # by the search's numbers
    numbers: np.ndarray  # string by string
    starts: np.ndarray  # (strings + 1,)
    limit: int


class StringSearch(SampleSearch):
    """`labels` number the samples' strings from 0."""

    def __init__(
        self,
        coordinates: np.ndarray,
        neighbourhood: Neighbourhood,
        models: Sequence[Model],
        labels: np.ndarray,
        limit: int,
    ) -> None:
        super().__init__(coordinates, neighbourhood, models)
        own, sizes = labels[self.rows], np.bincount(labels)
        self.capacity = min(self.capacity, int(np.minimum(sizes, limit).sum()))
        self._numbers = np.argsort(self.rows)
        self._members = _Members(own, np.argsort(own), np.append(0, sizes.cumsum()), limit)

    def around(self, targets: np.ndarray, leave_out: np.ndarray | None = None) -> Neighbours:
        found = Neighbours.empty(len(targets), self.capacity, targets.shape[1])
        barred = self._numbers[:0] if leave_out is None else self._numbers[leave_out]
        samples = (self.tree, self.scaled, self.coordinates, self.rows)
        centres = self.scale(targets - self.origin)
        _find_limited(samples, self._members, targets, centres, barred, self.limits, found)
        return self.checked(found)


@kernel
def _find_limited(
    samples: tuple[Tree, np.ndarray, np.ndarray, np.ndarray],
    strings: _Members,
    targets: np.ndarray,
    centres: np.ndarray,
    barred: np.ndarray,
    limits: Limits,
    found: Neighbours,
) -> None:
    """In rounds: take the nearest that are left, and strike out each string that is full."""
    tree, scaled, coordinates, rows = samples
    capacity = found.ids.shape[1]
    keys, stack = np.empty(capacity, np.int64), np.empty(STACK_SIZE, np.int64)
    marks, taken = np.zeros(len(rows), np.int32), np.zeros(len(strings.starts), np.int32)
    in_sector, labels = np.zeros(8, np.int32), np.empty(capacity, np.int64)
    for target in range(len(targets)):
        x, y, z = centres[target, 0], centres[target, 1], centres[target, 2]
        mark, count, fresh = target + 1, 0, capacity
        in_sector[:] = 0
        if len(barred) > 0:
            marks[barred[target]] = mark
        while count < capacity and fresh == capacity:
            fresh = int(np.int64(0))  # no literal, for which `collect` would be compiled again
            for sector in range(limits.sectors):
                if in_sector[sector] < limits.per_sector:
                    within, reach = sector if limits.sectors > 1 else ANY_SECTOR, limits.reach
                    fresh = collect(
                        tree, (x, y, z), within, reach, keys, fresh, capacity, marks, mark, stack
                    )
            for place in range(fresh):
                number = keys[place] & NUMBER_BITS
                dx, dy, dz = scaled[number, 0] - x, scaled[number, 1] - y, scaled[number, 2] - z
                sector = sector_of(dx, dy, dz) if limits.sectors > 1 else 0
                is_open = marks[number] != mark and in_sector[sector] < limits.per_sector
                if not is_open or count == capacity:
                    continue
                found.ids[target, count], label = rows[number], strings.labels[number]
                record_sample(found, target, count, coordinates, number, targets, limits.tolerance)
                marks[number], labels[count] = mark, label
                count += 1
                in_sector[sector] += 1
                taken[label] += 1
                if taken[label] == strings.limit:
                    for member in range(strings.starts[label], strings.starts[label + 1]):
                        marks[strings.numbers[member]] = mark
        found.counts[target] = count
        for place in range(count):
            taken[labels[place]] = 0
