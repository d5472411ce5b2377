"""Rising functions from a Gaussian score to a value, each kept as a table at even steps.

Beyond the samples they run straight on, so that no prediction can grow exponentially.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtri

from ..compiled import inline
from ..messages import InputError
from ..methods.data import Data

REACH, STEPS = 8.0, 64
SCORES = np.arange(-REACH * STEPS, REACH * STEPS + 1) / STEPS
# The share of samples tied at an end that shows a limit there, and the same at a known bound.
_PILE, _PILE_AT_BOUND = 0.1, 0.02
_MOST_KNOTS = 400


class Scale(Enum):
    VALUES = "values"
    NORMAL_SCORES = "normal scores"
    POWER = "power"


@inline
def look_up(tables: np.ndarray, scale: Any, score: float) -> float:
    position = (score + REACH) * STEPS
    index = np.uint32(min(max(position, 0.0), 2 * REACH * STEPS - 1))
    start = tables[scale, index]
    return float(start + (position - index) * (tables[scale, index + np.uint32(1)] - start))


def to_scores(table: np.ndarray, values: np.ndarray) -> np.ndarray:
    below = np.minimum(values - table[0], 0) / (table[1] - table[0])
    above = np.maximum(values - table[-1], 0) / (table[-1] - table[-2])
    return np.asarray(np.interp(values, table, SCORES) + (below + above) / STEPS)


@dataclass(frozen=True)
class Limits:
    """No value lies beyond these. Samples that are piled on one say only "this or beyond"."""

    lowest: float
    highest: float
    piled_low: bool
    piled_high: bool

    @classmethod
    def of(cls, data: Data, minimum: float | None, maximum: float | None) -> Limits:
        values, exact = data.samples.values, ~data.censored
        if minimum is not None and not minimum <= values.min():
            raise InputError(
                "The minimum value {minimum} must be a number no greater than the lowest sample, "
                "{lowest}. Lower it, or leave it empty.",
                minimum=float(minimum),
                lowest=float(values.min()),
            )
        if maximum is not None and not maximum >= values.max():
            raise InputError(
                "The maximum value {maximum} must be a number no less than the highest sample, "
                "{highest}. Raise it, or leave it empty.",
                maximum=float(maximum),
                highest=float(values.max()),
            )

        def limit(end: float, given: float | None, default: float) -> tuple[float, bool]:
            bound = default if given is None else float(given)
            tied = int(np.count_nonzero(exact & (values == end)))
            if end == bound:
                return bound, tied >= max(2, _PILE_AT_BOUND * len(values))
            piled = given is None and tied >= max(5, _PILE * len(values))
            return (float(end), True) if piled else (bound, False)

        lowest, piled_low = limit(values.min(), minimum, 0.0 if values.min() >= 0 else -np.inf)
        highest, piled_high = limit(values.max(), maximum, np.inf)
        return cls(lowest, highest, piled_low, piled_high)


@dataclass(frozen=True, eq=False)
class Ranking:
    """The distinct values, their normal scores, and the share that each has in a fit."""

    values: np.ndarray
    scores: np.ndarray
    masses: np.ndarray
    count: int
    plain: np.ndarray  # the table of the values themselves

    @classmethod
    def of(cls, data: Data, weights: np.ndarray, limits: Limits) -> Ranking:
        spread = _spread_censored(data, weights, limits)
        values, scores, masses = _ranked(spread, weights, limits)
        mean = weights @ spread
        plain = mean + np.sqrt(weights @ (spread - mean) ** 2) * SCORES
        return cls(values, scores, masses / masses.sum(), len(spread), plain)

    def normal_scores(self) -> np.ndarray:
        if len(self.values) < 3:
            return self.plain
        # Between close samples a histogram is noise, which the smoothing keeps out of the table.
        width = STEPS * 0.6 * self.count**-0.2
        smooth = gaussian_filter1d(through(self.scores, self.values), width, mode="nearest")
        inner = np.abs(SCORES) < REACH - 4.5 * width / STEPS
        return through(SCORES[inner], smooth[inner])


def _spread_censored(data: Data, weights: np.ndarray, limits: Limits) -> np.ndarray:
    """The values, with the censored ones spread over their intervals as the others are there."""
    values, censored = data.samples.values.copy(), np.flatnonzero(data.censored)
    if len(censored) == 0:
        return values
    lower, upper = (bound[censored] for bound in data.bounds)
    reach = np.ptp(values) / 4
    lower = np.maximum(lower, limits.lowest)
    upper = np.minimum(upper, limits.highest)
    lower = np.where(np.isfinite(lower), lower, np.minimum(upper, values.min()) - reach)
    upper = np.where(np.isfinite(upper), upper, np.maximum(lower, values.max()) + reach)
    shares = np.empty(len(censored))
    order = np.lexsort((*data.samples.coordinates[censored].T, upper, lower))
    shares[order] = (0.5 + np.arange(len(order)) * 0.6180339887) % 1 * 0.98 + 0.01
    values[censored] = lower + shares * (upper - lower)
    for _ in range(6):
        order = np.argsort(values)
        knots = np.concatenate([[lower.min()], values[order], [upper.max()]])
        knots = np.maximum.accumulate(np.minimum(knots, np.append(knots[1:], np.inf)))
        levels = np.concatenate([[0], np.cumsum(weights[order]) - weights[order] / 2, [1]])
        start, end = np.interp([lower, upper], knots, levels)
        drawn = np.interp(start + shares * (end - start), levels, knots)
        values[censored] = np.clip(drawn, lower, upper)
    return values


def _ranked(
    values: np.ndarray, weights: np.ndarray, limits: Limits
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct values, their normal scores, and the weight that each has in a fit."""
    distinct, which = np.unique(values, return_inverse=True)
    masses = np.bincount(which, weights)
    levels = np.cumsum(masses) - masses / 2
    one = 1 / len(values)
    if limits.piled_low and masses[0] > one:
        levels[0], masses[0] = masses[0] - one / 2, one
    if limits.piled_high and masses[-1] > one:
        levels[-1], masses[-1] = 1 - masses[-1] + one / 2, one
    scores = ndtri(levels)
    if len(distinct) > _MOST_KNOTS:
        marks = np.linspace(scores[0], scores[-1], _MOST_KNOTS)
        kept = np.unique(np.minimum(np.searchsorted(scores, marks), len(scores) - 1))
        return distinct[kept], scores[kept], np.add.reduceat(masses, kept)
    return distinct, scores, masses


def through(scores: np.ndarray, values: np.ndarray, stretch: float = 0.75) -> np.ndarray:
    """The table through these knots. Each tail keeps the slope of the last `stretch` of scores."""
    stretch = min(stretch, scores[-1] - scores[0])
    low, high = np.interp([scores[0] + stretch, scores[-1] - stretch], scores, values)
    table = np.interp(SCORES, scores, values)
    table += np.minimum(SCORES - scores[0], 0) * (low - values[0]) / stretch
    table += np.maximum(SCORES - scores[-1], 0) * (values[-1] - high) / stretch
    # Strictly rising, so that it has an inverse.
    return np.asarray(table + 1e-12 * np.abs(values).max() * SCORES)
