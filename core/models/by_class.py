"""What the models share that have a variogram for each threshold or category."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_numbers, require_type
from ..messages import InputError
from .model import Model

MAX_THRESHOLDS = 99


class ByClass:
    proportions: np.ndarray

    def __len__(self) -> int:
        return len(self.proportions)

    @property
    def varies(self) -> np.ndarray:
        """For each indicator, whether it takes both of its values."""
        return (self.proportions > 0) & (self.proportions < 1)

    def _sills(self) -> np.ndarray:
        """p(1 - p), and a token sill for a constant indicator."""
        return np.maximum(self.proportions * (1 - self.proportions), 1e-12)


@dataclass(frozen=True, eq=False, init=False)
class ByThreshold(ByClass):
    thresholds: np.ndarray
    proportions: np.ndarray
    models: tuple[Model, ...]

    def __init__(
        self,
        thresholds: ArrayLike,
        proportions: ArrayLike,
        models: Model | Sequence[Model | str] | str,
    ) -> None:
        limits, shares = checked_thresholds(thresholds, proportions)
        given = as_models(models)
        if len(given) not in (1, len(limits)):
            raise InputError(
                "There are {models} models for {thresholds} thresholds. Give one model for all, "
                "or one for each, separated by |.",
                models=len(given),
                thresholds=len(limits),
            )
        object.__setattr__(self, "thresholds", limits)
        object.__setattr__(self, "proportions", shares)
        object.__setattr__(self, "models", with_sills(given, self._sills()))

    def __str__(self) -> str:
        return " | ".join(map(str, self.models))


def checked_thresholds(
    thresholds: ArrayLike, proportions: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    limits, shares = (np.atleast_1d(as_numbers(each)) for each in (thresholds, proportions))
    if limits.ndim != 1 or not 1 <= len(limits) <= MAX_THRESHOLDS:
        raise InputError(
            "Give 1 to {limit} thresholds, not {count}.", limit=MAX_THRESHOLDS, count=limits.size
        )
    if not (np.isfinite(limits).all() and (np.diff(limits) > 0).all()):
        raise InputError("Thresholds must be distinct numbers in rising order.")
    if shares.shape != limits.shape or not (np.diff(shares, prepend=0, append=1) >= 0).all():
        raise InputError("Each threshold needs a proportion from 0 to 1, in rising order.")
    return limits, shares


def as_models(models: Model | Sequence[Model | str] | str) -> Sequence[Model]:
    if isinstance(models, str):
        return Model.parse_several(models)
    listed = [models] if isinstance(models, Model) else list(models)
    for each in listed:
        require_type(each, Model, str)
    return [Model.parse(each) if isinstance(each, str) else each for each in listed]


def with_sills(models: Sequence[Model], sills: np.ndarray) -> tuple[Model, ...]:
    """One model for each sill, from as many or from one for all."""
    for model in models:
        model.require_bounded()
    return tuple(models[k % len(models)].with_sill(sill) for k, sill in enumerate(sills.tolist()))
