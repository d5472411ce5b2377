"""The model that an indicator method needs: from text, from a model of any kind, or fitted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Union

import numpy as np

from ..bigaussian import match_latent_model
from ..bigaussian.indicator_curves import ThresholdModel, is_gaussian
from ..kriging.fitting import fit_category_model, fit_joint_indicator_model, fit_linear_models
from ..messages import InputError, note, stage
from ..models import (
    CategoryModel,
    Coregionalization,
    IndicatorModel,
    JointIndicatorModel,
    LatentModel,
    Model,
)
from ..models.joint_indicator import SCHEMES, system_members
from ..samples import Samples
from ..variograms import fit_indicator_model

# Text, a model of thresholds or classes, a Model of the normal scores, or None.
Given = Any
Models = Union[Model, Sequence[Model], str]


def threshold_model(
    given: Given,
    samples: Samples,
    thresholds: np.ndarray,
    proportions: np.ndarray,
    method: str,
    linear: bool,
) -> ThresholdModel:
    """For "direct", "median", "ordered" or a scheme of cokriging. A fit is to `samples`."""
    if method in SCHEMES and bool(getattr(given, "linear", None)) and not linear:
        note("The model file holds linear models of coregionalization, so those are used.")
        linear = True
    used: ThresholdModel
    if method in SCHEMES and linear:
        models = _linear(given, samples, thresholds, proportions, method)
        used = JointIndicatorModel(method, thresholds, proportions, models)
        note(
            "Using {count} linear model(s) of coregionalization, with up to {structures} "
            "structures. The saved model holds their sills.",
            count=len(models),
            structures=max(len(each.basis) for each in models),
        )
    elif method in SCHEMES or method == "ordered":
        latent = LatentModel(thresholds, proportions, _gaussian(given, samples, thresholds, method))
        used = latent
        if method != "ordered":
            used = JointIndicatorModel(method, thresholds, proportions, gaussian=latent.models)
        shown = latent.models[:1] if len(set(latent.models)) == 1 else latent.models
        note("Gaussian variograms: {models}", models=" | ".join(each.text(3) for each in shown))
    else:
        direct = _direct(given, samples, thresholds, method == "median")
        used = IndicatorModel(thresholds, proportions, direct.models)
        used = used.median() if method == "median" else used
        if given is None:
            texts = " | ".join(fitted.text(3) for fitted in used.models)
            note("Fitted models, one per threshold: {models}", models=texts)
    return used


def _is_gaussian(given: Given) -> bool:
    return isinstance(given, Model) or is_gaussian(given)


def _direct(
    given: Given, samples: Samples, thresholds: np.ndarray, median: bool = False
) -> IndicatorModel:
    if given is None:
        return fit_indicator_model(samples, thresholds, median=median)
    if _is_gaussian(given):
        raise InputError(
            "The model file holds variograms of normal scores, but this method needs those of the "
            "indicators. Use the file with the ordered method or with bi-Gaussian cokriging, or "
            "leave the model empty."
        )
    models = given if isinstance(given, str) else given.models
    return IndicatorModel(thresholds, samples.proportions(thresholds), models)


def _gaussian(given: Given, samples: Samples, thresholds: np.ndarray, method: str) -> Models:
    if isinstance(given, (str, Model)):
        return given
    if given is None and method != "ordered":
        return fit_joint_indicator_model(samples, thresholds, method).models
    if not _is_gaussian(given):
        if given is not None:
            note("The file's indicator variograms are matched by those of Gaussian fields.")
        given = match_latent_model(_direct(given, samples, thresholds), samples.dimensions)
    if method != "full" or len(set(given.models)) == 1:
        return given.models
    middle = int(np.abs(given.proportions - 0.5).argmin())
    note(
        "Full cokriging takes one Gaussian variogram: that of the threshold {threshold:.6g}.",
        threshold=float(thresholds[middle]),
    )
    return given.models[middle]


def _linear(
    given: Given, samples: Samples, thresholds: np.ndarray, proportions: np.ndarray, scheme: str
) -> tuple[Coregionalization, ...]:
    if isinstance(given, JointIndicatorModel) and given.linear:
        if given.scheme == scheme:
            return given.linear
        if (given.scheme, scheme) == ("full", "adjacent"):
            return tuple(map(given.linear[0].subset, system_members(scheme, len(thresholds))))
    if given is not None and not _is_gaussian(given):
        note("The linear models for this method are fitted with the given variograms' structures.")
    with stage(0, 0.6):
        direct = IndicatorModel(thresholds, proportions, _direct(given, samples, thresholds).models)
    with stage(0.6, 1):
        return fit_linear_models(samples, direct, scheme).linear


def category_model(
    given: Given, samples: Samples, names: Sequence[str], shared: bool, priors: np.ndarray | None
) -> CategoryModel:
    """`priors` (classes, samples) are the local probabilities, if there are covariates."""
    if given is None:
        used = fit_category_model(samples, names, shared, priors)
    else:
        if isinstance(given, CategoryModel):
            missing = [name for name in names if name not in given.names]
            if missing:
                raise InputError(
                    "The model has no variogram for these classes: {names}. Choose another, or "
                    "leave the model empty.",
                    names=", ".join(missing),
                )
            given = [given.models[given.names.index(name)] for name in names]
        shares = np.bincount(samples.values.astype(int) - 1, samples.weights, len(names))
        used = CategoryModel(names, shares, given)
        used = used.median() if shared else used
    for code, (name, share, own) in enumerate(zip(names, used.proportions, used.models), 1):
        note(
            "Class {code} is “{name}”, with a share of {share:.3f} and the model {model}.",
            code=code,
            name=name,
            share=float(share),
            model=own.text(3),
        )
    return used
