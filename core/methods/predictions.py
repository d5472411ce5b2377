"""What the methods predict, beyond the distributions of `core.distributions`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..distributions import LocalDistributions
from ..distributions.gaussian import Lognormal, Normal
from ..kriging import Estimate, OrderCorrections
from ..validation import Prediction
from .bounds import Bounds


@dataclass(frozen=True, eq=False)
class Estimated:
    """An estimate whose error is taken as Gaussian, or whose truth as `lognormal`.

    `details` holds whatever else the method found at each target. Whatever would lie beyond the
    `bounds` lies on them.
    """

    moments: Estimate
    lognormal: bool = False
    details: Mapping[str, np.ndarray] = field(default_factory=dict)
    bounds: Bounds = Bounds()

    def mean(self) -> np.ndarray:
        return self.bounds.clip(self.moments.estimate)

    def variance(self) -> np.ndarray:
        return self.moments.variance

    def quantile(self, probability: float) -> np.ndarray:
        return self.bounds.clip(self._shape.quantile(probability))

    def exceedance(self, cutoff: float) -> np.ndarray:
        chance = self._shape.exceedance(cutoff)
        if self.bounds.lowest <= cutoff < self.bounds.highest:
            return chance
        return np.where(np.isnan(chance), np.nan, float(cutoff < self.bounds.lowest))

    def widened(self, variance: float) -> Estimated:
        return replace(self, moments=Estimate(self.moments.estimate, self.variance() + variance))

    @cached_property
    def _shape(self) -> Normal | Lognormal:
        if self.lognormal:
            return Lognormal.with_moments(self.moments.estimate, self.variance())
        return Normal(self.moments.estimate, np.sqrt(self.variance()))


@dataclass(frozen=True, eq=False)
class CorrectedDistributions(LocalDistributions):
    """Kriged indicators, with what it took to put them in order."""

    corrections: OrderCorrections


def cdf_of(prediction: Prediction, thresholds: np.ndarray) -> np.ndarray:
    """P(Z <= threshold), as (thresholds, *the targets' shape)."""
    if isinstance(prediction, LocalDistributions) and np.array_equal(
        prediction.thresholds, thresholds
    ):
        return prediction.cdf
    if callable(own := getattr(prediction, "cdf", None)):
        return np.asarray(own(thresholds))
    return np.array([1 - prediction.exceedance(limit) for limit in thresholds])
