"""Estimates from the factors of patches, at sixteen targets at a time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..elementary import maximum
from ..lanes import LANES, aligned, like, load, store
from ..search.patches import Cover
from .covariances import PackedModel
from .patch_factors import Factors, Members, add_covariances, substitute
from .weights import SINGLE_PRECISION_PIVOT


class Wanted(NamedTuple):
    points: np.ndarray
    support: np.ndarray
    support_variance: float
    tolerance: float  # a target this close to a sample lies on it
    # The variance costs the square of the members that it counts, and only the nearest matter.
    nearest: int


def add_estimates(
    factors: Factors,
    model: PackedModel,
    cover: Cover,
    wanted: Wanted,
    results: np.ndarray,
    precise: bool,
) -> None:
    """Add to results (2 + columns, targets) the shares of the variance, multiplier and estimates.

    Unless they must be `precise`, patches with good pivots are evaluated in single precision, whose
    error is far below that of taking samples in groups.
    """
    is_single = factors.inverses.max(axis=1) ** 2 < 1 / SINGLE_PRECISION_PIVOT
    is_single &= model.bounded and not precise
    capacity = factors.inverses.shape[1]
    counted = min(capacity, wanted.nearest)
    for precision, chosen in ((np.float32, is_single), (np.float64, ~is_single)):
        if not chosen.any():
            continue
        lower = factors.lower[:, : -(-counted // LANES), :counted]
        parts = (factors.scaled, factors.members.loadings, lower, factors.inverses, factors.duals)
        # The factor's unused triangle holds anything.
        with np.errstate(all="ignore"):
            numbers = tuple(np.ascontiguousarray(each, precision) for each in parts)
        lanes = aligned((4 + len(model.shapes),), float)
        room = (aligned((capacity,), precision), lanes, np.empty(LANES, np.int64))
        _evaluate(np.flatnonzero(chosen), factors, numbers, model, cover, wanted, room, results)


@lean_kernel
def _evaluate(
    chosen: np.ndarray,
    factors: Factors,
    numbers: tuple[np.ndarray, ...],
    model: PackedModel,
    cover: Cover,
    wanted: Wanted,
    room: tuple[np.ndarray, np.ndarray, np.ndarray],
    results: np.ndarray,
) -> None:
    (rows, lanes, on), members, support = room, factors.members, wanted.support
    scaled, loadings, lower, inverses, duals = numbers
    for patch in chosen:
        count, stop = members.counts[patch], cover.starts[patch + 1]
        count, means = count + count % 2, factors.means[patch]
        for first in range(cover.starts[patch], stop, LANES):
            targets, shares = cover.targets[first:stop][:LANES], cover.shares[first:stop]
            for j in range(count):
                store(rows, (j,), 0.0)
            clearance = like(rows, 0.0)
            for point in range(len(support)):
                _place(lanes, wanted.points, targets, members.places[patch, 0], support[point])
                solid = wanted.points.shape[1] == 3
                clearance = add_covariances(
                    rows, count, scaled[patch], loadings[patch], model, lanes, solid
                )
            variance = like(rows, wanted.support_variance)
            if not model.bounded:
                variance += 2.0 * _shift(rows, count, factors.shifts[patch])
            store(lanes, (3,), clearance)
            any_on = False
            for lane in range(LANES):
                any_on |= lanes[3, lane] <= 0
            any_on = (
                any_on
                and len(support) == 1
                and _on_samples(members, patch, lanes, wanted.tolerance, on)
            )
            for lane in range(LANES if any_on else 0):
                if on[lane] >= 0:
                    rows[on[lane], lane] += model.nugget
            missing = 1.0 - _dot(rows, duals[patch, 0], count)
            for layer in range(len(results) - 1, -1 if wanted.nearest else 1, -1):
                if layer > 1:
                    value = _dot(rows, duals[patch, layer - 1], count) + missing * means[layer - 1]
                elif layer == 1:
                    value = missing * -means[0]
                else:
                    counted = min(count, wanted.nearest)
                    variance -= substitute(lower[patch], inverses[patch], rows, counted)
                    value = maximum(variance + missing * missing * means[0], 0.0)
                store(lanes, (3,), value)
                for lane in range(LANES if any_on else 0):
                    if on[lane] >= 0 and members.exact[patch, on[lane]]:
                        known = factors.values[patch, on[lane], layer - 2] if layer > 1 else 0.0
                        lanes[3, lane] = known
                for lane in range(np.uint64(len(targets))):
                    results[layer, np.uint64(targets[lane])] += shares[lane] * lanes[3, lane]


@inline
def _place(
    lanes: np.ndarray, points: np.ndarray, targets: np.ndarray, origin: np.ndarray, part: np.ndarray
) -> None:
    """Fill the lanes for `add_covariances`, with one `part` of the targets' support."""
    store(lanes, (2,), 0.0)
    for axis in range(points.shape[1]):
        store(lanes, (axis,), points[targets[0], axis])
        for lane in range(np.uint64(len(targets))):
            lanes[axis, lane] = points[np.uint64(targets[lane]), axis]
        store(lanes, (axis,), load(lanes, (axis,)) + (part[axis] - origin[axis]))
    for row in range(4, len(lanes)):
        store(lanes, (row,), part[3])


@inline
def _shift(rows: np.ndarray, count: int, shifts: np.ndarray) -> Any:
    """To the covariances of differences from the first member, plus a constant."""
    own = shifts[0] + 1.0 - load(rows, (0,))
    for j in range(count):
        store(rows, (j,), load(rows, (j,)) + own + shifts[j])
    return own


@inline
def _dot(rows: np.ndarray, weights: np.ndarray, count: int) -> Any:
    even, odd = like(rows, 0.0), like(rows, 0.0)
    for pair in range(count // 2):
        j, k = np.uint64(2 * pair), np.uint64(2 * pair + 1)
        even += load(rows, (j,)) * weights[j]
        odd += load(rows, (k,)) * weights[k]
    return even + odd


@inline
def _on_samples(
    members: Members, patch: int, lanes: np.ndarray, tolerance: float, on: np.ndarray
) -> bool:
    """Note in `on` the sample that each target lies on, or -1. Gives whether there is any."""
    places, low, high, found = members.places[patch], np.inf, -np.inf, False
    for lane in range(LANES):
        low, high, on[lane] = min(low, lanes[0, lane]), max(high, lanes[0, lane]), -1
    middle, reach = places[0, 0] + (low + high) / 2, (high - low) / 2 + 2 * tolerance
    for j in range(np.uint64(members.counts[patch])):
        if abs(places[j, 0] - middle) <= reach and members.single[patch, j]:
            for lane in range(LANES):
                apart = 0.0
                for axis in range(3):
                    apart = max(apart, abs(lanes[axis, lane] + places[0, axis] - places[j, axis]))
                if apart <= tolerance:
                    on[lane], found = np.int64(j), True
    return found
