"""The model of ordered indicator simulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .indicator import IndicatorModel
from .model import Model


@dataclass(frozen=True, eq=False, init=False)
class LatentModel:
    """For each threshold, the variogram of a Gaussian field whose excursions are its indicator.

    Give one model for all thresholds, or one each. Sills are rescaled to 1.
    """

    thresholds: np.ndarray
    proportions: np.ndarray
    models: tuple[Model, ...]

    def __init__(
        self, thresholds: ArrayLike, proportions: ArrayLike, models: Model | Sequence[Model] | str
    ) -> None:
        if isinstance(models, str):
            models = Model.parse_several(models)
        given = [models] if isinstance(models, Model) else list(models)
        checked = IndicatorModel(thresholds, proportions, given)
        scaled = (given[k % len(given)].with_sill(1.0) for k in range(len(checked)))
        object.__setattr__(self, "thresholds", checked.thresholds)
        object.__setattr__(self, "proportions", checked.proportions)
        object.__setattr__(self, "models", tuple(scaled))

    def __len__(self) -> int:
        return len(self.thresholds)

    def __str__(self) -> str:
        return " | ".join(map(str, self.models))

    @property
    def varies(self) -> np.ndarray:
        """For each threshold, whether values lie on both sides of it."""
        return (self.proportions > 0) & (self.proportions < 1)
