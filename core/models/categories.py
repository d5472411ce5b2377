"""The model of a categorical variable's indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError
from .by_class import MAX_THRESHOLDS, ByClass, as_models, with_sills
from .model import Model

MAX_CATEGORIES = MAX_THRESHOLDS + 1


@dataclass(frozen=True, eq=False, init=False)
class CategoryModel(ByClass):
    """The names of the values 1, 2, ..., the share p of each, and each one's variogram.

    Give one model for all categories, or one each. Sills are rescaled to p(1 - p).
    """

    names: tuple[str, ...]
    proportions: np.ndarray
    models: tuple[Model, ...]

    def __init__(
        self, names: Sequence[str], proportions: ArrayLike, models: Model | Sequence[Model] | str
    ) -> None:
        check_category_count(len(names))
        shares = np.asarray(proportions, dtype=float)
        if shares.shape != (len(names),) or not (shares.min() >= 0 and 0 < shares.sum() < np.inf):
            raise InputError("Each category needs a proportion of at least 0.")
        shares = shares / shares.sum()
        given = as_models(models)
        if len(given) not in (1, len(names)):
            raise InputError(
                "There are {models} models for {count} categories. Give one model for all, or one "
                "for each, separated by | and in this order: {names}.",
                models=len(given),
                count=len(names),
                names=", ".join(names),
            )
        object.__setattr__(self, "names", tuple(str(name) for name in names))
        object.__setattr__(self, "proportions", shares)
        object.__setattr__(self, "models", with_sills(given, self._sills()))

    def __str__(self) -> str:
        return " | ".join(map(str, self.models))

    def median(self) -> CategoryModel:
        """With the model of the commonest category for all."""
        return CategoryModel(self.names, self.proportions, self.models[self.proportions.argmax()])

    def indicators(self, values: np.ndarray) -> np.ndarray:
        """(categories, n): 1 where a value is the category's number, else 0."""
        coded = values == np.arange(1, len(self) + 1)[:, None]
        if not coded.any(axis=0).all():
            raise InputError("Categories must be numbered from 1 to {count}.", count=len(self))
        return np.asarray(coded, dtype=float)


def check_category_count(count: int) -> None:
    if not 2 <= count <= MAX_CATEGORIES:
        raise InputError(
            "There are {count:,} categories, and 2 to {limit} are needed. Merge rare ones, or "
            "treat the values as numbers.",
            count=count,
            limit=MAX_CATEGORIES,
        )
