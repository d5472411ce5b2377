"""Multi-Gaussian kriging: the local distributions that kriged normal scores imply."""

from __future__ import annotations

import numpy as np

from ..distributions import Histogram, normal_scores
from ..distributions.gaussian import BackTransformed, Normal
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from .linear import Kriging
from .targets import Targets


class MultiGaussianKriging:
    """`model` is that of the normal scores under `histogram`, and is rescaled to a sill of 1."""

    def __init__(
        self,
        samples: Samples,
        model: Model,
        histogram: Histogram,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        ordinary: bool = False,
    ) -> None:
        model.require_bounded()
        scores = samples.with_values(normal_scores(samples, histogram))
        mean = None if ordinary else 0.0
        self._kriging = Kriging(scores, model.with_sill(1.0), neighbourhood, mean=mean)
        self._histogram = histogram

    def at(self, targets: Targets) -> BackTransformed:
        kriged = self._kriging.at(targets)
        return BackTransformed(Normal(kriged.estimate, np.sqrt(kriged.variance)), self._histogram)
