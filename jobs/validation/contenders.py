"""The methods that cross-validation can score."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from ...core.distributions import LocalDistributions
from ...core.distributions.gaussian import Lognormal
from ...core.distributions.overlap import NormalOverlap
from ...core.kriging import Estimate, Targets, krige, krige_indicators
from ...core.kriging.multigaussian import MultiGaussianKriging
from ...core.messages import InputError
from ...core.strings import Strings
from ...core.validation import Prediction
from ...core.variograms import fit_model
from .. import inputs
from ..estimation.distance_plan import DistancePlan
from ..estimation.kriging_plan import KrigingPlan
from ..estimation.scores_model import read_scores_model
from ..indicators import read_method_model, read_method_thresholds
from ..secondary.plans import LMC_METHODS, plan_cokriging, require_secondary
from ..secondary.variables import read_secondary_fields
from .names import correction_names, method_names
from .trial import Contender, Predictor, Trial, with_normal_errors

_KRIGING = ("ordinary", "simple", "universal", "external drift", "local mean", "lognormal")
_INDICATORS = {
    "indicator": "direct",
    "median indicator": "median",
    "adjacent indicator": "adjacent",
    "full indicator": "full",
    "probability": "probability",
}


def _kriging(
    trial: Trial, method: str, lognormal: bool = False, correction: str = "none"
) -> Predictor:
    options = trial.options
    propagate = options["error_method"] == "propagate"
    plan = KrigingPlan(
        trial.data,
        method,
        options["drift"],
        options["trend_degree"],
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
        kriging = MultiGaussianKriging(samples, model, trial.histogram, trial.neighbourhood)
        return kriging.at(targets)

    return predict


def _indicators(trial: Trial, method: str) -> Predictor:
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


def _cokriging(trial: Trial, method: str) -> Predictor:
    options = trial.options
    require_secondary(method, bool(options["secondary"]), options["secondary_input"] is not None)
    others = read_secondary_fields(options["secondary_input"], options["samples"], trial.data)
    plan = plan_cokriging(method, trial.data, others, options, trial.outputs)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        return with_normal_errors(plan.estimator(trial.neighbourhood, rows)(targets))

    return predict


def _inverse_distance(trial: Trial, overlap: bool = False) -> Predictor:
    samples, options = trial.data.samples, trial.options
    key, fit = ("inverse distance", "none"), partial(fit_model, samples)
    if key not in trial.models:
        trial.models[key] = inputs.read_model(options["model"], trial.data.crs, trial.outputs, fit)
    model = trial.models[key]
    plan = DistancePlan.read(options["weighting"], samples, model, trial.neighbourhood)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        weighted = with_normal_errors(plan.estimator(samples.subset(rows)).at(targets))
        if not overlap:
            return weighted
        kriged = krige(samples.subset(rows), targets, model, trial.neighbourhood)
        return NormalOverlap.of([with_normal_errors(kriged), weighted])

    return predict


def _recipe(method: str, correction: str) -> tuple[str, Callable[[Trial], Predictor]]:
    """A Contender's `transform` and `prepare`."""
    if method == "lognormal":
        return "logarithm", partial(
            _kriging, method="ordinary", lognormal=True, correction=correction
        )
    if method in _KRIGING:
        return "none", partial(_kriging, method=method, correction=correction)
    if method in _INDICATORS:
        return "indicator", partial(_indicators, method=_INDICATORS[method])
    if method in LMC_METHODS:
        return "coregionalization", partial(_cokriging, method=method)
    if method in ("intrinsic", "MM1", "MM2"):
        return "none", partial(_cokriging, method=method)
    if method == "multi-Gaussian":
        return "normal score", _multi_gaussian
    overlap = {"inverse distance": False, "overlap": True}[method]
    return "none", partial(_inverse_distance, overlap=overlap)


def chosen_contenders(methods: list[str], corrections: list[str], limit: int) -> list[Contender]:
    """Each method once, but each kind of kriging once for every string correction."""
    if methods and set(methods).isdisjoint(_KRIGING) and (limit or set(corrections) - {"none"}):
        raise InputError(
            "String corrections and the limit per string apply to kriging. Tick ordinary or "
            "simple kriging too, or leave them out."
        )
    chosen = []
    for method in dict.fromkeys(methods):
        tried = corrections if method in _KRIGING and corrections else ["none"]
        for correction in dict.fromkeys(tried):
            key, name = method, method_names()[method]
            if correction != "none":
                key, name = f"{key} ({correction})", f"{name} ({correction_names()[correction]})"
            chosen.append(Contender(key, name, *_recipe(method, correction)))
    return chosen
