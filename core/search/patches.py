"""The smooth search: overlapping patches, whose results are blended.

Space is halved until a box and its margin hold few samples. Such a patch takes those one by one,
and all the others in groups that grow with their distance, so it sees the next line and the far
side of a gap. Patches depend on the samples alone, so no choice of targets changes a result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiled import inline, kernel
from ..lanes import LANES, batches_for
from ..models import Model
from .groups import GroupTree
from .neighbourhood import MAX_NEIGHBOURS, Neighbourhood
from .samples import SampleSearch

# A patch reaches this share of its half-width beyond its box, and fades from as far inside it.
MARGIN = 0.3
_MOST_HALVINGS = 28  # along each axis
_STACK = 4096


class Cover(NamedTuple):
    """Patches, and the targets that each one reaches: those from its start to the next one's."""

    boxes: np.ndarray  # (patches, 6): the centre, and the half-widths with the margin
    starts: np.ndarray  # (patches + 1,)
    targets: np.ndarray
    shares: np.ndarray  # beside `targets`. Those of one target sum to 1.

    @classmethod
    def whole(cls, count: int) -> Cover:
        """One patch for all of `count` targets."""
        return cls(np.zeros((1, 6)), np.array([0, count]), np.arange(count), np.ones(count))

    def pieces(self, size: int) -> Iterator[Cover]:
        for first in range(0, len(self.boxes), size):
            starts = self.starts[first : first + size + 1]
            own = slice(starts[0], starts[-1])
            boxes = self.boxes[first : first + size]
            yield Cover(boxes, starts - starts[0], self.targets[own], self.shares[own])


class PatchSearch:
    """A patch holds up to twice the neighbourhood's `max_count` samples, among `size` members."""

    def __init__(
        self, coordinates: np.ndarray, neighbourhood: Neighbourhood, models: Sequence[Model]
    ) -> None:
        self.coordinates, self.dimensions = coordinates, coordinates.shape[1]
        count = min(max(neighbourhood.max_count or 64, 12), 96)
        self.inner = 2 * count
        self.size = LANES * batches_for(count * (5 if self.dimensions == 2 else 8))
        self.reach = Reach(coordinates, neighbourhood, models)
        self.origin = coordinates.min(axis=0)
        self.scaling = neighbourhood.scaling(models, self.dimensions)
        self.scaled = self.scale(coordinates)
        self.tree = GroupTree.of(self.scaled, self.dimensions)
        low, high = self.tree.boxes[0].reshape(2, 3)
        # Patches go on growing outside the samples. The odd factors keep lattices off their edges.
        half = 2.0371 * ((high - low).max() or 1.0)
        self._root = np.r_[(low + high) / 2 + 0.0137 * half, np.full(3, half)]
        self._root[self.dimensions : 3] = 0

    def scale(self, points: np.ndarray) -> np.ndarray:
        """(n, 3), in the space in which the search is round."""
        return _scaled(np.ascontiguousarray(points), self.origin, self.scaling)

    def cover(self, points: np.ndarray) -> Cover:
        return Cover(
            *_cover(self.tree, self.scale(points), self._root, self.dimensions, self.inner)
        )

    def members(self, boxes: np.ndarray, tree: GroupTree | None = None) -> np.ndarray:
        """(patches, a multiple of LANES): the groups of each patch, nearest first, and then -1.

        `tree` may be that of some of the `scaled` samples.
        """
        size = self.size
        members = np.full((len(boxes), LANES * batches_for(2 * size + self.inner)), -1, np.int64)
        most = _choose_members(self.tree if tree is None else tree, boxes, size, members)
        return members[:, : LANES * batches_for(most)]


class Reach:
    """Tells where fewer than the fewest neighbours lie within the search radius."""

    def __init__(
        self, coordinates: np.ndarray, neighbourhood: Neighbourhood, models: Sequence[Model]
    ) -> None:
        self._count, self._fewest, self._search = len(coordinates), neighbourhood.min_count, None
        if self._count and self._fewest and neighbourhood.radius < np.inf:
            count = min(self._fewest + 1, MAX_NEIGHBOURS)
            near = replace(neighbourhood, max_count=count, min_count=count, max_per_sector=0)
            self._search = SampleSearch(coordinates, near, models)

    def too_few(self, points: np.ndarray, withdrawn: np.ndarray | bool = False) -> np.ndarray:
        """At `withdrawn` points, a sample lies that does not count."""
        counts = np.full(len(points), self._count)
        if self._search is not None:
            counts = self._search.around(points).counts[: len(points)]
        return np.asarray(counts - withdrawn < self._fewest)


@kernel
def _scaled(points: np.ndarray, origin: np.ndarray, scaling: np.ndarray) -> np.ndarray:
    """Unlike a matrix product, it gives a point the same bits in any company."""
    scaled = np.zeros((len(points), 3))
    for i in range(len(points)):
        for axis in range(len(origin)):
            for other in range(len(origin)):
                scaled[i, axis] += scaling[axis, other] * (points[i, other] - origin[other])
    return scaled


@inline
def _gap(tree: GroupTree, group: int, box: np.ndarray, shrink: float) -> float:
    """The squared distance between a group's box and a patch's, or the middle of that."""
    total = 0.0
    for axis in range(3):
        below, above = tree.boxes[group, axis] - box[axis], box[axis] - tree.boxes[group, axis + 3]
        total += max(max(below, above) - shrink * box[axis + 3], 0.0) ** 2
    return total


@inline
def _is_crowded(tree: GroupTree, box: np.ndarray, most: int, stack: np.ndarray) -> bool:
    stack[0], depth, count = 0, 1, 0
    while depth > 0 and count <= most:
        depth -= 1
        group = stack[depth]
        if _gap(tree, group, box, 1.0) > 0:
            continue
        inside = True
        for side in range(6):
            inside &= abs(tree.boxes[group, side] - box[side % 3]) <= box[side % 3 + 3]
        if inside or tree.children[group] == 0 or depth + 2 > len(stack):
            count += tree.spans[group, 1] - tree.spans[group, 0]
        else:
            stack[depth], stack[depth + 1] = tree.children[group], tree.children[group] + 1
            depth += 2
    return count > most


@kernel
def _cover(
    tree: GroupTree, points: np.ndarray, root: np.ndarray, dimensions: int, most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    lows, highs = np.empty(3), np.empty(3)
    for axis in range(dimensions):
        reach, low, high = root[axis + 3] / (1 + MARGIN), np.inf, -np.inf
        for i in range(len(points)):
            place = points[i, axis] = min(
                max(points[i, axis], root[axis] - reach), root[axis] + reach
            )
            low, high = min(low, place), max(high, place)
        lows[axis], highs[axis] = low, high
    stack, pairs = np.empty(_STACK, np.int64), 0
    waiting, found = [(root, np.arange(len(points)), 0)], [(root, np.arange(0))]
    while len(waiting) > 0:
        box, inside, depth = waiting.pop()
        if depth == _MOST_HALVINGS * dimensions or not _is_crowded(tree, box, most, stack):
            found.append((box, inside))
            pairs += len(inside)
            continue
        axis = depth % dimensions
        for side in range(2):
            half = box.copy()
            reach = half[axis + 3] = box[axis + 3] / 2
            centre = half[axis] = box[axis] + (2 * side - 1) * reach / (1 + MARGIN)
            if max(centre - lows[axis], highs[axis] - centre) < reach:
                waiting.append((half, inside, depth + 1))
            elif max(lows[axis] - centre, centre - highs[axis]) < reach:
                kept, count = np.empty(len(inside), np.int64), 0
                for row in inside:
                    kept[np.uint64(count)] = row
                    count += abs(points[np.uint64(row), axis] - centre) < reach
                if count:
                    waiting.append((half, kept[:count], depth + 1))

    boxes, starts = np.empty((len(found) - 1, 6)), np.zeros(len(found), np.int64)
    targets, shares, totals = np.empty(pairs, np.int64), np.ones(pairs), np.zeros(len(points))
    for patch in range(len(boxes)):
        box, inside = found[patch + 1]
        first = starts[patch]
        starts[patch + 1] = first + len(inside)
        for side in range(6):
            boxes[patch, side] = box[side]
        for axis in range(dimensions):
            centre, reach = box[axis], box[axis + 3]
            steepness = (1 + MARGIN) / (2 * MARGIN * reach)
            for k in range(len(inside)):
                t = min((reach - abs(points[np.uint64(inside[k]), axis] - centre)) * steepness, 1.0)
                shares[np.uint64(first + k)] *= t * t * (3 - 2 * t)
        for k in range(len(inside)):
            targets[np.uint64(first + k)] = inside[k]
            totals[np.uint64(inside[k])] += shares[np.uint64(first + k)]
    for pair in range(pairs):
        shares[pair] /= totals[np.uint64(targets[pair])]
    return boxes, starts, targets, shares


@inline
def _urgency(tree: GroupTree, group: int, box: np.ndarray) -> float:
    """How much a patch loses by taking this group as one."""
    if tree.children[group] == 0:
        return -1.0
    if _gap(tree, group, box, 1.0) == 0:
        return np.inf
    return float(tree.sizes[group] / _gap(tree, group, box, 0.5))


@kernel
def _choose_members(tree: GroupTree, boxes: np.ndarray, size: int, members: np.ndarray) -> int:
    capacity, most = members.shape[1], 1
    groups, keys = np.empty(capacity, np.int64), np.empty(capacity)
    for patch in range(len(boxes)):
        box, count = boxes[patch], 1
        groups[0], keys[0] = 0, _urgency(tree, 0, box)
        # Groups are kept in order of urgency, and the last one is split.
        while keys[count - 1] >= 0 and count < (capacity if keys[count - 1] == np.inf else size):
            count -= 1
            child = tree.children[groups[count]]
            for group in range(child, child + 2):
                _insert(groups, keys, count, group, _urgency(tree, group, box))
                count += 1
        for place in range(count):
            _insert(members[patch], keys, place, groups[place], _gap(tree, groups[place], box, 0.5))
        most = max(most, count)
    return most


@inline
def _insert(groups: np.ndarray, keys: np.ndarray, count: int, group: int, key: float) -> None:
    place, one = np.uint64(count), np.uint64(1)
    while place > 0 and keys[place - one] > key:
        groups[place], keys[place] = groups[place - one], keys[place - one]
        place -= one
    groups[place], keys[place] = group, key
