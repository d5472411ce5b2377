"""Indicator kriging and cokriging, of thresholds or of classes. Simulation shares their fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..checks import require_choice
from ..distributions import Histogram, choose_thresholds
from ..kriging import IndicatorKriging, LeaveOneOut
from ..kriging.categories import CategoryKriging
from ..kriging.order_relations import correct_order_relations
from ..kriging.priors import CovariatePriors, detrended
from ..messages import InputError, note, tr, warn
from ..models import Model, SavedModel
from ..models.joint_indicator import SCHEMES
from ..models.saved import AnyModel
from ..samples import Samples
from ..search import Neighbourhood
from ..soft import SoftData
from ..solver.cokriging import require_solvable
from .censoring import account_for_soft_data, at_limits, soft_data, warn_of_censoring, within_limits
from .data import Data, Where
from .indicator_models import Given, category_model, threshold_model
from .predictions import CorrectedDistributions
from .protocol import Fitted
from .thresholds import DistributionMethod

# Below this share of the deviance, covariates are hardly worth their no-data cells.
_WEAK = 0.01


@dataclass(frozen=True)
class IndicatorMethod(DistributionMethod):
    """`scheme` is "direct", "median", "adjacent", "full" or "probability", or for simulation
    "ordered". Cross variograms are bi-Gaussian unless `linear`.

    Censored samples count as intervals, and covariates give each place its prior probabilities.
    """

    scheme: str = "direct"
    model: AnyModel | SavedModel | str | None = None
    neighbourhood: Neighbourhood = Neighbourhood()
    simple: bool = False
    linear: bool = False

    @property
    def title(self) -> str:
        return tr("Indicator kriging")

    @property
    def uses(self) -> set[str]:
        return {"covariates", "soft", "categories"}

    def model_at(self, data: Data, limits: np.ndarray) -> Any:
        """Given or fitted, with the data's declustered proportions."""
        samples = data.declustered
        fitted_to = detrended(samples, data.layers) if data.covariates else samples
        shares = samples.proportions(limits)
        return threshold_model(self._given, fitted_to, limits, shares, self.scheme, self.linear)

    @property
    def _given(self) -> Given:
        saved = self.model if isinstance(self.model, SavedModel) else None
        model = saved.model if saved else self.model
        are_scores = saved is not None and saved.transform == "normal score"
        return str(model) if isinstance(model, Model) and not are_scores else model

    def _automatic_limits(self, data: Data) -> np.ndarray:
        if (own := getattr(self._given, "thresholds", None)) is not None:
            return np.asarray(own)
        if isinstance(self._given, str) and "|" in self._given:
            raise InputError("MODEL holds one model per threshold, so give the THRESHOLDS too.")
        return choose_thresholds(at_limits(data), cutoff=self.cutoff)

    def _fit(self, data: Data) -> FittedIndicators:
        self._check(data)
        data = within_limits(data).with_fixed_weights()
        histogram, limits = None, np.empty(0)
        if not data.categories:
            histogram, limits = self.histogram(data), self.logged_limits(data)
            if self.scheme != "ordered":
                warn_of_censoring(data, limits)
        account_for_soft_data(data)
        self._check_size(len(data.categories) or len(limits), len(data) + len(data.soft or ()))
        calibration = _calibrate(data, limits) if data.covariates else None
        if data.categories:
            priors = calibration.at(data.layers) if calibration else None
            shared = self.scheme == "median"
            model = category_model(self._given, data.samples, data.categories, shared, priors)
        else:
            model = self.model_at(data, limits)
        return FittedIndicators(data, self, model, limits, histogram, calibration)

    def _check(self, data: Data) -> None:
        require_choice(self.scheme, ("direct", "median", *SCHEMES, "ordered"))
        if data.categories and self.scheme not in ("direct", "median"):
            raise InputError(
                "This method relies on the order of the values, and classes have none. Choose the "
                "direct or the median method."
            )
        if data.covariates and self.scheme == "ordered":
            raise InputError(
                "The ordered method takes no covariates. Choose another, or leave them out."
            )
        if data.censored.all():
            raise InputError(
                "Every value of “{field}” is beyond a limit, and some measured ones are needed.",
                field=data.name,
            )

    def _check_size(self, thresholds: int, places: int) -> None:
        """Refuse too large a cokriging before its model is fitted."""
        variables = {"adjacent": min(thresholds, 3), "full": thresholds, "probability": 2}
        search = self.neighbourhood
        most = places if search.takes_all else min(places, search.max_count)
        require_solvable(variables.get(self.scheme, 0) * most)


@dataclass(frozen=True, eq=False)
class FittedIndicators(Fitted):
    """A variable of classes has no thresholds and no histogram, and is asked for `classes_at`."""

    method: IndicatorMethod
    model: Any
    thresholds: np.ndarray
    histogram: Histogram | None
    calibration: CovariatePriors | None

    def at(self, targets: Where) -> CorrectedDistributions:
        if self.histogram is None or self.method.scheme == "ordered":
            raise InputError("Classes and the ordered method give no distribution of values.")
        if isinstance(targets, LeaveOneOut):
            cdf = self._left_out()
        else:
            targets, layers = self.data.locate(targets)
            cdf = self._kriging.uncorrected(targets, self._priors(layers))
        corrections = correct_order_relations(cdf)
        return CorrectedDistributions(self.thresholds, cdf, self.histogram, corrections)

    def classes_at(self, targets: Where) -> np.ndarray:
        """The probability (classes, *shape) of each class."""
        targets, layers = self.data.locate(targets)
        return np.asarray(self._kriging.at(targets, self._priors(layers)).probabilities)

    def saved(self) -> SavedModel:
        return SavedModel(self.model, transform="indicator")

    @cached_property
    def hard(self) -> Samples:
        """The samples that were measured exactly."""
        if self.data.censored.all():
            raise InputError(
                "Every value of “{field}” is beyond a limit, and some measured ones are needed.",
                field=self.data.name,
            )
        return self.data.samples.subset(~self.data.censored)

    @cached_property
    def soft(self) -> SoftData | None:
        return soft_data(self.data)[0]

    def priors(self, targets: Where | None = None) -> np.ndarray | None:
        """At the targets, or at the hard and then the soft data. None without covariates."""
        if self.calibration is None:
            return None
        if targets is not None:
            return self._priors(self.data.locate(targets)[1])
        layers = np.empty((len(self.data.covariates), len(self.hard) + len(self.soft or ())))
        layers[:, self._columns] = self.data.layers
        if self.soft is not None and self.data.soft is not None:
            others = np.setdiff1d(np.arange(layers.shape[1]), self._columns)
            layers[:, others] = self.data.locate(self.soft.coordinates[others - len(self.hard)])[1]
        return self._priors(layers)

    def _priors(self, layers: np.ndarray) -> np.ndarray | None:
        return self.calibration.at(layers) if self.calibration else None

    @cached_property
    def _columns(self) -> np.ndarray:
        """Where each sample stands among the hard and then the soft data."""
        columns = np.cumsum(~self.data.censored) - 1
        columns[self.data.censored] = len(self.hard) + soft_data(self.data)[1]
        return columns

    def _left_out(self) -> np.ndarray:
        return np.ascontiguousarray(self._kriging.each_left_out()[:, self._columns])

    @cached_property
    def _kriging(self) -> Any:
        kind = CategoryKriging if self.data.categories else IndicatorKriging
        search, simple = self.method.neighbourhood, self.method.simple
        return kind(
            self.hard, self.model, search, simple=simple, soft=self.soft, priors=self.priors()
        )


def _calibrate(data: Data, thresholds: np.ndarray) -> CovariatePriors:
    for covariate in data.covariates:
        if np.ptp(covariate.values) == 0:
            raise InputError(
                "The raster “{layer}” has the same value at every sample, so it cannot be "
                "calibrated. Leave it out.",
                layer=covariate.name,
            )
    values = data.samples.values
    if data.categories:
        found = CovariatePriors.of_categories(values, data.layers, len(data.categories))
    else:
        found = CovariatePriors.of_thresholds(values, data.layers, thresholds)
    note(
        "The covariates explain {share:.0%} of the deviance of the samples' classes, and give each "
        "place its prior probabilities.",
        share=found.explained,
    )
    if found.explained < _WEAK:
        warn("The covariates say next to nothing about “{field}”.", field=data.name)
    return found
