"""All that indicator kriging and indicator simulation read before they start."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.distributions import Histogram
from ...core.grid import Grid
from ...core.kriging.priors import CovariatePriors, detrended
from ...core.messages import InputError, note, warn
from ...core.samples import Samples
from ...core.search import Neighbourhood
from ...core.soft import SoftData, all_places
from ...core.solver.cokriging import require_solvable
from .. import inputs
from ..inputs import Covariate, Site, Survey
from ..outputs import Outputs
from .models import read_category_model, read_method_model, read_method_thresholds
from .soft import read_soft, warn_of_censoring, within_limits

# Below this share of the deviance, covariates are hardly worth their no-data cells.
_WEAK = 0.01


@dataclass(frozen=True, eq=False)
class Task:
    """`hard` holds the measured samples. A field of classes has no histogram and no thresholds."""

    data: Survey
    hard: Samples
    soft: SoftData | None
    site: Site
    neighbourhood: Neighbourhood
    histogram: Histogram | None
    thresholds: np.ndarray
    covariates: list[Covariate]
    calibration: CovariatePriors | None
    model: Any

    def priors(self, targets: Grid | np.ndarray | None = None) -> np.ndarray | None:
        """At the targets, or at the hard and then the soft data. None without covariates."""
        if self.calibration is None:
            return None
        if targets is None:
            targets = all_places(self.hard, self.soft, self.hard.dimensions)
        return self.calibration.at(layers_on(self.covariates, targets))


def layers_on(covariates: list[Covariate], targets: Grid | np.ndarray) -> np.ndarray:
    return np.array([covariate.on(targets) for covariate in covariates], dtype=float)


def read_task(
    outputs: Outputs,
    bands: int | None,
    *,
    samples: dict[str, Any],
    categorical: bool,
    cutoff: float | None,
    thresholds: str | None,
    method: str,
    coregionalization: str,
    secondary: list[dict[str, Any]],
    prior_input: dict[str, Any] | None,
    grid: dict[str, Any],
    model: dict[str, Any],
    search: dict[str, Any],
    tails: dict[str, Any],
) -> Task:
    """`bands` is the number of realizations, or None for one band per threshold or class."""
    if categorical:
        _check_categorical(outputs, method, cutoff, thresholds)
    if secondary and method == "ordered":
        raise InputError(
            "The ordered method takes no covariates. Choose another, or leave them out."
        )
    usable = inputs.covered_by(secondary)
    data = within_limits(inputs.read_samples(samples, grid, categorical=categorical, usable=usable))
    if data.censored.all():
        raise InputError(
            "Every value of “{field}” is beyond a limit, and some measured ones are needed.",
            field=data.field,
        )
    neighbourhood, histogram, limits = inputs.read_search(search, data), None, np.empty(0)
    if not categorical:
        histogram = inputs.read_histogram(tails, data)
        limits = read_method_thresholds(model, thresholds, cutoff, data, histogram)
        if prior_input is not None and thresholds is None and not model.get("model_file"):
            raise InputError("Prior distributions need the THRESHOLDS that their fields refer to.")
        if method != "ordered":
            warn_of_censoring(data, limits)
    count = len(data.categories) or len(limits)
    covariates = [Covariate(source, data.crs) for source in secondary]
    hard = data.declustered.subset(~data.censored)
    soft = read_soft(data, prior_input, count, covariates)
    places = all_places(hard, soft, hard.dimensions)
    _check_size(method, count, len(places), neighbourhood)
    covering = replace(data, samples=Samples(places, np.zeros(len(places)))) if soft else data
    site = inputs.read_grid(grid, covering, outputs, bands=bands or count)

    layers = layers_on(covariates, data.samples.coordinates)
    calibration = _calibrate(data, limits, covariates, layers) if covariates else None
    used: Any
    if categorical:
        priors = calibration.at(layers) if calibration else None
        used = read_category_model(model, data, outputs, method == "median", priors)
    else:
        fitted_to = detrended(data.declustered, layers) if covariates else None
        linear = coregionalization == "lmc"
        used = read_method_model(model, limits, data, outputs, method, linear, fitted_to)
    return Task(
        data, hard, soft, site, neighbourhood, histogram, limits, covariates, calibration, used
    )


def _check_categorical(
    outputs: Outputs, method: str, cutoff: float | None, thresholds: str | None
) -> None:
    if method not in ("direct", "median"):
        raise InputError(
            "This method relies on the order of the values, and classes have none. Choose the "
            "direct or the median method."
        )
    if cutoff is not None or thresholds is not None or outputs.wants("OUTPUT_MEAN"):
        raise InputError(
            "Classes have no cutoff, thresholds or mean. Leave CUTOFF, THRESHOLDS and OUTPUT_MEAN "
            "empty, or switch CATEGORICAL off."
        )


def _check_size(method: str, thresholds: int, places: int, neighbourhood: Neighbourhood) -> None:
    """Refuse too large a cokriging before its model is fitted."""
    variables = {"adjacent": min(thresholds, 3), "full": thresholds, "probability": 2}
    most = places if neighbourhood.takes_all else min(places, neighbourhood.max_count)
    require_solvable(variables.get(method, 0) * most)


def _calibrate(
    data: Survey, thresholds: np.ndarray, covariates: list[Covariate], layers: np.ndarray
) -> CovariatePriors:
    for covariate, layer in zip(covariates, layers):
        if np.ptp(layer) == 0:
            raise InputError(
                "The raster “{layer}” has the same value at every sample, so it cannot be "
                "calibrated. Leave it out.",
                layer=covariate.name,
            )
    if data.categories:
        found = CovariatePriors.of_categories(data.samples.values, layers, len(data.categories))
    else:
        found = CovariatePriors.of_thresholds(data.samples.values, layers, thresholds)
    note(
        "The covariates explain {share:.0%} of the deviance of the samples' classes, and give each "
        "place its prior probabilities.",
        share=found.explained,
    )
    if found.explained < _WEAK:
        warn("The covariates say next to nothing about “{field}”.", field=data.field)
    return found
