"""Soft data: intervals, bounds and local prior distributions (Journel 1989, Lesson IV)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .checks import as_numbers, as_points
from .messages import InputError
from .samples import Samples


@dataclass(frozen=True, eq=False)
class SoftData:
    """Places (m, 2 or 3) where lower < value <= upper. Make it with `intervals` or `priors`.

    `priors_at` (K, m) holds the places' own probabilities, one row per threshold or category of
    the model that it is used with. It is NaN at a plain interval, and has no rows if all are.
    """

    coordinates: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    priors_at: np.ndarray

    @classmethod
    def intervals(cls, coordinates: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> SoftData:
        """A bound that is infinite or NaN is open."""
        points = as_points(coordinates)
        bounds = [as_numbers(each) for each in (lower, upper)]
        if any(each.shape not in ((), (len(points),)) for each in bounds):
            raise InputError(
                "Give one lower and one upper bound for all {count} places, or for each.",
                count=len(points),
            )
        low, high = (np.full(len(points), each) for each in bounds)
        low[np.isnan(low)], high[np.isnan(high)] = -np.inf, np.inf
        if (low > high).any():
            raise InputError(
                "{count} interval(s) have a lower bound above the upper one.",
                count=int((low > high).sum()),
            )
        low = np.where(low == high, np.nextafter(low, -np.inf), low)
        return cls(points, low, high, np.empty((0, len(points))))

    @classmethod
    def priors(cls, coordinates: ArrayLike, probabilities: ArrayLike) -> SoftData:
        """From (K, m): P(value <= threshold), or the probability of each category."""
        unbounded = cls.intervals(coordinates, -np.inf, np.inf)
        given = np.atleast_2d(as_numbers(probabilities))
        if given.shape[1:] != (len(unbounded),) or not ((given >= 0) & (given <= 1)).all():
            raise InputError("Each prior distribution needs all its probabilities, from 0 to 1.")
        return replace(unbounded, priors_at=given)

    def __len__(self) -> int:
        return len(self.coordinates)

    def __add__(self, other: SoftData) -> SoftData:
        rows = max(len(self.priors_at), len(other.priors_at))
        return SoftData(
            np.vstack([self.coordinates, other.coordinates]),
            np.concatenate([self.lower, other.lower]),
            np.concatenate([self.upper, other.upper]),
            np.hstack([self.probabilities(rows), other.probabilities(rows)]),
        )

    @property
    def has_prior(self) -> np.ndarray:
        return np.asarray(np.isfinite(self.priors_at).any(axis=0))

    def subset(self, rows: np.ndarray) -> SoftData:
        return SoftData(
            self.coordinates[rows], self.lower[rows], self.upper[rows], self.priors_at[:, rows]
        )

    def probabilities(self, count: int) -> np.ndarray:
        """`priors_at`, checked to have `count` rows."""
        if len(self.priors_at) == 0:
            return np.full((count, len(self)), np.nan)
        if len(self.priors_at) != count:
            raise InputError(
                "The prior distributions have {given} probabilities each, but {count} are needed: "
                "one for each threshold or category.",
                given=len(self.priors_at),
                count=count,
            )
        return self.priors_at

    def indicators(self, thresholds: np.ndarray) -> np.ndarray:
        """(K, m): equations 32 and 33, with NaN where a threshold lies inside an interval."""
        priors = self.probabilities(len(thresholds))
        falling = (np.diff(priors, axis=0) < -1e-6).any(axis=0)
        if falling.any():
            raise InputError(
                "{count} prior distribution(s) fall from one threshold to the next. Give the "
                "chance of a value at most each threshold, from the lowest to the highest.",
                count=int(falling.sum()),
            )
        limits = np.asarray(thresholds, dtype=float)[:, None]
        return np.where(limits >= self.upper, 1.0, np.where(limits <= self.lower, 0.0, priors))


def all_places(samples: Samples | None, soft: SoftData | None, dimensions: int) -> np.ndarray:
    """The coordinates of the samples, and after them those of the soft data."""
    given = [each.coordinates for each in (samples, soft) if each is not None]
    if len({each.shape[1] for each in given}) > 1:
        raise InputError("Give heights for both the samples and the soft data, or for neither.")
    return np.vstack(given) if given else np.empty((0, dimensions))


def honoured_values(samples: Samples | None, places: np.ndarray) -> np.ndarray:
    """For each of `all_places`, the sample's value, or NaN at a soft datum."""
    values = np.full(len(places), np.nan)
    if samples is not None:
        values[: len(samples)] = samples.values
    return values
