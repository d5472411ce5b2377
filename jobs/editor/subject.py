"""The samples and thresholds, read as the variogram algorithms read them."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import inputs
from ..indicators import check_split, read_method_thresholds
from ..indicators.soft import within_limits


def read_survey(samples: dict[str, Any], transform: str) -> inputs.Survey:
    data = inputs.read_samples(samples)
    return within_limits(data) if transform == "indicator" else data


def read_splitting_thresholds(text: str | None, data: inputs.Survey) -> np.ndarray:
    limits = read_method_thresholds({}, text, None, data)
    check_split(limits, data)
    return limits
