"""What a stack of realizations ought to reproduce, from its model and its samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from ...core.bigaussian import indicator_variogram, latent_variograms
from ...core.distributions import Histogram
from ...core.messages import InputError, tr
from ...core.models import IndicatorModel, LatentModel, Model
from ...core.samples import Samples
from ..arguments import ModelOptions
from .models import given_model, read_model_file
from .results import UncertaintyRaster
from .survey import Survey
from .thresholds import thresholds_on

_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)


@dataclass(frozen=True, eq=False)
class Expectations:
    """`histogram` is the samples', or else the realizations' own."""

    model: Any
    transform: str
    histogram: Histogram
    samples: Samples | None
    thresholds: np.ndarray
    categories: tuple[str, ...]

    @property
    def members(self) -> np.ndarray:
        """(indicator, class): in which classes each indicator is 1."""
        count = len(self.thresholds)
        return np.eye(count + 1) if self.categories else np.tri(count, count + 1)

    @property
    def indicator_names(self) -> list[str]:
        at_most = [tr("At most {threshold:.4g}", threshold=each) for each in self.thresholds]
        return list(self.categories) or at_most

    @property
    def indicator_keys(self) -> list[str]:
        """Their names in a table, which are the same in every language."""
        return list(self.categories) or [f"<= {each:.9g}" for each in self.thresholds]

    @property
    def proportions(self) -> np.ndarray | None:
        if self._has_these_thresholds:
            return np.asarray(self.model.proportions)
        if self.samples is None:
            return None
        below = self.samples.proportions(self.thresholds)
        return np.asarray(self.members @ np.diff(below, prepend=0, append=1))

    def transformed(self, values: np.ndarray) -> np.ndarray:
        """The values as the model's variogram describes them."""
        if self.transform == "normal score":
            levels = np.linspace(0.0005, 0.9995, 1000)
            knots, index = np.unique(self.histogram.quantile(levels), return_inverse=True)
            scores = np.bincount(index, ndtri(levels)) / np.bincount(index)
            return np.asarray(np.interp(values, knots, scores))
        if self.transform == "logarithm":
            return np.log(np.where(values > 0, values, np.nan))
        return values

    def variogram(self, lags: np.ndarray) -> np.ndarray | None:
        if not isinstance(self.model, Model):
            return None
        return self.model.variogram(lags) / (self.model.sill if self._is_unit else 1)

    @property
    def sill(self) -> float:
        return 1.0 if self._is_unit else float(self.model.sill)

    def indicator_variograms(self, lags: np.ndarray, shares: np.ndarray) -> np.ndarray | None:
        """(indicator, lag). A single model's are those of a Gaussian field with these shares."""
        if isinstance(self.model, Model) and self.model.bounded and not self.categories:
            correlations = self.model.covariance(lags) / self.model.sill
            return np.asarray(indicator_variogram(correlations, shares[:, None], shares[:, None]))
        if not self._has_these_thresholds:
            return None
        if isinstance(self.model, LatentModel):
            return latent_variograms(self.model, lags)
        return np.array([each.variogram(lags) for each in self.model.models])

    @property
    def _is_unit(self) -> bool:
        return self.transform == "normal score"

    @property
    def _has_these_thresholds(self) -> bool:
        if self.categories:
            return len(getattr(self.model, "proportions", ())) == len(self.categories)
        return np.array_equal(getattr(self.model, "thresholds", ()), self.thresholds)


def read_expectations(
    stack: UncertaintyRaster,
    data: Survey | None,
    model: ModelOptions,
    transform: str,
    thresholds: str | None,
) -> Expectations:
    categories = tuple(stack.facts.get("categories", ()))
    samples = None if data is None else _with_codes_of(categories, data)
    histogram = Histogram.of(samples or _some_cells(stack))
    used: Any = None
    if model.model_file:
        transform = read_model_file(model.model_file).transform
    if model.given:
        used = given_model(model, stack.crs, transform)
    elif saved := stack.saved_model():
        used, transform = saved.model, saved.transform

    if categories:
        limits = np.arange(1.5, len(categories))
    elif thresholds is not None:
        limits = thresholds_on(histogram, thresholds)
    else:
        limits = getattr(used, "thresholds", np.unique(histogram.quantile(_SHARES)))
    if isinstance(used, str) and transform == "indicator":
        used = IndicatorModel(limits, histogram.cdf(limits), used)
    elif isinstance(used, str):
        used = Model.parse(used)
    return Expectations(used, transform, histogram, samples, limits, categories)


def _with_codes_of(categories: tuple[str, ...], data: Survey) -> Samples:
    if not categories:
        return data.declustered
    unknown = sorted(set(data.categories) - set(categories))
    if unknown:
        raise InputError(
            "The samples have classes that the realizations lack: {names}. Check the field.",
            names=", ".join(unknown[:5]),
        )
    codes = np.array([categories.index(name) + 1 for name in data.categories])
    return data.declustered.with_values(codes[data.samples.values.astype(int) - 1])


def _some_cells(stack: UncertaintyRaster) -> Samples:
    pieces = []
    for item in range(0, stack.count, 1 + stack.count // 40):
        values = stack.read(items=[item]).ravel()
        known = values[np.isfinite(values)]
        pieces.append(known[:: 1 + len(known) // 5000])
    pooled = np.concatenate(pieces)
    if len(pooled) == 0:
        raise InputError("“{layer}” has no values at all.", layer=stack.name)
    return Samples(np.zeros((len(pooled), 2)), pooled)
