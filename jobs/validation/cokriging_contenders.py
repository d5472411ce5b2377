"""The kinds of cokriging that cross-validation can score."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.kriging import Targets
from ...core.validation import Prediction
from ..secondary.plans import plan_cokriging, require_secondary
from ..secondary.variables import read_secondary_fields
from .trial import Predictor, Recipes, Trial, with_normal_errors


def _cokriging(trial: Trial, method: str) -> Predictor:
    options = trial.options
    require_secondary(method, bool(options["secondary"]), options["secondary_input"] is not None)
    others = read_secondary_fields(options["secondary_input"], options["samples"], trial.data)
    plan = plan_cokriging(method, trial.data, others, options, trial.outputs)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        return with_normal_errors(plan.estimator(trial.neighbourhood, rows)(targets))

    return predict


def cokriging_contenders() -> Recipes:
    transforms = {
        "intrinsic": "none",
        "MM1": "none",
        "MM2": "none",
        "simple LMC": "coregionalization",
        "ordinary LMC": "coregionalization",
    }
    return {key: (each, partial(_cokriging, method=key)) for key, each in transforms.items()}
