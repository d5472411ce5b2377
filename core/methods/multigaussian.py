"""Multi-Gaussian kriging: the local distributions that kriged normal scores imply."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..distributions import Histogram, normal_scores
from ..distributions.gaussian import BackTransformed, Normal
from ..kriging import Kriging
from ..messages import tr
from ..models import Model, SavedModel
from ..samples import Samples
from ..search import Neighbourhood
from ..validation import Prediction
from ..variograms import fit_model
from .data import Data, Rows, Where
from .protocol import Fitted
from .thresholds import DistributionMethod
from .variogram import chosen_model, less_errors

# Thresholds cost no kriging here, so they can be close enough to keep each distribution's shape.
_THRESHOLD_SCORES = np.linspace(-3, 3, 25)
_LEAST_SIGNAL = 0.05  # of the scores' variance, however large the errors


@dataclass(frozen=True)
class MultiGaussianMethod(DistributionMethod):
    """`model` is that of the normal scores, which are kriged about 0 unless `ordinary`."""

    model: Model | str | None = None
    neighbourhood: Neighbourhood = Neighbourhood()
    ordinary: bool = False

    @property
    def title(self) -> str:
        return tr("Multi-Gaussian kriging")

    @property
    def uses(self) -> set[str]:
        return {"errors"}

    def _fit(self, data: Data) -> FittedMultiGaussian:
        histogram, noise = self.histogram(data), None
        scores = data.samples.with_values(normal_scores(data.declustered, histogram))
        if data.errors is not None:
            noise = _score_errors(data.samples.values, data.errors, histogram)
        model = chosen_model(self.model, lambda: less_errors(fit_model(scores, sill=1.0), noise))
        model.require_bounded()
        error = 0.0 if noise is None else float(noise.mean())
        return FittedMultiGaussian(data, self, model, histogram, scores, noise, error)

    def _automatic_limits(self, data: Data) -> np.ndarray:
        values = data.samples.values
        chosen = self.histogram(data).quantile(ndtr(_THRESHOLD_SCORES))
        inside = chosen[(chosen >= values.min()) & (chosen < values.max())]
        asked = [] if self.cutoff is None else [self.cutoff]
        return np.unique([*(inside if len(inside) else [values.min()]), *asked])


@dataclass(frozen=True, eq=False)
class FittedMultiGaussian(Fitted):
    """`noise` holds each score's error variance, and `error` their mean over all samples."""

    method: MultiGaussianMethod
    model: Model
    histogram: Histogram
    scores: Samples
    noise: np.ndarray | None
    error: float

    def at(self, targets: Where) -> BackTransformed:
        kriged = self._kriging.at(self.data.locate(targets)[0])
        scores = Normal(kriged.estimate, np.sqrt(kriged.variance))
        return BackTransformed(scores, self.histogram, self.method.neighbourhood.smooth)

    def subset(self, rows: Rows) -> FittedMultiGaussian:
        kept = np.arange(len(self.data))[rows]
        noise = None if self.noise is None else self.noise[kept]
        scores = self.scores.subset(kept)
        return replace(self, data=self.data.subset(kept), scores=scores, noise=noise)

    def as_measured(self, prediction: Prediction) -> Prediction:
        if not (self.error and isinstance(prediction, BackTransformed)):
            return prediction
        spread = np.sqrt(prediction.scores.variance() + self.error)
        return replace(prediction, scores=Normal(prediction.scores.centre, spread))

    def saved(self) -> SavedModel:
        return SavedModel(self.model, transform="normal score")

    @property
    def signal(self) -> Model:
        """The model, with the part of the scores' unit variance that is not error."""
        return self.model.with_sill(max(1 - self.error, _LEAST_SIGNAL))

    @cached_property
    def _kriging(self) -> Kriging:
        mean = None if self.method.ordinary else 0.0
        return Kriging(
            self.scores, self.signal, self.method.neighbourhood, mean=mean, errors=self.noise
        )


def _score_errors(values: np.ndarray, errors: np.ndarray, histogram: Histogram) -> np.ndarray:
    """From the span of the scores over one deviation of error to either side."""
    rarest, deviations = 0.5 / len(values), np.sqrt(errors)
    ends = histogram.cdf([values - deviations, values + deviations])
    low, high = ndtri(ends.clip(rarest, 1 - rarest))
    return np.asarray(((high - low) / 2) ** 2)
