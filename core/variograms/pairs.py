"""One pass over the pairs of points within reach of each other, without storing them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..checks import require_type
from ..messages import InputError
from ..threads import parallel_map
from .lags import Direction, Lags
from .pair_kernels import COPIES, Term, cone_of, count_classes, sum_offsets, sum_terms

# What every pass starts with: points, starts, floors, cones, part, parts and tally.
_Layout = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int, int, np.ndarray]


@dataclass(frozen=True)
class PairSums:
    """`pairs` and `distances` are (direction, lag). `totals` is (set, direction, lag, ...)."""

    pairs: np.ndarray
    distances: np.ndarray
    totals: np.ndarray


class PairSearch:
    """The pairs of a set of points by direction and lag, for any values at those points."""

    def __init__(
        self, coordinates: np.ndarray, lags: Lags, directions: Sequence[Direction]
    ) -> None:
        require_type(lags, Lags)
        self.lags = lags
        self.directions = tuple(directions)
        if not self.directions:
            raise InputError("A variogram needs at least one direction.")
        points = np.zeros((3, len(coordinates)))
        if len(coordinates):
            points[: coordinates.shape[1]] = (coordinates - coordinates.min(axis=0)).T / lags.width
        # Thin strips fit the circle of reach closely, but their runs must stay long.
        height = points[1].max(initial=0.0) / max(1.0, math.sqrt(len(coordinates)) / 8)
        height = max(height, lags.count / 8)
        strips = np.floor(points[1] / height)
        self._order = np.lexsort((points[0], strips))
        self._points = np.ascontiguousarray(points[:, self._order])
        levels, starts = np.unique(strips[self._order], return_index=True)
        self._floors = levels * height
        self._starts = np.append(starts, len(coordinates)).astype(np.int64)
        self._cones = np.array([cone_of(direction, lags.width) for direction in self.directions])

    def sum(self, term: Term, first: np.ndarray, second: np.ndarray) -> PairSums:
        """Sum a term over the pairs, for each of the sets of values (set, point)."""
        first, second = (self._sorted(values, np.float64) for values in (first, second))

        def run(layout: _Layout) -> np.ndarray:
            totals = np.zeros((len(first), len(self._cones), self.lags.count + 1, COPIES))
            sum_terms(*layout, int(term), first, second, totals)
            return totals.sum(axis=-1)

        return self._gather(run)

    def count(self, classes: np.ndarray, class_count: int) -> PairSums:
        """Count the pairs by the classes (set, point) at their two ends, in arbitrary order."""
        classes = self._sorted(classes, np.uint8)
        shape = (len(classes), len(self._cones), self.lags.count + 1, class_count, class_count)

        def run(layout: _Layout) -> np.ndarray:
            totals = np.zeros(shape, np.int64)
            count_classes(*layout, classes, totals)
            return totals

        return self._gather(run, max_parts=max(2, 4_000_000 // math.prod(shape)))

    def sum_by_offset(self, values: np.ndarray, count: int) -> np.ndarray:
        """Pairs and their squared differences (2, row, column), by cells of horizontal offset.

        The cells are one lag wide, north up, and `count` to each side of the centre.
        """
        ordered = self._sorted(values[None], np.float64)[0]

        def run(part: int) -> np.ndarray:
            totals = np.zeros((2 * count + 1, 2 * count + 1, 2))
            sum_offsets(self._points, self._starts, self._floors, part, 4, ordered, totals)
            return totals

        totals = np.sum(list(parallel_map(run, range(4))), axis=0)
        return np.moveaxis(totals + totals[::-1, ::-1], -1, 0)

    def _sorted(self, values: np.ndarray, dtype: type) -> np.ndarray:
        return np.ascontiguousarray(values[:, self._order], dtype=dtype)

    def _gather(self, run: Callable[[_Layout], np.ndarray], max_parts: int = 16) -> PairSums:
        # The split depends on the points alone, so that sums do not vary with the thread count.
        parts = min(16, max_parts, 2 * (1 + len(self._order) // 4000))

        def run_part(part: int) -> tuple[np.ndarray, np.ndarray]:
            tally = np.zeros((len(self._cones), self.lags.count + 1, COPIES, 2))
            layout = (self._points, self._starts, self._floors, self._cones, part, parts, tally)
            return tally, run(layout)

        tallies, totals = zip(*parallel_map(run_part, range(parts)))
        tally = np.sum(tallies, axis=(0, 3))[:, :-1]
        with np.errstate(invalid="ignore"):
            distances = tally[..., 1] / tally[..., 0] * self.lags.width
        return PairSums(
            tally[..., 0].astype(np.int64), distances, np.sum(totals, axis=0)[:, :, :-1]
        )
