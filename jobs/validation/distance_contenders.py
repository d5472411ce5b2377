"""Inverse distance, and its overlap with ordinary kriging, as contenders."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...core.distributions.overlap import NormalOverlap
from ...core.kriging import Targets, krige
from ...core.validation import Prediction
from ...core.variograms import fit_model
from .. import inputs
from ..estimation.distance_plan import DistancePlan
from .trial import Predictor, Recipes, Trial, with_normal_errors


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


def distance_contenders() -> Recipes:
    return {
        "inverse distance": ("none", _inverse_distance),
        "overlap": ("none", partial(_inverse_distance, overlap=True)),
    }
