"""The methods that cross-validation can score. Each is one entry of `contenders`."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.distributions import LocalDistributions
from ...core.distributions.gaussian import Lognormal
from ...core.kriging import Estimate, Targets, krige_indicators
from ...core.kriging.multigaussian import MultiGaussianKriging
from ...core.messages import tr
from ...core.validation import Prediction
from .. import inputs
from ..estimation.kriging_plan import KrigingPlan
from ..estimation.scores_model import read_scores_model
from .cokriging_contenders import cokriging_contenders
from .trial import Contender, Predictor, Trial, with_normal_errors


def _kriging(trial: Trial, method: str, lognormal: bool = False) -> Predictor:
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
    )
    model = plan.read_model(options["model"], trial.outputs)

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


def _indicator(trial: Trial, median: bool = False) -> Predictor:
    data, options = trial.data, trial.options
    limits = inputs.read_indicator_thresholds(
        options["model"], options["thresholds"], options["cutoff"], data, trial.histogram
    )
    model = inputs.read_indicator_model(options["model"], limits, data, trial.outputs, median)

    def predict(rows: np.ndarray, targets: Targets) -> Prediction:
        kriged = krige_indicators(data.samples.subset(rows), targets, model, trial.neighbourhood)
        return LocalDistributions(limits, kriged.cdf, trial.histogram)

    return predict


def contenders() -> dict[str, Contender]:
    """By the keys of the algorithm's METHOD."""
    linear = {
        "ordinary": tr("Ordinary kriging"),
        "simple": tr("Simple kriging"),
        "universal": tr("Universal kriging"),
        "external drift": tr("Kriging with external drift"),
        "local mean": tr("Kriging with a local mean"),
    }
    return {
        **{
            key: Contender(name, "none", partial(_kriging, method=key))
            for key, name in linear.items()
        },
        "lognormal": Contender(
            tr("Lognormal kriging"),
            "logarithm",
            partial(_kriging, method="ordinary", lognormal=True),
        ),
        "multi-Gaussian": Contender(tr("Multi-Gaussian kriging"), "normal score", _multi_gaussian),
        "indicator": Contender(tr("Indicator kriging"), "indicator", _indicator),
        "median indicator": Contender(
            tr("Median indicator kriging"), "indicator", partial(_indicator, median=True)
        ),
        **cokriging_contenders(),
    }
