"""Local distributions that are Gaussian, as they are or before a transform.

They answer the questions of `local.LocalDistributions` that validation and maps ask.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from .histogram import Histogram
from .moments import MomentTable
from .transform import back_transform

# Even steps, since a histogram's corners would spoil Gauss-Hermite quadrature.
_NODES = np.linspace(-4.8, 4.8, 65)
_SHARES = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
# A kriging variance this small is the rounding error of 0, at a sample.
_CERTAIN = 1e-6


@dataclass(frozen=True, eq=False)
class Normal:
    centre: np.ndarray
    deviation: np.ndarray

    def mean(self) -> np.ndarray:
        return self.centre

    def variance(self) -> np.ndarray:
        return self.deviation**2

    def quantile(self, probability: float) -> np.ndarray:
        return np.asarray(self.centre + self.deviation * ndtri(probability))

    def exceedance(self, cutoff: float) -> np.ndarray:
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = ndtr((self.centre - cutoff) / self.deviation)
        return np.where(self.deviation == 0, self.centre > cutoff, chance)


@dataclass(frozen=True, eq=False)
class Lognormal:
    logarithms: Normal

    @classmethod
    def with_moments(cls, mean: np.ndarray, variance: np.ndarray) -> Lognormal:
        spread = np.log1p(variance / mean**2)
        return cls(Normal(np.log(mean) - spread / 2, np.sqrt(spread)))

    def mean(self) -> np.ndarray:
        return np.exp(self.logarithms.centre + self.logarithms.variance() / 2)

    def variance(self) -> np.ndarray:
        return np.asarray(self.mean() ** 2 * np.expm1(self.logarithms.variance()))

    def quantile(self, probability: float) -> np.ndarray:
        return np.exp(self.logarithms.quantile(probability))

    def exceedance(self, cutoff: float) -> np.ndarray:
        return self.logarithms.exceedance(np.log(cutoff) if cutoff > 0 else -np.inf)


@dataclass(frozen=True, eq=False)
class BackTransformed:
    """Gaussian `scores`, seen through the normal-score transform of a histogram.

    A sum over a few nodes leaves faint terraces in a map of the mean, where the histogram has ties
    or gaps. With `smooth`, the moments come from a finely integrated table instead.
    """

    scores: Normal
    histogram: Histogram
    smooth: bool = False

    def mean(self) -> np.ndarray:
        if self.smooth:
            return MomentTable.of(self.histogram).mean(self.scores.centre, self.scores.deviation)
        return self._expected(lambda values: values)

    def variance(self) -> np.ndarray:
        if self.smooth:
            return MomentTable.of(self.histogram).variance(
                self.scores.centre, self.scores.deviation
            )
        mean = self.mean()
        return self._expected(lambda values: (values - mean) ** 2)

    def quantile(self, probability: float) -> np.ndarray:
        return back_transform(self.scores.quantile(probability), self.histogram)

    def exceedance(self, cutoff: float) -> np.ndarray:
        limit = ndtri(self.histogram.cdf(cutoff))
        # At a sample that equals the cutoff, rounding must not toss a coin.
        certain = self.scores.deviation < _CERTAIN
        above = self.scores.centre > limit + _CERTAIN
        return np.where(certain, above, self.scores.exceedance(limit))

    def _expected(self, function: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        total = np.zeros(self.scores.centre.shape)
        for node, share in zip(_NODES, _SHARES):
            scores = self.scores.centre + node * self.scores.deviation
            total += share * function(back_transform(scores, self.histogram))
        return total
