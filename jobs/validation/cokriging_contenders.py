"""The kinds of cokriging that cross-validation can score."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.kriging import Targets
from ...core.messages import tr
from ...core.validation import Prediction
from ..secondary.plans import plan_cokriging, require_secondary
from ..secondary.variables import read_secondary_fields
from .trial import Contender, Predictor, Trial, with_normal_errors


def _cokriging(trial: Trial, method: str) -> Predictor:
    options = trial.options
    require_secondary(method, bool(options["secondary"]), options["secondary_input"] is not None)
    others = read_secondary_fields(options["secondary_input"], options["samples"], trial.data)
    plan = plan_cokriging(method, trial.data, others, options, trial.outputs)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        return with_normal_errors(plan.estimator(trial.neighbourhood, rows)(targets))

    return predict


def cokriging_contenders() -> dict[str, Contender]:
    methods = {
        "intrinsic": (tr("Intrinsic collocated cokriging"), "none"),
        "MM1": (tr("Collocated cokriging, Markov model I"), "none"),
        "MM2": (tr("Collocated cokriging, Markov model II"), "none"),
        "simple LMC": (tr("Simple cokriging with an LMC"), "coregionalization"),
        "ordinary LMC": (tr("Ordinary cokriging with an LMC"), "coregionalization"),
    }
    return {
        key: Contender(name, transform, partial(_cokriging, method=key))
        for key, (name, transform) in methods.items()
    }
