"""The loops of `PairSearch`.

Points are sorted into strips along y, and by x within a strip, so that a point's partners are a
few contiguous runs. Each run is classified with vector instructions, then added up.
"""

from __future__ import annotations

import math
from enum import IntEnum

import numpy as np

from ..compiled import inline, kernel
from .lags import Direction

# Pairs of a regular grid sit exactly on class edges. This keeps rounding from splitting them.
_EDGE_SLACK = 1e-9
_RUN = 512
# Successive pairs tend to share a lag. Spreading them over copies of the sums avoids waiting.
COPIES = 4


class Term(IntEnum):
    """What is summed over the pairs (i, j), given the variables a and b."""

    PRODUCT = 0  # (a_i - a_j) (b_i - b_j)
    ROOT = 1  # |a_i - a_j| ^ 1/2
    RELATIVE = 2  # ((a_i - a_j) / mean(a_i, a_j)) ^ 2
    MOMENT = 3  # mean(a_i b_i, a_j b_j)


def cone_of(direction: Direction, unit: float) -> list[float]:
    """A direction as `_classify` reads it, with lengths in lag widths."""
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
        tally[lags[j], j & (COPIES - 1), 0] += 1.0
        tally[lags[j], j & (COPIES - 1), 1] += lengths[j]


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
def sum_terms(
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
                        sums[lags[j], j & (COPIES - 1)] += terms[j]


@kernel
def count_classes(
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
def sum_offsets(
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
