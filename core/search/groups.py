"""Samples gathered into nested groups, so that far ones can enter a system as a few averages."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import inline, kernel

# A sample weighs as this power of the room around it. In kriging too, those on the rim of a gap
# count most, but a power of 1 would waste what a dense cluster says about noise.
_ROOM_POWER = 0.8


class GroupTree(NamedTuple):
    """Group 0 holds every sample. Each group of several is cut across the middle of its longest
    side, which parts lines and clusters at their gaps, where a median would not.
    """

    rows: np.ndarray  # (n,): the samples, group by group
    spans: np.ndarray  # (groups, 2): a group's first place in `rows`, and one past its last
    children: np.ndarray  # (groups,): the first of two, or 0 for a single sample
    boxes: np.ndarray  # (groups, 6): the lowest and the highest corner
    weights: np.ndarray  # (n,): of each sample in a group's mean
    leaders: np.ndarray  # (groups,)
    radii: np.ndarray  # (groups,): the members' root-mean-square distance from their centre
    sizes: np.ndarray  # (groups,): a length that grows with the radius, and with the room around

    @classmethod
    def of(cls, points: np.ndarray, dimensions: int) -> GroupTree:
        """Of at least one point (n, 3), of whose coordinates only `dimensions` count."""
        count = 2 * len(points) - 1
        spans, children = np.empty((count, 2), np.int32), np.zeros(count, np.int32)
        rows, weights = np.arange(len(points), dtype=np.int32), np.empty(len(points))
        tree = cls(
            rows,
            spans,
            children,
            np.empty((count, 6)),
            weights,
            np.empty(count, np.int32),
            *np.zeros((2, count)),
        )
        _split(points.copy(), tree)
        _measure(tree, dimensions, np.empty((count, 6)))
        return tree

    def sums(self, columns: np.ndarray) -> np.ndarray:
        """(groups, columns), from the samples' (n, columns)."""
        return _sums(self, np.ascontiguousarray(columns, dtype=float))

    def middles(self, groups: np.ndarray) -> np.ndarray:
        """The row of one sample that can stand for each group: its heaviest."""
        return np.asarray(self.leaders[groups])


@kernel
def _split(points: np.ndarray, tree: GroupTree) -> None:
    rows, spans, children, boxes = tree.rows, tree.spans, tree.children, tree.boxes
    spans[0, 0], spans[0, 1], made = 0, len(points), 1
    for group in range(len(spans)):
        first, stop = int(spans[group, 0]), int(spans[group, 1])
        for axis in range(3):
            low, high = np.inf, -np.inf
            for i in range(first, stop):
                low, high = min(low, points[i, axis]), max(high, points[i, axis])
            boxes[group, axis], boxes[group, axis + 3] = low, high
        if stop - first == 1:
            continue
        widest, width = _widest(boxes, group)
        cut, middle = boxes[group, widest] + 0.500001 * width, first
        for i in range(first, stop):
            if points[i, widest] < cut:
                for axis in range(3):
                    points[i, axis], points[middle, axis] = points[middle, axis], points[i, axis]
                rows[i], rows[middle] = rows[middle], rows[i]
                middle += 1
        if not first < middle < stop:
            middle = (first + stop) // 2
        children[group] = made
        spans[made, 0], spans[made, 1] = first, middle
        spans[made + 1, 0], spans[made + 1, 1] = middle, stop
        made += 2


@inline
def _widest(boxes: np.ndarray, group: int) -> tuple[int, float]:
    widest, width = 0, -1.0
    for axis in range(3):
        # On a lattice, rounding must not decide between equal sides.
        if boxes[group, axis + 3] - boxes[group, axis] > width * (1 + 1e-6):
            widest, width = axis, boxes[group, axis + 3] - boxes[group, axis]
    return widest, width


@kernel
def _measure(tree: GroupTree, dimensions: int, cells: np.ndarray) -> None:
    """Share out space from the top down, and then gather the samples from the bottom up."""
    boxes, rooms = tree.boxes, tree.sizes
    margin, rooms[0] = 0.1 * _widest(boxes, 0)[1], 1.0
    for side in range(6):
        cells[0, side] = boxes[0, side] + (margin if side >= 3 else -margin)
    for group in range(len(boxes)):
        child = tree.children[group]
        if child:
            axis, width = _widest(boxes, group)
            cut, share = (boxes[child, axis + 3] + boxes[child + 1, axis]) / 2, 0.5
            for side in range(6):
                cells[child, side] = cells[child + 1, side] = cells[group, side]
            if width > 0:
                share = (cut - cells[group, axis]) / (cells[group, axis + 3] - cells[group, axis])
                cells[child, axis + 3] = cells[child + 1, axis] = cut
            share = min(max(share, 1e-6), 1 - 1e-6)
            rooms[child], rooms[child + 1] = rooms[group] * share, rooms[group] * (1 - share)
    # The cells now make way for each group's centre and weight.
    for group in range(len(boxes) - 1, -1, -1):
        first, second = tree.children[group], tree.children[group] + 1
        if first == 0:
            tree.leaders[group] = tree.rows[tree.spans[group, 0]]
            cells[group, 3] = tree.weights[tree.leaders[group]] = rooms[group] ** _ROOM_POWER
            for axis in range(3):
                cells[group, axis] = boxes[group, axis]
            continue
        one, other = tree.leaders[first], tree.leaders[second]
        tree.leaders[group] = other if tree.weights[other] > (1 + 1e-6) * tree.weights[one] else one
        cells[group, 3] = cells[first, 3] + cells[second, 3]
        share = cells[second, 3] / cells[group, 3]
        spread = (1 - share) * tree.radii[first] ** 2 + share * tree.radii[second] ** 2
        for axis in range(3):
            step = cells[second, axis] - cells[first, axis]
            cells[group, axis] = cells[first, axis] + share * step
            spread += share * (1 - share) * step * step
        tree.radii[group] = np.sqrt(spread)
        tree.sizes[group] = np.sqrt(tree.radii[group] * rooms[group] ** (1 / dimensions))


@kernel
def _sums(tree: GroupTree, columns: np.ndarray) -> np.ndarray:
    sums = np.empty((len(tree.spans), columns.shape[1]))
    for group in range(len(sums) - 1, -1, -1):
        child = tree.children[group]
        for c in range(columns.shape[1]):
            if child:
                sums[group, c] = sums[child, c] + sums[child + 1, c]
            else:
                sums[group, c] = columns[tree.rows[tree.spans[group, 0]], c]
    return sums
