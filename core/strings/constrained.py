"""Distance constrained kriging: no sample outweighs a nearer one (Babak 2008, section 3.3).

The weights are a constant plus steps, where step k lifts the k nearest samples and may not be
negative. That is non-negative least squares, which the active set of Lawson and Hanson solves
exactly. Tied samples are free of one another, so they change places whenever that helps.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..lanes import LANES
from ..solver.any_weights import LocalCovariances, weigh
from ..solver.weights import Weights

# A slope of the variance, in sills, that is only rounding.
_FLAT = 1e-12


class _Programme(NamedTuple):
    """One target's. Steps run from 0 to the number of neighbours, and both ends are void."""

    gram: np.ndarray  # the covariances between the steps
    pull: np.ndarray  # of each step with the error of the constant weights
    drop: np.ndarray  # what a step takes from every weight, to keep the constant right
    slope: np.ndarray  # how fast each step would lower the variance now
    lower: np.ndarray  # the Cholesky factor of the steps in use, with 1 / L on its diagonal
    forward: np.ndarray
    trial: np.ndarray
    heights: np.ndarray  # of the steps in use
    used: np.ndarray
    order: np.ndarray  # the neighbours, by falling weight


def distance_constrained(
    covariances: LocalCovariances, ranks: np.ndarray, ordinary: bool
) -> Weights:
    """`ranks` (batches, capacity, LANES) are equal for tied neighbours."""
    weights, sums = covariances.empty()
    size = weights.shape[1] + 1
    gram, lower = np.zeros((2, size, size))
    pull, drop, slope, forward, trial, heights = np.zeros((6, size))
    used, order = np.zeros((2, size), np.uint32)
    room = _Programme(gram, pull, drop, slope, lower, forward, trial, heights, used, order)
    counts = covariances.neighbours.counts.reshape(-1, LANES)
    for part, matrices in covariances.chunks():
        _solve(matrices, counts[part], ranks[part], ordinary, room, weights[part])
        weigh(matrices, weights[part], sums[part])
    return covariances.judged(weights, sums)


@lean_kernel
def _solve(
    matrices: np.ndarray,
    counts: np.ndarray,
    ranks: np.ndarray,
    ordinary: bool,
    room: _Programme,
    weights: np.ndarray,
) -> None:
    for batch in range(len(matrices)):
        for lane in range(LANES):
            count = int(np.int64(counts[batch, lane]))
            if count == 0:
                continue
            level = _set_up(matrices[batch], weights.shape[1], lane, count, ordinary, room)
            steps = int(np.int64(0))
            # The variance falls in every round, so only rounding could make the rounds cycle.
            for _ in range(50 * count):
                steepest = _steepest(ranks[batch], lane, count, steps, room)
                if steepest == 0:
                    break
                room.used[steps], room.heights[steps] = steepest, 0.0
                steps = _descend(steps + 1, room)
            room.slope[:] = 0.0
            for p in range(steps):
                level -= room.heights[p] * room.drop[room.used[p]]
                room.slope[room.used[p]] = room.heights[p]
            for j in range(count - 1, -1, -1):
                level += room.slope[j + 1]
                weights[batch, room.order[j], lane] = level


@inline
def _set_up(
    matrix: np.ndarray, target: int, lane: int, count: int, ordinary: bool, room: _Programme
) -> float:
    """Gives the best weight that all neighbours could share."""
    gram, pull, drop, totals = room.gram, room.pull, room.drop, room.slope
    one = np.uint64(1)
    for i in range(np.uint64(count)):
        room.order[i], running = i, 0.0
        for j in range(i):
            running += matrix[i, j, lane]
            gram[i + one, j + one] = gram[j + one, i + one] = gram[i, j + one] + running
        gram[i + one, i + one] = gram[i, i] + 2 * running + matrix[i, i, lane]
        pull[i + one] = pull[i] + matrix[target, i, lane]
    whole, toward = gram[count, count], pull[count]
    level = 1 / count if ordinary else toward / whole
    for k in range(np.uint64(count + 1)):
        drop[k] = k / count if ordinary else gram[count, k] / whole
        pull[k] -= drop[k] * toward + level * (gram[count, k] - drop[k] * whole)
        totals[k] = gram[count, k] - 0.5 * drop[k] * whole
    for k in range(np.uint64(count + 1)):
        own_drop, own_total = drop[k], totals[k]
        for other in range(np.uint64(count + 1)):
            gram[k, other] -= own_drop * totals[other] + own_total * drop[other]
    return float(level)


@inline
def _steepest(ranks: np.ndarray, lane: int, count: int, steps: int, room: _Programme) -> int:
    """The unused step that lowers the variance fastest, or 0 if none does."""
    slope, stop = room.slope, np.uint64(count + 1)
    for k in range(stop):
        slope[k] = room.pull[k]
    for p in range(np.uint64(steps)):
        row, height = room.used[p], room.heights[p]
        for k in range(stop):
            slope[k] -= height * room.gram[row, k]
    for p in range(np.uint64(steps)):
        slope[room.used[p]] = 0.0
    changed = True
    while changed:
        changed = False
        for j in range(1, count):
            if ranks[j, lane] < j and slope[j - 1] + slope[j + 1] > 2 * slope[j] + _FLAT:
                changed |= _exchange(j, count, steps, room)
    best, highest = 0, _FLAT * count
    for j in range(1, count):
        if slope[np.uint64(j)] > highest:
            best, highest = j, slope[np.uint64(j)]
    return best


@inline
def _exchange(k: int, count: int, steps: int, room: _Programme) -> bool:
    """Swap the neighbours on both sides of step k, if it is unused. No other step changes."""
    for p in range(steps):
        if room.used[p] == k:
            return False
    gram = room.gram
    room.order[k - 1], room.order[k] = room.order[k], room.order[k - 1]
    for line in (room.pull, room.drop, room.slope):
        line[k] = line[k - 1] + line[k + 1] - line[k]
    for other in range(count + 1):
        gram[k, other] = gram[k - 1, other] + gram[k + 1, other] - gram[k, other]
    for other in range(count + 1):
        gram[other, k] = gram[other, k - 1] + gram[other, k + 1] - gram[other, k]
    return True


@inline
def _descend(steps: int, room: _Programme) -> int:
    """Move to the best heights of the steps in use, dropping those that reach 0 on the way."""
    heights, trial, factored = room.heights, room.trial, steps - 1
    while True:
        _best_heights(factored, steps, room)
        fraction, blocking = 1.0, -1
        for p in range(steps):
            if trial[p] < 0 and heights[p] <= fraction * (heights[p] - trial[p]):
                fraction, blocking = heights[p] / (heights[p] - trial[p]), p
        for p in range(steps):
            heights[p] = max(heights[p] + fraction * (trial[p] - heights[p]), 0.0)
        if blocking < 0:
            return steps
        steps, factored = steps - 1, blocking
        for p in range(blocking, steps):
            room.used[p], heights[p] = room.used[p + 1], heights[p + 1]


@inline
def _best_heights(factored: int, steps: int, room: _Programme) -> None:
    """Fill `trial`. The first `factored` rows of the factor are still right."""
    lower, forward, trial, used = room.lower, room.forward, room.trial, room.used
    for p in range(np.uint64(factored), np.uint64(steps)):
        diagonal = room.gram[used[p], used[p]]
        pivot, rest = diagonal, room.pull[used[p]]
        for q in range(p):
            entry = room.gram[used[p], used[q]]
            for r in range(q):
                entry -= lower[p, r] * lower[q, r]
            entry *= lower[q, q]
            lower[p, q] = entry
            pivot -= entry * entry
            rest -= entry * forward[q]
        lower[p, p] = 1 / np.sqrt(max(pivot, 1e-14 * diagonal, 1e-100))
        forward[p] = rest * lower[p, p]
    for p in range(np.uint64(steps)):
        trial[p] = forward[p]
    for back in range(steps):
        row = np.uint64(steps - 1 - back)
        height = trial[row] * lower[row, row]
        trial[row] = height
        for q in range(row):
            trial[q] -= height * lower[row, q]
