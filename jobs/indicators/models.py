"""The model that an indicator method needs: typed, taken from a file of any kind, or fitted."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.bigaussian import match_latent_model
from ...core.distributions import Histogram
from ...core.kriging.fitting import fit_category_model, fit_joint_indicator_model, fit_linear_models
from ...core.messages import InputError, note, stage
from ...core.models import CategoryModel, IndicatorModel, JointIndicatorModel, LatentModel, Model
from ...core.models.joint_indicator import SCHEMES, system_members
from ...core.samples import Samples
from ...core.variograms import fit_indicator_model
from ..inputs import Survey, check_thresholds, given_model, read_thresholds
from ..inputs.models import read_model_file
from ..outputs import Outputs
from ..variography.indicator_curves import ThresholdModel, is_gaussian
from .soft import at_limits


def _given(model: dict[str, Any], data: Survey) -> Any:
    """Text, a file's model of any indicator method or of the normal scores, or None."""
    path = model.get("model_file")
    saved = read_model_file(path) if path else None
    scores = saved and saved.transform == "normal score" and isinstance(saved.model, Model)
    given = given_model(model, data.crs, "normal score" if scores else "indicator")
    if isinstance(given, Model) and not scores:
        return str(given)
    if saved and isinstance(given, CategoryModel) != bool(data.categories):
        raise InputError(
            "The model in {path} and this run disagree on whether the field holds classes "
            "(CATEGORICAL). Choose another file, or leave the model empty.",
            path=path,
        )
    return given


def read_method_thresholds(
    model: dict[str, Any],
    thresholds: str | None,
    cutoff: float | None,
    data: Survey,
    histogram: Histogram | None = None,
) -> np.ndarray:
    """Those of the model file, the typed ones, or automatic ones that non-detects inform."""
    given = _given(model, data)
    own = getattr(given, "thresholds", None)
    if thresholds is None:
        if own is not None:
            return check_thresholds(own, data, cutoff)
        if isinstance(given, str) and "|" in given:
            raise InputError("MODEL holds one model per threshold, so give the THRESHOLDS too.")
        return read_thresholds(None, at_limits(data), cutoff)
    chosen = read_thresholds(thresholds, data, cutoff, histogram)
    if own is not None and (len(own) != len(chosen) or not np.allclose(own, chosen, 1e-5, 0)):
        raise InputError(
            "The model in {path} was fitted at other thresholds: {thresholds}. Leave THRESHOLDS "
            "empty to use those.",
            path=model["model_file"],
            thresholds=", ".join(f"{t:.6g}" for t in own),
        )
    return chosen


def check_split(limits: np.ndarray, data: Survey) -> None:
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    if not ((limits >= low) & (limits < high)).any():
        raise InputError(
            "No threshold splits the values of “{field}”, which run from {low:g} to {high:g}. "
            "Choose thresholds in that range, or leave them empty.",
            field=data.field,
            low=low,
            high=high,
        )


def read_method_model(
    model: dict[str, Any],
    thresholds: np.ndarray,
    data: Survey,
    outputs: Outputs,
    method: str,
    linear: bool = False,
    fitted_to: Samples | None = None,
) -> Any:
    """For "direct", "median", "ordered" or a scheme of cokriging. It is logged, tagged and saved.

    Its proportions are the samples', but a fit is to `fitted_to`, if given.
    """
    given, proportions = _given(model, data), data.declustered.proportions(thresholds)
    samples = data.declustered if fitted_to is None else fitted_to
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
    outputs.save_model(used, data.crs, "indicator")
    return used


def _is_gaussian(given: Any) -> bool:
    return isinstance(given, Model) or is_gaussian(given)


def _direct(
    given: Any, samples: Samples, thresholds: np.ndarray, median: bool = False
) -> IndicatorModel:
    if given is None:
        return fit_indicator_model(samples, thresholds, median=median)
    if _is_gaussian(given):
        raise InputError(
            "The model file holds variograms of normal scores, but this method needs those of the "
            "indicators. Use the file with the ordered method or with bi-Gaussian cokriging, or "
            "leave the model empty."
        )
    models = getattr(given, "models", given)
    return IndicatorModel(thresholds, samples.proportions(thresholds), models)


def _gaussian(given: Any, samples: Samples, thresholds: np.ndarray, method: str) -> Any:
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
    given: Any, samples: Samples, thresholds: np.ndarray, proportions: np.ndarray, scheme: str
) -> Any:
    if getattr(given, "linear", ()):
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


def read_category_model(
    model: dict[str, Any], data: Survey, outputs: Outputs, shared: bool, priors: np.ndarray | None
) -> CategoryModel:
    """`priors` (classes, samples) are the local probabilities, if there are covariates."""
    given, names, samples = _given(model, data), data.categories, data.declustered
    if given is None:
        used = fit_category_model(samples, names, shared, priors)
    else:
        if isinstance(given, CategoryModel):
            missing = [name for name in names if name not in given.names]
            if missing:
                raise InputError(
                    "The model in {path} has no variogram for these classes: {names}. Choose "
                    "another file, or leave the model empty.",
                    path=model["model_file"],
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
    outputs.save_model(used, data.crs, "indicator")
    return used
