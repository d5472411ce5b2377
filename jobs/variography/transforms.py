"""The transforms under which a variogram can be taken. Their names are those of model files."""

from __future__ import annotations

import numpy as np

from ...core.distributions import normal_scores
from ...core.messages import InputError, tr
from ...core.samples import Samples
from ..inputs import Survey


def transformed(data: Survey, transform: str) -> Samples:
    if transform == "normal score":
        return data.samples.with_values(normal_scores(data.declustered))
    if transform == "logarithm":
        return data.samples.with_values(logarithms(data.samples.values, data.field))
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


def quantity_name(field: str, transform: str, residuals: bool = False) -> str:
    name = {
        "normal score": tr("Normal scores of {field}", field=field),
        "logarithm": tr("Natural logarithm of {field}", field=field),
    }.get(transform, field)
    return tr("{quantity}: residuals from the drift", quantity=name) if residuals else name
