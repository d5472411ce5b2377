"""The indicator methods, for cross-validation."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.distributions import LocalDistributions
from ...core.kriging import Targets, krige_indicators
from ...core.validation import Prediction
from ..indicators import read_method_model, read_method_thresholds
from .trial import Predictor, Recipes, Trial


def _prepare(trial: Trial, method: str) -> Predictor:
    data, options = trial.data, trial.options
    limits = read_method_thresholds(
        options["model"], options["thresholds"], options["cutoff"], data, trial.histogram
    )
    linear = options["coregionalization"] == "lmc"
    model = read_method_model(options["model"], limits, data, trial.outputs, method, linear)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        kriged = krige_indicators(
            data.declustered.subset(rows), targets, model, trial.neighbourhood
        )
        return LocalDistributions(limits, kriged.cdf, trial.histogram)

    return predict


def indicator_contenders() -> Recipes:
    methods = {
        "indicator": "direct",
        "median indicator": "median",
        "adjacent indicator": "adjacent",
        "full indicator": "full",
        "probability": "probability",
    }
    return {key: ("indicator", partial(_prepare, method=each)) for key, each in methods.items()}
