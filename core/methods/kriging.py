"""Kriging of the values, with each way to model their mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import require_choice
from ..kriging import Kriging
from ..kriging.drift import Drift
from ..kriging.engines import SampleWeights
from ..kriging.regression import check_class_count
from ..messages import InputError, note, tr
from ..models import Model, SavedModel
from ..samples import Samples
from ..search import Neighbourhood
from ..strings import Strings
from ..validation import Prediction
from ..variograms.fitting import fit_model, fit_regional_model
from .bounds import Bounds
from .data import Data, Where
from .predictions import Estimated
from .protocol import Fitted, Method
from .variogram import chosen_model, less_errors, transformed

KINDS = ("ordinary", "simple", "universal", "external drift", "local mean")
WITH_COVARIATES = KINDS[3:]
WITH_CLASSES = ("ordinary", "universal", "external drift")


@dataclass(frozen=True)
class KrigingMethod(Method):
    """`kind` is one of KINDS. The last two follow the data's covariates of numbers, and those
    WITH_CLASSES give each class a mean. Places without a class count as one more.

    `degree` is that of a universal trend, and `mean` that of simple kriging: by default the
    declustered one. `correction` and `max_per_string` are those of `Strings`. See `Kriging` for
    the rest.
    """

    kind: str = "ordinary"
    model: Model | str | None = None
    neighbourhood: Neighbourhood = Neighbourhood()
    degree: int = 1
    mean: float | None = None
    block: Sequence[float] | None = None
    lognormal: bool = False
    propagate: bool = False
    correction: str = "none"
    max_per_string: int = 0
    bounds: Bounds = Bounds()

    @property
    def title(self) -> str:
        return tr("Kriging")

    @property
    def uses(self) -> set[str]:
        takes = {"covariates": WITH_COVARIATES, "classes": WITH_CLASSES, "errors": KINDS}
        return {part for part, kinds in takes.items() if self.kind in kinds}

    @property
    def transform(self) -> str:
        return "logarithm" if self.lognormal else "none"

    @property
    def trend(self) -> int:
        return self.degree if self.kind == "universal" else 0

    def strings(self, data: Data) -> Strings:
        return Strings(self.correction, data.strings, self.max_per_string)

    def residuals(self, data: Data) -> Samples:
        """What the model describes, but for a drift."""
        samples = transformed(data, self.transform)
        if self.kind == "local mean":
            return samples.with_values(samples.values - data.covariates[0].values)
        return samples

    def drift_terms(self, data: Data) -> np.ndarray | None:
        """(samples, terms)."""
        numbers, codes = _parted(data, data.layers)
        terms = [layer[:, None] == np.unique(layer)[1:] for layer in codes]
        if self.trend or (self.kind == "external drift" and len(numbers)):
            terms.append(Drift(data.samples.coordinates, self.trend, numbers.T).at_samples)
        return np.hstack(terms, dtype=float) if terms else None

    def _fit(self, data: Data) -> FittedKriging:
        self._check(data)
        model = chosen_model(self.model, lambda: self._fitted_model(data))
        mean = self.mean if self.kind == "simple" else None
        if self.kind == "simple" and mean is None:
            mean = self.residuals(data).with_weights(data.declustered.weights).mean
            note("Simple kriging takes the declustered mean, {mean:.6g}.", mean=mean)
        return FittedKriging(data, replace(self, mean=mean), model)

    def _check(self, data: Data) -> None:
        require_choice(self.kind, KINDS)
        self.strings(data)
        self.bounds.check(data.samples.values, data.name)
        for layer in _parted(data, data.layers)[1]:
            check_class_count(len(np.unique(layer)), len(data))
        if self.lognormal and (others := np.count_nonzero(data.samples.values <= 0)):
            raise InputError(
                "{count} values of “{field}” are zero or negative, and have no logarithm. Krige "
                "the values themselves with a MIN_VALUE, or take the mean of “Multi-Gaussian "
                "kriging”.",
                count=int(others),
                field=data.name,
            )
        count = len(data.covariates)
        if self.kind in WITH_COVARIATES and not count:
            raise InputError("External drift and a local mean need a raster. Give one as DRIFT.")
        if self.kind == "local mean" and count > 1:
            raise InputError("A local mean is one raster, but DRIFT has {count}.", count=count)

    def _fitted_model(self, data: Data) -> Model:
        errors, terms = data.errors, self.drift_terms(data)
        fit = (
            fit_regional_model
            if self.neighbourhood.smooth or self.neighbourhood.takes_all
            else fit_model
        )
        fitted = fit(self.residuals(data), drift=() if terms is None else terms.T)
        if errors is not None and self.lognormal:
            errors = np.log1p(errors / data.samples.values**2)
        return less_errors(fitted, errors)


@dataclass(frozen=True, eq=False)
class FittedKriging(Fitted):
    method: KrigingMethod
    model: Model

    def at(self, targets: Where) -> Estimated:
        targets, covariates = self.data.locate(targets)
        found = self._kriging.at(targets, list(np.concatenate(_parted(self.data, covariates))))
        return Estimated(found, self.method.lognormal, bounds=self.method.bounds)

    def weights_at(self, place: np.ndarray) -> SampleWeights:
        covariates = np.concatenate(_parted(self.data, self.data.locate(place[None])[1]))
        return self._kriging.weights_at(place, covariates.ravel().tolist())

    def as_measured(self, prediction: Prediction) -> Prediction:
        if self.data.errors is None or not isinstance(prediction, Estimated):
            return prediction
        return prediction.widened(float(self.data.errors.mean()))

    def saved(self) -> SavedModel:
        return SavedModel(self.model, transform=self.method.transform)

    @cached_property
    def _kriging(self) -> Kriging:
        data, method = self.data, self.method
        covariates, codes = _parted(data, data.layers)
        return Kriging(
            data.samples,
            self.model,
            method.neighbourhood,
            mean=covariates[0] if method.kind == "local mean" else method.mean,
            trend=method.trend,
            drift=covariates if method.kind == "external drift" else (),
            block=method.block,
            errors=data.errors,
            propagate=method.propagate,
            lognormal=method.lognormal,
            strings=method.strings(data),
            classes=codes,
            mend=True,
        )


def _parted(data: Data, layers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The covariates' layers of numbers, and those of classes."""
    is_class = np.array([bool(each.classes) for each in data.covariates], bool)
    return layers[~is_class], np.nan_to_num(layers[is_class], nan=-1.0)
