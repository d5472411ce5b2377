"""Uncertainty as the overlap of several distributions (Babak 2008, chapter 4).

The overlap's density is the least of theirs, divided by its `area`. That is 1 where they agree,
and falls to 0 as they part. Where they do not meet at all, there is no overlap, and NaN.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import InputError
from .gaussian import Normal
from .histogram import Histogram
from .local import LocalDistributions

# Standard scores beyond which a normal distribution has no mass in double precision.
_FAR = 38.0
_LEAST_AREA = 1e-200
# A deviation this small beside the values is the rounding of 0, at a sample. Values that were
# stored in single precision agree to the second share.
_CERTAIN, _AGREED = 1e-12, 1e-6


@dataclass(frozen=True, eq=False)
class NormalOverlap:
    """Exact: between the points where two densities cross, it is a piece of one normal.

    Each piece (first axis) runs from `low` to `high`, in standard scores of its own normal.
    """

    centre: np.ndarray
    deviation: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, normals: Sequence[Normal]) -> NormalOverlap:
        _require_several(normals)
        centres = np.array([each.centre for each in normals], dtype=float)
        deviations = np.array([each.deviation for each in normals], dtype=float)
        size = np.abs(centres).max(axis=0) + deviations.max(axis=0) + 1e-100
        # A value that all know for certain is one value, however it was rounded.
        certain = (np.maximum(deviations, np.ptp(centres, axis=0)) <= _AGREED * size).all(axis=0)
        certain &= deviations.min(axis=0) <= np.ptp(centres, axis=0) / 10 + _CERTAIN * size
        centres = np.where(certain, centres[0], centres)
        deviations = np.maximum(np.where(certain, 0.0, deviations), _CERTAIN * size)
        origin = np.take_along_axis(centres, deviations.argmin(axis=0)[None], axis=0)[0]
        centres = centres - origin

        first = (centres - _FAR * deviations).max(axis=0)
        last = np.maximum((centres + _FAR * deviations).min(axis=0), first)
        pairs = combinations(zip(centres, deviations), 2)
        crossings = [root for a, b in pairs for root in _crossings(*a, *b)]
        edges = np.sort(np.fmin(np.fmax([first, *crossings, last], first), last), axis=0)
        middles = (edges[:-1] + edges[1:]) / 2
        rarity = [((middles - m) / s) ** 2 / 2 + np.log(s) for m, s in zip(centres, deviations)]
        lowest = np.argmax(rarity, axis=0)
        centre, deviation = (np.take_along_axis(v, lowest, axis=0) for v in (centres, deviations))
        low, high = (edges[:-1] - centre) / deviation, (edges[1:] - centre) / deviation
        return cls(centre + origin, deviation, low, high)

    @cached_property
    def area(self) -> np.ndarray:
        return np.minimum(self._masses.sum(axis=0), 1.0)

    def mean(self) -> np.ndarray:
        pieces = self._masses * self.centre + self.deviation * self._first_moments
        return np.asarray(pieces.sum(axis=0) / self._total)

    def variance(self) -> np.ndarray:
        shift = self.centre - self.mean()
        second = self._masses + self.low * _density(self.low) - self.high * _density(self.high)
        pieces = self._masses * shift**2 + 2 * shift * self.deviation * self._first_moments
        return np.maximum((pieces + self.deviation**2 * second).sum(axis=0) / self._total, 0.0)

    def exceedance(self, cutoff: float) -> np.ndarray:
        start = np.clip((cutoff - self.centre) / self.deviation, self.low, self.high)
        return np.clip(_mass(start, self.high).sum(axis=0) / self._total, 0.0, 1.0)

    def quantile(self, probability: float) -> np.ndarray:
        ends = self._masses.cumsum(axis=0)
        piece = np.argmax(ends >= probability * ends[-1], axis=0)[None]
        centre, deviation, low, high, below = (
            np.take_along_axis(each, piece, axis=0)[0]
            for each in (self.centre, self.deviation, self.low, self.high, ends - self._masses)
        )
        side = np.where(low > 0, -1.0, 1.0)
        level = ndtr(side * low) + side * (probability * self._total - below)
        return np.asarray(centre + deviation * np.clip(side * ndtri(level.clip(0, 1)), low, high))

    @cached_property
    def _masses(self) -> np.ndarray:
        return _mass(self.low, self.high)

    @cached_property
    def _first_moments(self) -> np.ndarray:
        return np.asarray(_density(self.low) - _density(self.high))

    @cached_property
    def _total(self) -> np.ndarray:
        return np.where(self.area > _LEAST_AREA, self._masses.sum(axis=0), np.nan)


@dataclass(frozen=True, eq=False)
class ClassOverlap(LocalDistributions):
    """Class by class. Exact for distributions that share their histogram and these thresholds."""

    area: np.ndarray

    @classmethod
    def of(
        cls,
        distributions: Sequence[LocalDistributions | Normal],
        thresholds: np.ndarray,
        histogram: Histogram,
    ) -> ClassOverlap:
        _require_several(distributions)
        shares = [
            -np.diff([each.exceedance(limit) for limit in thresholds], axis=0, prepend=1, append=0)
            for each in distributions
        ]
        common = np.maximum(np.min(shares, axis=0), 0.0).cumsum(axis=0)
        # Stored probabilities have single precision, so a smaller area is only their rounding.
        total = np.where(common[-1] > _AGREED, common[-1], np.nan)
        return cls(thresholds, common[:-1] / total, histogram, np.minimum(common[-1], 1.0))


def _crossings(m: np.ndarray, s: np.ndarray, n: np.ndarray, t: np.ndarray) -> list[np.ndarray]:
    """Where two normal densities are equal. One that does not exist is infinite or NaN."""
    gap, ratio = (n - m) / s, t / s
    square, constant = ratio**2 - 1, -(gap**2) - 2 * ratio**2 * np.log(ratio)
    # In the first one's standard scores: square z² + 2 gap z + constant = 0, without cancelling.
    root = ratio * np.sqrt(gap**2 + 2 * square * np.log(ratio))
    larger = -(gap + np.copysign(root, gap))
    with np.errstate(divide="ignore", invalid="ignore"):
        return [m + s * larger / square, m + s * constant / larger]


def _mass(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """From the nearer tail, which keeps the digits of a piece far out."""
    side = np.where(low > 0, -1.0, 1.0)
    return np.asarray(np.abs(ndtr(side * high) - ndtr(side * low)))


def _density(score: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi))


def _require_several(distributions: Sequence[object]) -> None:
    if len(distributions) < 2:
        raise InputError("An overlap needs at least two distributions.")
