"""The nearest samples of sixteen close targets at once, ranked in lanes without a branch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import inline
from ..lanes import LANES, aligned, like, load, store, where
from .tree import Tree, box_gap, insert


class Shortlist(NamedTuple):
    """Room for the samples that may be among any of the targets' nearest."""

    numbers: np.ndarray
    distances: np.ndarray  # (size, LANES): squared, and rounded as keys are
    lanes: np.ndarray  # (4, LANES): the targets, and a spare row
    ranked: np.ndarray  # (LANES, size): each target's numbers, nearest first
    counts: np.ndarray  # (LANES,): how many of them are within reach

    @classmethod
    def for_count(cls, neighbours: int) -> Shortlist:
        size = 5 * neighbours // 2 + 16
        return cls(
            np.empty(size, np.int64),
            aligned((size,), np.float32),
            aligned((4,), float),
            np.empty((LANES, size), np.uint32),
            np.empty(LANES),
        )


@inline
def gather(
    tree: Tree, centre: np.ndarray, radius: float, found: np.ndarray, stack: np.ndarray
) -> int:
    """The numbers of the points within the radius, in order. A full array may lack some."""
    points, numbers, boxes, spans = tree
    x, y, z, reach = centre[0], centre[1], centre[2], radius * radius
    stack[0], depth, count = 0, 1, 0
    while depth > 0 and count < len(found):
        depth -= 1
        node = np.uint32(stack[depth])
        left = np.uint32(2 * node + 1)
        if left < len(boxes):
            for child in range(left, left + 2):
                stack[depth] = child
                depth += box_gap(boxes, np.uint32(child), x, y, z) <= reach
            continue
        for i in range(np.uint64(spans[node, 0]), np.uint64(spans[node, 1])):
            dx, dy, dz = points[i, 0] - x, points[i, 1] - y, points[i, 2] - z
            if dx * dx + dy * dy + dz * dz <= reach:
                count = insert(found, count, len(found), np.int64(numbers[i]))  # type: ignore[arg-type]
    return count


@inline
def rank(shortlist: Shortlist, size: int, points: np.ndarray, reach: float) -> None:
    """Order the first `size` numbers, at least two, for each target, as their keys would be."""
    numbers, distances, lanes, ranked, counts = shortlist
    x, y, z, within = load(lanes, (0,)), load(lanes, (1,)), load(lanes, (2,)), like(lanes, 0.0)
    for row in range(np.uint64(size)):
        number = np.uint32(numbers[row])
        dx, dy, dz = points[number, 0] - x, points[number, 1] - y, points[number, 2] - z
        squared = dx * dx + dy * dy + dz * dz
        store(distances, (row,), where(squared <= reach, squared, np.inf))
        within += where(squared <= reach, like(lanes, 1.0), 0.0)
    store(lanes, (3,), within)
    for lane in range(LANES):
        counts[lane] = lanes[3, lane]
    # Two at a time, so that neither sum waits for itself.
    one, step = like(distances, 1.0), np.uint64(1)
    for pair in range((size + 1) // 2):
        i = np.uint64(min(2 * pair, size - 2))
        a, b = load(distances, (i,)), load(distances, (i + step,))
        first = where(b < a, one, 0.0)
        second = one - first
        for j in range(i):
            first += where(load(distances, (j,)) <= a, one, 0.0)
            second += where(load(distances, (j,)) <= b, one, 0.0)
        for j in range(i + step + step, np.uint64(size)):
            first += where(load(distances, (j,)) < a, one, 0.0)
            second += where(load(distances, (j,)) < b, one, 0.0)
        store(lanes, (0,), first)
        store(lanes, (1,), second)
        for lane in range(LANES):
            ranked[lane, np.uint32(np.int32(lanes[0, lane]))] = numbers[i]
            ranked[lane, np.uint32(np.int32(lanes[1, lane]))] = numbers[i + step]
