"""The global distribution of a variable, as a piecewise linear cdf."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError
from ..samples import Samples
from .tails import TAILS, lower_tail, upper_tail

_MAX_KNOTS = 2000
_THINNED_STEPS = 200


@dataclass(frozen=True, eq=False)
class Histogram:
    """A cdf that runs straight between knots. Two knots at one value make a jump."""

    values: np.ndarray
    probabilities: np.ndarray

    def __post_init__(self) -> None:
        values = np.ascontiguousarray(self.values, dtype=float)
        probabilities = np.ascontiguousarray(self.probabilities, dtype=float)
        if not (
            values.ndim == 1
            and values.shape == probabilities.shape
            and len(values) >= 2
            and np.isfinite(values).all()
            and (np.diff(values) >= 0).all()
            and (np.diff(probabilities) >= 0).all()
            and probabilities[0] == 0
            and probabilities[-1] == 1
        ):
            raise InputError(
                "A histogram needs ascending values, and as many probabilities rising from 0 to 1."
            )
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "probabilities", probabilities)

    @classmethod
    def of(
        cls,
        samples: Samples,
        *,
        minimum: float | None = None,
        maximum: float | None = None,
        tail: str = "exponential",
    ) -> Histogram:
        """The histogram of weighted samples, with tails out to `minimum` and `maximum`.

        Only the tails move its mean away from the weighted mean. Tied values stay jumps, so
        zeros stay zeros. Without bounds the tails follow the spacing of the outermost samples,
        and never cross zero.
        """
        if tail not in TAILS:
            raise InputError(
                "Unknown tail '{tail}'. Choose one of: {choices}.",
                tail=tail,
                choices=", ".join(TAILS),
            )
        _check_bounds(samples.values, minimum, maximum)
        values, masses, counts = tally(samples)
        cumulative = np.concatenate([[0.0], np.cumsum(masses)])

        # A lone sample spreads half its mass to either side. Neighbours meet at their weighted
        # mean, which is the one place where their shifts of the overall mean cancel.
        spread = np.where(counts == 1, masses / 2, 0.0)
        down, up = spread.copy(), spread.copy()
        if minimum is not None:
            down[0] = masses[0] / (2 * counts[0])
        if maximum is not None:
            up[-1] = masses[-1] / (2 * counts[-1])
        pair = up[:-1] + down[1:]
        share = np.divide(down[1:], pair, out=np.zeros_like(pair), where=pair > 0)
        meeting = np.where(share < 1, values[:-1] + share * np.diff(values), values[1:])
        left = cumulative[:-1] + down
        right = np.where((counts == 1) & (up == down), left, cumulative[1:] - up)
        body = np.column_stack([values, values, np.append(meeting, 0.0)]).ravel()[:-1]
        levels = np.column_stack([left, right, cumulative[1:]]).ravel()[:-1]

        low, below = lower_tail(values, minimum, tail)
        high, above = upper_tail(values, maximum, tail)
        knots = np.concatenate([low, body, high])
        levels = np.concatenate([down[0] * below, levels, cumulative[-1] - up[-1] * above])
        knots, levels = _tidy(knots, levels / cumulative[-1])
        if len(knots) > _MAX_KNOTS:
            knots, levels = _tidy(*_thin(knots, levels))
        return cls(knots, levels)

    @property
    def mean(self) -> float:
        return float(np.diff(self.probabilities) @ (self.values[:-1] + self.values[1:]) / 2)

    @property
    def variance(self) -> float:
        centred = self.values - self.mean
        start, end = centred[:-1], centred[1:]
        return float(np.diff(self.probabilities) @ (start**2 + start * end + end**2) / 3)

    def cdf(self, value: ArrayLike, *, strict: bool = False) -> np.ndarray:
        """P(Z <= value), or P(Z < value) if `strict`."""
        return _interpolate(value, self.values, self.probabilities, before_jumps=strict)

    def quantile(self, probability: ArrayLike) -> np.ndarray:
        """The smallest value whose cdf reaches `probability`."""
        return _interpolate(probability, self.probabilities, self.values, before_jumps=True)

    def between(self, lower: float, upper: float) -> Histogram:
        """The distribution given lower < Z <= upper: uniform, if that range holds no mass."""
        start, end = self.cdf([lower, upper])
        if end <= start:
            finite = [bound for bound in (lower, upper) if np.isfinite(bound)]
            ends = np.array([np.nextafter(finite[0], upper), finite[-1]])
            return Histogram(np.sort(ends), np.array([0.0, 1.0]))
        inside = (self.values > lower) & (self.values <= upper)
        first, last = max(lower, self.values[0]), min(upper, self.values[-1])
        values = np.concatenate([[first], self.values[inside], [last]])
        levels = np.concatenate([[start], self.probabilities[inside], [end]])
        return Histogram(*_tidy(values, (levels - start) / (end - start)))


def tally(samples: Samples) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct values that carry weight, each one's share of it, and how often each occurs."""
    weighted = samples.weights > 0
    values, index, counts = np.unique(
        samples.values[weighted], return_inverse=True, return_counts=True
    )
    masses = np.bincount(index, samples.weights[weighted])
    return values, masses / masses.sum(), counts


def _check_bounds(values: np.ndarray, minimum: float | None, maximum: float | None) -> None:
    if minimum is not None and not -np.inf < minimum <= values.min():
        raise InputError(
            "The minimum value {minimum} must be a number no greater than the lowest sample, "
            "{lowest}. Lower it, or leave it empty.",
            minimum=float(minimum),
            lowest=float(values.min()),
        )
    if maximum is not None and not values.max() <= maximum < np.inf:
        raise InputError(
            "The maximum value {maximum} must be a number no less than the highest sample, "
            "{highest}. Raise it, or leave it empty.",
            maximum=float(maximum),
            highest=float(values.max()),
        )


def _interpolate(at: ArrayLike, x: np.ndarray, y: np.ndarray, before_jumps: bool) -> np.ndarray:
    """Like np.interp, which leaves open what happens at a repeated x."""
    at = np.asarray(at, dtype=float)
    found = np.searchsorted(x, at, side="left" if before_jumps else "right")
    start, end = np.maximum(found - 1, 0), np.minimum(found, len(x) - 1)
    width = x[end] - x[start]
    share = (np.clip(at, x[0], x[-1]) - x[start]) / np.where(width > 0, width, 1.0)
    return np.where(share >= 1, y[end], y[start] + share * (y[end] - y[start]))


def _tidy(values: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Undo rounding errors in the order, and drop knots that say nothing."""
    values = np.maximum.accumulate(values)
    levels = np.maximum.accumulate(np.clip(levels, 0.0, 1.0))
    levels[0], levels[-1] = 0.0, 1.0
    used = slice(np.searchsorted(levels, 0.0, side="right") - 1, np.searchsorted(levels, 1.0) + 1)
    values, levels = values[used], levels[used]
    new = np.concatenate([[True], (np.diff(values) > 0) | (np.diff(levels) > 0)])
    values, levels = values[new], levels[new]
    bends = np.concatenate([[True], values[2:] > values[:-2], [True]])
    return values[bends], levels[bends]


def _thin(values: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep a few hundred knots: with the heavy ties, the wide gaps, the tails and the mean."""
    rare = np.geomspace(1e-7, 0.05, 40)
    marks = np.concatenate([np.linspace(0, 1, _THINNED_STEPS + 1), rare, 1 - rare])
    mass, width = np.diff(levels), np.diff(values)
    notable = np.flatnonzero(
        ((width == 0) & (mass > 0.2 / _THINNED_STEPS)) | (width > np.ptp(values) / _THINNED_STEPS)
    )
    kept = np.unique(np.concatenate([np.searchsorted(levels, marks), notable, notable + 1]))

    # Each merged stretch gets one more knot, at its mean, at the height that preserves that mean.
    start, stretch, total = values[kept[:-1]], np.diff(values[kept]), np.diff(levels[kept])
    middle = values[:-1] - np.repeat(start, np.diff(kept)) + width / 2
    moment = np.add.reduceat(mass * middle, kept[:-1])
    needed = (np.diff(kept) > 1) & (total * stretch > 0)
    share = np.divide(moment, total * stretch, out=np.zeros_like(moment), where=needed)
    where = np.flatnonzero(needed) + 1
    return (
        np.insert(values[kept], where, (start + share * stretch)[needed]),
        np.insert(levels[kept], where, (levels[kept[1:]] - share * total)[needed]),
    )
