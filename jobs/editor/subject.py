"""The samples and thresholds, read as the variogram algorithms read them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.messages import InputError
from .. import inputs
from ..indicators import read_method_thresholds
from ..indicators.soft import within_limits


def read_survey(samples: dict[str, Any], transform: str) -> inputs.Survey:
    data = inputs.read_samples(samples)
    return within_limits(data) if transform == "indicator" else data


def read_splitting_thresholds(text: str | None, data: inputs.Survey) -> np.ndarray:
    limits = read_method_thresholds({}, text, None, data)
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    if not ((limits >= low) & (limits < high)).any():
        raise InputError(
            "No threshold splits the values of “{field}”, which run from {low:g} to {high:g}. "
            "Choose thresholds in that range, or leave them empty.",
            field=data.field,
            low=low,
            high=high,
        )
    return limits
