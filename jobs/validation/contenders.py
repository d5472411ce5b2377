"""The methods that cross-validation can score. Each is one entry of `contenders`."""

from __future__ import annotations

from functools import partial
from typing import Any, cast

import numpy as np

from ...core.distributions.gaussian import Lognormal
from ...core.kriging import Estimate, Targets
from ...core.kriging.multigaussian import MultiGaussianKriging
from ...core.messages import InputError, tr
from ...core.strings import Strings
from ...core.validation import Prediction
from ..estimation.kriging_plan import KrigingPlan
from ..estimation.scores_model import read_scores_model
from ..estimation.strings import correction_names
from .cokriging_contenders import cokriging_contenders
from .distance_contenders import distance_contenders
from .indicator_contenders import indicator_contenders
from .names import method_names
from .trial import Contender, Predictor, Recipes, Trial, with_normal_errors


def _kriging(
    trial: Trial, method: str, lognormal: bool = False, correction: str = "none"
) -> Predictor:
    options = trial.options
    propagate = options["error_method"] == "propagate"
    plan = KrigingPlan(
        trial.data,
        method,
        options["drift"],
        options["degree"],
        options["mean"],
        propagate,
        lognormal,
        Strings(correction, trial.strings, options["max_per_string"]),
    )
    if (method, plan.transform) not in trial.models:
        trial.models[method, plan.transform] = plan.read_model(options["model"], trial.outputs)
    model = trial.models[method, plan.transform]

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        result = plan.estimator(model, trial.neighbourhood, rows)(targets)
        variance = result.variance
        if plan.errors is not None:
            # The hidden value is a measurement too, and has an error of its own.
            variance = variance + plan.errors.mean()
        if lognormal:
            return Lognormal.with_moments(result.estimate, variance)
        return with_normal_errors(Estimate(result.estimate, variance))

    return predict


def _multi_gaussian(trial: Trial) -> Predictor:
    _, model = read_scores_model(trial.options["model"], trial.data, trial.histogram, trial.outputs)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        samples = trial.data.declustered.subset(rows)
        return MultiGaussianKriging(samples, model, trial.histogram, trial.neighbourhood).at(
            targets
        )

    return predict


def contenders() -> dict[str, Contender]:
    """By the keys of the algorithm's METHOD."""
    linear = ("ordinary", "simple", "universal", "external drift", "local mean")
    recipes: Recipes = {
        **{key: ("none", partial(_kriging, method=key)) for key in linear},
        "lognormal": ("logarithm", partial(_kriging, method="ordinary", lognormal=True)),
        "multi-Gaussian": ("normal score", _multi_gaussian),
        **indicator_contenders(),
        **cokriging_contenders(),
        **distance_contenders(),
    }
    return {key: Contender(name, *recipes[key]) for key, name in method_names().items()}


def chosen_contenders(methods: list[str], corrections: list[str], limit: int) -> list[Contender]:
    """Each method once, but each kind of kriging once for every string correction."""
    known, chosen = contenders(), []
    linear = [key for key in methods if getattr(known[key].prepare, "func", None) is _kriging]
    if methods and not linear and (limit or set(corrections) - {"none"}):
        raise InputError(
            "String corrections and the limit per string apply to kriging. Tick ordinary or "
            "simple kriging too, or leave them out."
        )
    for key in dict.fromkeys(methods):
        plain = known[key]
        for correction in dict.fromkeys(corrections if key in linear and corrections else ["none"]):
            if correction == "none":
                chosen.append(plain)
            else:
                words = correction_names()[correction]
                name = tr("{method} ({correction})", method=plain.name, correction=words)
                prepare = partial(cast(Any, plain.prepare), correction=correction)
                chosen.append(Contender(name, plain.transform, prepare))
    return chosen
