"""The kernels that krige a block's indicators in all realizations, and draw a class in each."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..compiled import inline, lean_kernel
from ..elementary import maximum, minimum
from ..kriging.order_relations import correct_order
from ..lanes import LANES, like, load, store, where

# In cells. More could build up only where nothing can be repaid, and would then spoil other parts.
MOST_DEBT = 8.0


@lean_kernel
def draw_direct(
    classes: np.ndarray,
    rows: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    prior_parts: np.ndarray,
    chosen: np.ndarray,
    uniforms: np.ndarray,
    counted: np.ndarray,
    room: np.ndarray,
    tally: np.ndarray,
) -> None:
    """Threshold k takes weights[:, chosen[k]], which are (batches, models, neighbours, LANES)."""
    capacity, thresholds = ids.shape[1], len(chosen)
    nearby, cdf, upward = room[:capacity], room[capacity:-thresholds], room[-thresholds:]
    for i in range(len(rows)):
        batch, lane = i // LANES, i % LANES
        for chunk in range(classes.shape[1]):
            for j in range(capacity):
                store(nearby, (j,), load(classes, (ids[i, j], chunk)))
            # Three sums at once do not wait for each other.
            for a in range(0, thresholds, 3):
                b, c = min(a + 1, thresholds - 1), min(a + 2, thresholds - 1)
                sum_a = like(cdf, prior_parts[batch, a, lane])
                sum_b = like(cdf, prior_parts[batch, b, lane])
                sum_c = like(cdf, prior_parts[batch, c, lane])
                of_a, of_b, of_c = np.uint64(chosen[a]), np.uint64(chosen[b]), np.uint64(chosen[c])
                for j in range(capacity):
                    near = load(nearby, (j,))
                    sum_a = where(near <= a, sum_a + weights[batch, of_a, j, lane], sum_a)
                    sum_b = where(near <= b, sum_b + weights[batch, of_b, j, lane], sum_b)
                    sum_c = where(near <= c, sum_c + weights[batch, of_c, j, lane], sum_c)
                store(cdf, (a,), sum_a)
                store(cdf, (b,), sum_b)
                store(cdf, (c,), sum_c)
            correct_order(cdf, upward, tally, load(counted, (chunk,)))
            store(classes, (rows[i], chunk), _class_of(cdf, load(uniforms, (i, chunk))))


@lean_kernel
def draw_repaying(
    classes: np.ndarray,
    rows: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    prior_parts: np.ndarray,
    starts: np.ndarray,
    uniforms: np.ndarray,
    counted: np.ndarray,
    room: np.ndarray,
    tally: np.ndarray,
    debts: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Indicator k takes weights (batches, K, indicator and neighbour, LANES), from `starts[k]` on.

    Kriged indicators are unbiased, but corrected ones are not, and the bias feeds on itself along
    the path. So each realization keeps the sum of its corrections in `debts` (chunks, K, LANES),
    and takes it back from the next cells whose class is in doubt. `shares` holds the
    proportions of categories, and is empty for thresholds.
    """
    capacity, count, categorical = ids.shape[1], len(starts), len(shares) > 0
    kriged, chances, upward = room[:count], room[count : 2 * count], room[2 * count : 3 * count]
    coded = room[3 * count :]
    for i in range(len(rows)):
        batch, lane = i // LANES, i % LANES
        for chunk in range(classes.shape[1]):
            for j in range(capacity):
                near = load(classes, (ids[i, j], chunk))
                for k in range(count):
                    inside = near == k if categorical else near <= k
                    store(coded, (k * capacity + j,), where(inside, like(coded, 1.0), 0.0))
            for k in range(count):
                total = _weighted(weights[batch, k], lane, coded[starts[k] * capacity :])
                store(kriged, (k,), total + prior_parts[batch, k, lane])
                store(chances, (k,), load(kriged, (k,)))
            if categorical:
                _repay_categories(chances, kriged, debts[chunk], shares)
            else:
                correct_order(chances, upward, tally, load(counted, (chunk,)))
                _repay_thresholds(chances, kriged, debts[chunk])
            drawn = _class_of(chances[: count - categorical], load(uniforms, (i, chunk)))
            store(classes, (rows[i], chunk), drawn)


@inline
def _class_of(cdf: np.ndarray, uniform: Any) -> Any:
    drawn = like(cdf, 0.0)
    for k in range(len(cdf)):
        drawn = where(uniform > load(cdf, (k,)), drawn + 1.0, drawn)
    return drawn


@inline
def _weighted(weights: np.ndarray, lane: int, coded: np.ndarray) -> Any:
    """In two sums, so that each addition need not wait for the one before."""
    even, odd, size = like(coded, 0.0), like(coded, 0.0), len(weights)
    for e in range(0, size - 1, 2):
        even += weights[np.uint64(e), np.uint64(lane)] * load(coded, (e,))
        odd += weights[np.uint64(e + 1), np.uint64(lane)] * load(coded, (e + 1,))
    if size % 2:
        even += weights[size - 1, lane] * load(coded, (size - 1,))
    return even + odd


@inline
def _repaid(chance: Any, debts: np.ndarray, k: int) -> Any:
    """At most p(1 - p) changes hands, which keeps a chance p from 0 to 1, and a sure one sure."""
    return chance - minimum(maximum(load(debts, (k,)), -1.0), 1.0) * chance * (1.0 - chance)


@inline
def _book(debts: np.ndarray, k: int, added: Any) -> None:
    store(debts, (k,), minimum(maximum(load(debts, (k,)) + added, -MOST_DEBT), MOST_DEBT))


@inline
def _repay_thresholds(cdf: np.ndarray, kriged: np.ndarray, debts: np.ndarray) -> None:
    running = like(cdf, 0.0)
    for k in range(len(cdf)):
        running = maximum(running, _repaid(load(cdf, (k,)), debts, k))
        store(cdf, (k,), running)
        _book(debts, k, running - load(kriged, (k,)))


@inline
def _repay_categories(
    chances: np.ndarray, kriged: np.ndarray, debts: np.ndarray, shares: np.ndarray
) -> None:
    """Leaves the chances cumulated. A kriged total other than 1 is no category's debt."""
    total, excess = like(chances, 0.0), like(chances, -1.0)
    for k in range(len(chances)):
        chance = _repaid(minimum(maximum(load(chances, (k,)), 0.0), 1.0), debts, k) + 1e-12
        store(chances, (k,), chance)
        total += chance
        excess += load(kriged, (k,))
    running = like(chances, 0.0)
    for k in range(len(chances)):
        chance = load(chances, (k,)) / total
        _book(debts, k, chance + excess * shares[k] - load(kriged, (k,)))
        running += chance
        store(chances, (k,), running)
