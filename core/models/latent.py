"""The model of ordered indicator simulation."""

from __future__ import annotations

import numpy as np

from .by_class import ByThreshold


class LatentModel(ByThreshold):
    """For each threshold, the variogram of a Gaussian field whose excursions are its indicator.

    Give one model for all thresholds, or one each. Sills are rescaled to 1.
    """

    def _sills(self) -> np.ndarray:
        return np.ones(len(self))
