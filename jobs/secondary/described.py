"""What the one variogram of a collocated method describes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ...core.messages import note, tr
from ...core.models import Model
from ...core.samples import Samples
from ...core.secondary import check_correlation
from ...core.variograms import fit_model
from ..inputs import Survey
from ..report import Report
from ..variography import report_variogram
from .covariates import Covariates


@dataclass(frozen=True, eq=False)
class Described:
    """The primary values, or the part that the covariates leave: `share` of their `variance`.

    The intrinsic model gives both the same shape. Only that part is kriged, so it is fitted.
    """

    samples: Samples
    variance: float
    share: float = 1.0

    @classmethod
    def of(cls, samples: Samples, variance: float, covariates: Covariates, rest: bool) -> Described:
        check_correlation(covariates.correlation)
        if not rest:
            return cls(samples, variance)
        explained = covariates.correlation * math.sqrt(variance) * covariates.at_samples
        share = 1 - covariates.correlation**2
        return cls(samples.with_values(samples.values - explained), variance, share)

    def fit(self) -> Model:
        """With the primary variable's sill."""
        if self.share < 1:
            note("The model is fitted to what the covariates leave, then scaled to the whole sill.")
        return fit_model(self.samples, sill=self.share * self.variance).with_sill(self.variance)

    def report(self, report: Report, data: Survey, model: Model, transform: str = "none") -> None:
        if self.share < 1:
            data = replace(data, field=tr("{field}, less the covariates' part", field=data.field))
        shown = model.with_sill(self.share * model.sill)
        report_variogram(report, data, self.samples, shown, transform)
