"""The model of a variable's indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError
from .model import Model

MAX_THRESHOLDS = 99


@dataclass(frozen=True, eq=False, init=False)
class IndicatorModel:
    """Rising thresholds, the share p of values at most each, and each indicator's variogram.

    Give one model for all thresholds, or one each. Sills are rescaled to p(1 - p). An indicator
    whose p is 0 or 1 is constant, and its model, with a token sill, plays no part.
    """

    thresholds: np.ndarray
    proportions: np.ndarray
    models: tuple[Model, ...]

    def __init__(
        self, thresholds: ArrayLike, proportions: ArrayLike, models: Model | Sequence[Model] | str
    ) -> None:
        limits = np.atleast_1d(np.asarray(thresholds, dtype=float))
        shares = np.atleast_1d(np.asarray(proportions, dtype=float))
        if limits.ndim != 1 or not 1 <= len(limits) <= MAX_THRESHOLDS:
            raise InputError(
                "Give 1 to {limit} thresholds, not {count}.",
                limit=MAX_THRESHOLDS,
                count=limits.size,
            )
        if not (np.isfinite(limits).all() and (np.diff(limits) > 0).all()):
            raise InputError("Thresholds must be distinct numbers in rising order.")
        if shares.shape != limits.shape or not (np.diff(shares, prepend=0, append=1) >= 0).all():
            raise InputError("Each threshold needs a proportion from 0 to 1, in rising order.")
        if isinstance(models, str):
            models = Model.parse_several(models)
        given = [models] if isinstance(models, Model) else list(models)
        if len(given) not in (1, len(limits)):
            raise InputError(
                "There are {models} models for {thresholds} thresholds. Give one model for all, "
                "or one for each, separated by |.",
                models=len(given),
                thresholds=len(limits),
            )
        for model in given:
            model.require_bounded()
        sills = np.maximum(shares * (1 - shares), 1e-12)
        scaled = (given[k % len(given)].with_sill(float(sill)) for k, sill in enumerate(sills))
        object.__setattr__(self, "thresholds", limits)
        object.__setattr__(self, "proportions", shares)
        object.__setattr__(self, "models", tuple(scaled))

    def __len__(self) -> int:
        return len(self.thresholds)

    def __str__(self) -> str:
        return " | ".join(map(str, self.models))

    @property
    def varies(self) -> np.ndarray:
        """For each threshold, whether values lie on both sides of it."""
        return (self.proportions > 0) & (self.proportions < 1)

    def median(self) -> IndicatorModel:
        """With the model of the threshold nearest the median at every threshold."""
        middle = self.models[int(np.argmin(np.abs(self.proportions - 0.5)))]
        return IndicatorModel(self.thresholds, self.proportions, middle)

    def indicators(self, values: np.ndarray) -> np.ndarray:
        """(K, n): 1 where a value is at most the threshold, else 0."""
        return (values <= self.thresholds[:, None]).astype(float)
