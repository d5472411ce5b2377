"""Indicator kriging of categories."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import entr

from .indicator import ClassKriging
from .targets import Targets


@dataclass(frozen=True, eq=False)
class CategoryProbabilities:
    """`probabilities` (categories, *shape) sum to 1, or are NaN where there is no estimate."""

    probabilities: np.ndarray

    def most_likely(self) -> np.ndarray:
        """The category's number, from 1. A draw goes to the first."""
        best = self.probabilities.round(9).argmax(axis=0) + 1.0
        return np.where(np.isnan(self.probabilities[0]), np.nan, best)

    def entropy(self) -> np.ndarray:
        """Shannon's, scaled from 0 for a sure category to 1 where all are equally likely."""
        return np.asarray(entr(self.probabilities).sum(axis=0) / np.log(len(self.probabilities)))


class CategoryKriging(ClassKriging):
    """As `IndicatorKriging`, for a CategoryModel and samples whose values are 1, 2, ..."""

    def at(self, targets: Targets, priors: np.ndarray | None = None) -> CategoryProbabilities:
        """Probabilities are clipped to 0..1 and scaled to sum to 1, as in GSLIB."""
        kriged = self.uncorrected(targets, priors).clip(0, 1)
        nothing = kriged.sum(axis=0) == 0
        kriged[:, nothing] = self._model.proportions[:, None]
        return CategoryProbabilities(kriged / kriged.sum(axis=0))
