"""Samples gathered into nested groups, so that far ones can enter a system as a few averages."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import kernel


class GroupTree(NamedTuple):
    """Group 0 holds every sample. Each group of several is cut across the middle of its longest
    side, which parts lines and clusters at their gaps, where a median would not.
    """

    rows: np.ndarray  # (n,): the samples, group by group
    spans: np.ndarray  # (groups, 2): a group's first place in `rows`, and one past its last
    children: np.ndarray  # (groups,): the first of two, or 0 for a single sample
    boxes: np.ndarray  # (groups, 6): the lowest and the highest corner
    radii: np.ndarray  # (groups,): the members' root-mean-square distance from their centre

    @classmethod
    def of(cls, points: np.ndarray) -> GroupTree:
        """Of at least one point (n, 3)."""
        count = 2 * len(points) - 1
        spans, children = np.empty((count, 2), np.int32), np.zeros(count, np.int32)
        rows = np.arange(len(points), dtype=np.int32)
        tree = cls(rows, spans, children, np.empty((count, 6)), np.empty(count))
        _split(points.copy(), tree)
        return tree

    def sums(self, columns: np.ndarray) -> np.ndarray:
        """(groups, columns), from the samples' (n, columns)."""
        return _sums(self, np.ascontiguousarray(columns, dtype=float))

    def middles(self, groups: np.ndarray) -> np.ndarray:
        """The row of one sample that can stand for each group."""
        return np.asarray(self.rows[self.spans[groups].sum(axis=-1) // 2])


@kernel
def _split(points: np.ndarray, tree: GroupTree) -> None:
    rows, spans, children, boxes, radii = tree
    spans[0, 0], spans[0, 1], made = 0, len(points), 1
    for group in range(len(spans)):
        first, stop = int(spans[group, 0]), int(spans[group, 1])
        widest, width, spread = 0, -1.0, 0.0
        for axis in range(3):
            low, high, total, squares = np.inf, -np.inf, 0.0, 0.0
            for i in range(first, stop):
                low, high = min(low, points[i, axis]), max(high, points[i, axis])
                step = points[i, axis] - points[first, axis]
                total, squares = total + step, squares + step * step
            boxes[group, axis], boxes[group, axis + 3] = low, high
            spread += squares / (stop - first) - (total / (stop - first)) ** 2
            # On a lattice, rounding must not decide between equal sides.
            if high - low > width * (1 + 1e-6):
                widest, width = axis, high - low
        radii[group] = np.sqrt(max(spread, 0.0))
        if stop - first == 1:
            continue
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
