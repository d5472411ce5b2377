"""Cokriging with a secondary variable that is known at every target (Babak 2008, chapter 5).

Under these two models, the cokriging weights follow in closed form from those of simple kriging.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_secondary
from ..messages import InputError
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..secondary import check_correlation
from .linear import Estimate, Kriging
from .targets import LeaveOneOut, Targets


class CollocatedCokriging:
    """Intrinsic collocated cokriging (5.2), or else collocated under Markov model I (2.31).

    `secondary` is the secondary variable at the samples, scaled to a mean of 0 and a variance
    of 1. The primary variable's variance is the model's sill, and its mean the samples' weighted
    one unless `mean` is given.
    """

    def __init__(
        self,
        samples: Samples,
        model: Model,
        secondary: ArrayLike,
        correlation: float,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        mean: float | None = None,
        intrinsic: bool = True,
    ) -> None:
        check_correlation(correlation)
        self._at_samples = as_secondary(secondary, len(samples))
        self._correlation, self._intrinsic = correlation, intrinsic
        self._mean = samples.mean if mean is None else mean
        self._sill, self._slope = model.sill, correlation * math.sqrt(model.sill)
        residuals = samples.values - self._mean - intrinsic * self._slope * self._at_samples
        self._kriging = Kriging(samples.with_values(residuals), model, neighbourhood, mean=0.0)

    def at(self, targets: Targets, secondary: ArrayLike | None = None) -> Estimate:
        """`secondary` has the targets' shape, with NaN where it is unknown."""
        if secondary is None and isinstance(targets, LeaveOneOut):
            secondary = self._at_samples
        simple, scores = self._kriging.at(targets), np.asarray(secondary, dtype=float)
        if scores.shape != simple.estimate.shape:
            raise InputError("The secondary variable needs a value at every target.")
        predicted, squared = self._slope * scores, self._correlation**2
        if self._intrinsic:
            estimate, variance = simple.estimate + predicted, (1 - squared) * simple.variance
        else:
            # The collocated value informs through the part of it that the samples do not predict.
            unknown = simple.variance / self._sill
            gain = unknown / (1 - squared * (1 - unknown))
            estimate = simple.estimate + gain * (predicted - squared * simple.estimate)
            variance = simple.variance * (1 - squared * gain)
        return Estimate(self._mean + estimate, np.where(np.isnan(estimate), np.nan, variance))
