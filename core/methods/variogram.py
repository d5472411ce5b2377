"""The one variogram of a method: what it describes, and whether it is given or fitted."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..checks import require_type
from ..distributions import normal_scores
from ..messages import InputError, note
from ..models import Model
from ..samples import Samples
from .data import Data


def chosen_model(given: Model | str | None, fit: Callable[[], Model]) -> Model:
    if given is None:
        fitted = fit()
        note("Fitted model: {model}", model=fitted.text())
        return fitted
    require_type(given, Model, str)
    return Model.parse(given) if isinstance(given, str) else given


def less_errors(model: Model, errors: np.ndarray | None) -> Model:
    """A fitted nugget holds the samples' errors, which kriging is about to add again."""
    if errors is None:
        return model
    return model.with_nugget(max(model.nugget - float(errors.mean()), 1e-3 * model.sill))


def transformed(data: Data, transform: str) -> Samples:
    """The samples under one of the transforms that model files name."""
    if transform == "normal score":
        return data.samples.with_values(normal_scores(data.declustered))
    if transform == "logarithm":
        return data.samples.with_values(logarithms(data.samples.values, data.name))
    return data.samples


def logarithms(values: np.ndarray, name: str) -> np.ndarray:
    count = np.count_nonzero(values <= 0)
    if count:
        raise InputError(
            "{count} values of “{field}” are zero or negative, and have no logarithm. "
            "Use normal scores instead.",
            count=int(count),
            field=name,
        )
    return np.log(values)
