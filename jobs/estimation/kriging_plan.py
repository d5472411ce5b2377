"""A kind of kriging applied to a survey: what the kriging and cross-validation jobs share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Callable

import numpy as np

from ...core.kriging import Estimate, Kriging, LeaveOneOut, Targets
from ...core.kriging.drift import Drift
from ...core.messages import InputError, note, warn
from ...core.models import Model
from ...core.samples import Samples
from ...core.search import Neighbourhood
from ...core.strings import Strings
from ...core.variograms import fit_model
from .. import inputs
from ..outputs import Outputs
from ..variography import report_variogram, transformed

NEED_RASTERS = ("external drift", "local mean")


def rasters_for(methods: Sequence[str], drift: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The DRIFT rasters, if one of the methods reads them."""
    needed = any(method in NEED_RASTERS for method in methods)
    if needed and not drift:
        raise InputError("External drift and a local mean need a raster. Give one as DRIFT.")
    if "local mean" in methods and len(drift) > 1:
        raise InputError("A local mean is one raster, but DRIFT has {count}.", count=len(drift))
    if drift and not needed:
        warn("DRIFT plays no part in this method. Choose external drift or local mean to use it.")
    return drift if needed else []


@dataclass(frozen=True, eq=False)
class KrigingPlan:
    data: inputs.Survey
    method: str
    rasters: list[dict[str, Any]]
    degree: int
    mean: float | None
    propagate: bool
    lognormal: bool = False
    strings: Strings | None = None

    @property
    def transform(self) -> str:
        return "logarithm" if self.lognormal else "none"

    @property
    def trend(self) -> int:
        return self.degree if self.method == "universal" else 0

    def covariates(self, targets: Any) -> list[np.ndarray]:
        rasters = self.rasters if self.method in NEED_RASTERS else []
        return [inputs.Covariate(each, self.data.crs).on(targets) for each in rasters]

    @cached_property
    def at_samples(self) -> list[np.ndarray]:
        return self.covariates(self.data.samples.coordinates)

    @cached_property
    def residuals(self) -> Samples:
        """What the model describes, but for a drift."""
        samples = transformed(self.data, self.transform)
        if self.method == "local mean":
            return samples.with_values(samples.values - self.at_samples[0])
        return samples

    @cached_property
    def drift_terms(self) -> np.ndarray | None:
        if self.method not in ("universal", "external drift"):
            return None
        covariates = np.reshape(self.at_samples, (-1, len(self.data.samples))).T
        return Drift(self.data.samples.coordinates, self.trend, covariates).at_samples

    @cached_property
    def errors(self) -> np.ndarray | None:
        variances = self.data.column("error_field")
        if variances is not None and not (variances >= 0).all():
            raise InputError(
                "{count} samples have a missing or negative error variance in “{field}”. "
                "Give each one a variance, and 0 where it is exact.",
                count=int((~(variances >= 0)).sum()),
                field=self.data.columns["error_field"][0].name,
            )
        return variances

    @cached_property
    def known_mean(self) -> float | None:
        if self.method != "simple":
            return None
        if self.mean is not None:
            return self.mean
        mean = self.residuals.with_weights(self.data.declustered.weights).mean
        note("Simple kriging takes the declustered mean, {mean:.6g}.", mean=mean)
        return mean

    def read_model(self, model: dict[str, Any], outputs: Outputs) -> Model:
        return inputs.read_model(model, self.data.crs, outputs, self._fit, self.transform)

    def _fit(self) -> Model:
        errors, terms = self.errors, self.drift_terms
        fitted = fit_model(self.residuals, drift=() if terms is None else terms.T)
        if errors is None:
            return fitted
        # The data's nugget holds their errors, which kriging is about to add again.
        errors = np.log1p(errors / self.data.samples.values**2) if self.lognormal else errors
        return fitted.with_nugget(max(fitted.nugget - float(errors.mean()), 1e-3 * fitted.sill))

    def report_model(self, outputs: Outputs, model: Model) -> None:
        report_variogram(
            outputs.report, self.data, self.residuals, model, self.transform, self.drift_terms
        )

    def kriging(
        self,
        model: Model,
        neighbourhood: Neighbourhood,
        rows: Any = slice(None),
        block: Sequence[float] | None = None,
    ) -> Kriging:
        """From these rows of the samples."""
        covariates = [each[rows] for each in self.at_samples]
        return Kriging(
            self.data.samples.subset(rows),
            model,
            neighbourhood,
            mean=covariates[0] if self.method == "local mean" else self.known_mean,
            trend=self.trend,
            drift=covariates if self.method == "external drift" else (),
            block=block,
            errors=None if self.errors is None else self.errors[rows],
            propagate=self.propagate,
            lognormal=self.lognormal,
            strings=None if self.strings is None else self.strings.subset(rows),
        )

    def estimator(self, *arguments: Any, **options: Any) -> Callable[[Targets], Estimate]:
        """The `kriging` with these arguments, which reads the covariates of its targets."""
        kriging = self.kriging(*arguments, **options)

        def estimate(targets: Targets) -> Estimate:
            own = isinstance(targets, LeaveOneOut)
            return kriging.at(targets, None if own else self.covariates(targets))

        return estimate
