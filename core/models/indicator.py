"""The model of a variable's indicators."""

from __future__ import annotations

import numpy as np

from .by_class import ByThreshold


class IndicatorModel(ByThreshold):
    """Rising thresholds, the share p of values at most each, and each indicator's variogram.

    Give one model for all thresholds, or one each. Sills are rescaled to p(1 - p). An indicator
    whose p is 0 or 1 is constant, and its model, with a token sill, plays no part.
    """

    def median(self) -> IndicatorModel:
        """With the model of the threshold nearest the median at every threshold."""
        middle = self.models[int(np.argmin(np.abs(self.proportions - 0.5)))]
        return IndicatorModel(self.thresholds, self.proportions, middle)

    def indicators(self, values: np.ndarray) -> np.ndarray:
        """(K, n): 1 where a value is at most the threshold, else 0."""
        return (values <= self.thresholds[:, None]).astype(float)
