"""One pass over the pairs of points within reach of each other, without storing them.

Points are sorted into strips along y, and by x within a strip, so that a point's partners are a
few contiguous runs. Each run is classified with vector instructions, then added up.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Callable

import numpy as np

from ..compiled import inline, kernel
from ..threads import parallel_map
from .lags import Direction, Lags

# Pairs of a regular grid sit exactly on class edges. This keeps rounding from splitting them.
_EDGE_SLACK = 1e-9
_RUN = 512
# Successive pairs tend to share a lag. Spreading them over copies of the sums avoids waiting.
_COPIES = 4

# What every pass starts with: points, starts, floors, cones, part, parts and tally.
_Layout = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int, int, np.ndarray]


class Term(IntEnum):
    """What is summed over the pairs (i, j), given the variables a and b."""

    PRODUCT = 0  # (a_i - a_j) (b_i - b_j)
    ROOT = 1  # |a_i - a_j| ^ 1/2
    RELATIVE = 2  # ((a_i - a_j) / mean(a_i, a_j)) ^ 2
    MOMENT = 3  # mean(a_i b_i, a_j b_j)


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
        self.lags = lags
        self.directions = tuple(directions)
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
        self._cones = np.array([_cone(direction, lags.width) for direction in self.directions])

    def sum(self, term: Term, first: np.ndarray, second: np.ndarray) -> PairSums:
        """Sum a term over the pairs, for each of the sets of values (set, point)."""
        first, second = (self._sorted(values, np.float64) for values in (first, second))

        def run(layout: _Layout) -> np.ndarray:
            totals = np.zeros((len(first), len(self._cones), self.lags.count + 1, _COPIES))
            _sum_terms(*layout, int(term), first, second, totals)
            return totals.sum(axis=-1)

        return self._gather(run)

    def count(self, classes: np.ndarray, class_count: int) -> PairSums:
        """Count the pairs by the classes (set, point) at their two ends, in arbitrary order."""
        classes = self._sorted(classes, np.uint8)
        shape = (len(classes), len(self._cones), self.lags.count + 1, class_count, class_count)

        def run(layout: _Layout) -> np.ndarray:
            totals = np.zeros(shape, np.int64)
            _count_classes(*layout, classes, totals)
            return totals

        return self._gather(run, max_parts=max(2, 4_000_000 // math.prod(shape)))

    def sum_by_offset(self, values: np.ndarray, count: int) -> np.ndarray:
        """Pairs and their squared differences (2, row, column), by cells of horizontal offset.

        The cells are one lag wide, north up, and `count` to each side of the centre.
        """
        ordered = self._sorted(values[None], np.float64)[0]

        def run(part: int) -> np.ndarray:
            totals = np.zeros((2 * count + 1, 2 * count + 1, 2))
            _sum_offsets(self._points, self._starts, self._floors, part, 4, ordered, totals)
            return totals

        totals = np.sum(list(parallel_map(run, range(4))), axis=0)
        return np.moveaxis(totals + totals[::-1, ::-1], -1, 0)

    def _sorted(self, values: np.ndarray, dtype: type) -> np.ndarray:
        return np.ascontiguousarray(values[:, self._order], dtype=dtype)

    def _gather(self, run: Callable[[_Layout], np.ndarray], max_parts: int = 16) -> PairSums:
        # The split depends on the points alone, so that sums do not vary with the thread count.
        parts = min(16, max_parts, 2 * (1 + len(self._order) // 4000))

        def run_part(part: int) -> tuple[np.ndarray, np.ndarray]:
            tally = np.zeros((len(self._cones), self.lags.count + 1, _COPIES, 2))
            layout = (self._points, self._starts, self._floors, self._cones, part, parts, tally)
            return tally, run(layout)

        tallies, totals = zip(*parallel_map(run_part, range(parts)))
        tally = np.sum(tallies, axis=(0, 3))[:, :-1]
        with np.errstate(invalid="ignore"):
            distances = tally[..., 1] / tally[..., 0] * self.lags.width
        return PairSums(
            tally[..., 0].astype(np.int64), distances, np.sum(totals, axis=0)[:, :, :-1]
        )


def _cone(direction: Direction, unit: float) -> list[float]:
    azimuth, dip = math.radians(direction.azimuth), math.radians(direction.dip)
    return [
        float(direction.takes_every_pair),
        math.sin(azimuth),
        math.cos(azimuth),
        math.cos(math.radians(direction.tolerance)) - _EDGE_SLACK,
        direction.bandwidth / unit + _EDGE_SLACK,
        math.sin(dip),
        math.cos(dip),
        math.cos(math.radians(direction.dip_tolerance)) - _EDGE_SLACK,
        direction.vertical_bandwidth / unit + _EDGE_SLACK,
    ]


@kernel
def _runs(
    points: np.ndarray,
    starts: np.ndarray,
    floors: np.ndarray,
    point: int,
    reach: float,
    runs: np.ndarray,
) -> int:
    """Write the (start, stop) of the later points that may be in reach, and return how many."""
    count = 0
    reach += 1e-6
    for strip in range(len(floors)):
        low, high = max(starts[strip], point + 1), starts[strip + 1]
        if low >= high:
            continue
        gap = max(floors[strip] - points[1, point], 0.0)
        if gap > reach:
            break
        chord = math.sqrt(reach * reach - gap * gap)
        start = _first_from(points[0], low, high, points[0, point] - chord)
        stop = _first_from(points[0], start, high, points[0, point] + chord)
        for first in range(start, stop, _RUN):
            runs[count, 0], runs[count, 1] = first, min(first + _RUN, stop)
            count += 1
    return count


@inline
def _first_from(ascending: np.ndarray, low: int, high: int, bound: float) -> int:
    while low < high:
        middle = (low + high) // 2
        if ascending[middle] < bound:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _classify(
    points: np.ndarray,
    point: int,
    start: int,
    stop: int,
    cone: np.ndarray,
    lags: np.ndarray,
    lengths: np.ndarray,
    tally: np.ndarray,
) -> None:
    """Write each partner's lag, and add it to `tally` (lag, copy, count | distance).

    Coordinates are in lag widths. The last lag collects the pairs that do not count.
    """
    x, y, z = points[0, start:stop], points[1, start:stop], points[2, start:stop]
    x0, y0, z0 = points[0, point], points[1, point], points[2, point]
    outside = np.uint32(len(tally) - 1)
    for j in range(len(x)):
        lengths[j] = math.sqrt((x[j] - x0) ** 2 + (y[j] - y0) ** 2 + (z[j] - z0) ** 2)
        lags[j] = np.int32(min(lengths[j] - _EDGE_SLACK, np.float64(outside)))
    if cone[0] == 0:
        east, north, cos_tolerance, bandwidth = cone[1], cone[2], cone[3], cone[4]
        up, level, cos_dip_tolerance, vertical_bandwidth = cone[5], cone[6], cone[7], cone[8]
        for j in range(len(x)):
            dx, dy, dz = x[j] - x0, y[j] - y0, z[j] - z0
            along, flat = dx * east + dy * north, math.sqrt(dx * dx + dy * dy)
            forward = flat if along >= 0 else -flat
            inside = (
                (abs(along) >= flat * cos_tolerance)
                & (abs(dx * north - dy * east) <= bandwidth)
                & (abs(forward * level + dz * up) >= lengths[j] * cos_dip_tolerance)
                & (abs(dz * level - forward * up) <= vertical_bandwidth)
            )
            lags[j] = lags[j] if inside else outside
    for j in range(len(x)):
        tally[lags[j], j & (_COPIES - 1), 0] += 1.0
        tally[lags[j], j & (_COPIES - 1), 1] += lengths[j]


@inline
def _fill_terms(
    term: int, a0: float, b0: float, a: np.ndarray, b: np.ndarray, terms: np.ndarray
) -> None:
    if term == Term.PRODUCT.value:
        for j in range(len(a)):
            terms[j] = (a[j] - a0) * (b[j] - b0)
    elif term == Term.ROOT.value:
        for j in range(len(a)):
            terms[j] = math.sqrt(abs(a[j] - a0))
    elif term == Term.RELATIVE.value:
        for j in range(len(a)):
            terms[j] = 0.0 if a[j] == a0 else (2 * (a[j] - a0) / (a[j] + a0)) ** 2
    else:
        for j in range(len(a)):
            terms[j] = 0.5 * (a[j] * b[j] + a0 * b0)


@kernel
def _sum_terms(
    points: np.ndarray,
    starts: np.ndarray,
    floors: np.ndarray,
    cones: np.ndarray,
    part: int,
    parts: int,
    tally: np.ndarray,
    term: int,
    first: np.ndarray,
    second: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `totals` (set, direction, lag, copy) the pairs of every `parts`-th point."""
    runs = np.empty((len(floors) + points.shape[1] // _RUN, 2), np.int64)
    lags, lengths, terms = np.empty(_RUN, np.uint32), np.empty(_RUN), np.empty(_RUN)
    for point in range(part, points.shape[1], parts):
        for run in range(_runs(points, starts, floors, point, tally.shape[1] - 1.0, runs)):
            start, stop = runs[run, 0], runs[run, 1]
            for cone in range(len(cones)):
                _classify(points, point, start, stop, cones[cone], lags, lengths, tally[cone])
                for row in range(len(first)):
                    a, b, sums = first[row], second[row], totals[row, cone]
                    _fill_terms(term, a[point], b[point], a[start:stop], b[start:stop], terms)
                    for j in range(stop - start):
                        sums[lags[j], j & (_COPIES - 1)] += terms[j]


@kernel
def _count_classes(
    points: np.ndarray,
    starts: np.ndarray,
    floors: np.ndarray,
    cones: np.ndarray,
    part: int,
    parts: int,
    tally: np.ndarray,
    classes: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `totals` (set, direction, lag, class, class) the pairs of every `parts`-th point."""
    runs = np.empty((len(floors) + points.shape[1] // _RUN, 2), np.int64)
    lags, lengths = np.empty(_RUN, np.uint32), np.empty(_RUN)
    for point in range(part, points.shape[1], parts):
        for run in range(_runs(points, starts, floors, point, tally.shape[1] - 1.0, runs)):
            start, stop = runs[run, 0], runs[run, 1]
            for cone in range(len(cones)):
                _classify(points, point, start, stop, cones[cone], lags, lengths, tally[cone])
                for row in range(len(classes)):
                    own, others = classes[row, point], classes[row, start:stop]
                    for j in range(len(others)):
                        totals[row, cone, lags[j], own, others[j]] += 1


@kernel
def _sum_offsets(
    points: np.ndarray,
    starts: np.ndarray,
    floors: np.ndarray,
    part: int,
    parts: int,
    values: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `totals` (row, column, count | squares) the pairs of every `parts`-th point."""
    runs = np.empty((len(floors) + points.shape[1] // _RUN, 2), np.int64)
    centre = len(totals) // 2
    for point in range(part, points.shape[1], parts):
        for run in range(_runs(points, starts, floors, point, 1.42 * (centre + 0.5), runs)):
            for j in range(runs[run, 0], runs[run, 1]):
                east = _cell(points[0, j] - points[0, point])
                north = _cell(points[1, j] - points[1, point])
                level = _cell(points[2, j] - points[2, point]) == 0
                if level and max(abs(east), abs(north)) <= centre:
                    totals[centre - north, centre + east, 0] += 1.0
                    totals[centre - north, centre + east, 1] += (values[j] - values[point]) ** 2


@inline
def _cell(offset: float) -> int:
    """Halves round towards zero, so that a pair and its reverse land in opposite cells."""
    return int(offset + math.copysign(0.5 - _EDGE_SLACK, offset))
