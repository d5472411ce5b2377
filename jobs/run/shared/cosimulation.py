"""The model and the secondary variable of a Gaussian cosimulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.distributions import Histogram, normal_scores
from ....core.messages import InputError
from ....core.methods.merged import Described, Merged, merge_covariates
from ....core.models import Model
from ....core.simulation.collocated import Collocated
from ....core.threads import memory_budget
from ... import inputs
from ...arguments import ModelOptions, SentRaster
from ...inputs.covariates import sampled
from ...inputs.transforms import quantity_name
from ...outputs import Outputs
from ...report.covariates import report_covariates, report_described


@dataclass(frozen=True)
class SecondaryOptions:
    secondary: Sequence[SentRaster]
    secondary_method: str
    correlation: float | None


@dataclass(frozen=True, eq=False)
class Cosimulation:
    model: Model
    secondary: Collocated
    covariates: Merged
    described: Described | None

    def report(self, outputs: Outputs, data: inputs.Survey, transform: str) -> None:
        report_covariates(outputs.report, self.covariates, quantity_name(data.field, transform))
        if self.described is not None:
            report_described(outputs.report, data, self.described, self.model, transform)


def read_cosimulation(
    options: SecondaryOptions,
    data: inputs.Survey | None,
    histogram: Histogram | None,
    transform: str,
    model: ModelOptions,
    site: inputs.Site,
    outputs: Outputs,
) -> Cosimulation:
    if 16 * site.grid.size > memory_budget():
        raise InputError(
            "A covariate on {cells:,} cells does not fit the memory budget. Use larger cells or a "
            "smaller extent, or raise the budget.",
            cells=site.grid.size,
        )
    primary = None if data is None else data.declustered
    if primary is not None and histogram is not None:
        primary = primary.with_values(normal_scores(primary, histogram))
    places = np.empty((0, 2)) if primary is None else primary.coordinates
    covariates = merge_covariates(
        sampled(options.secondary, places, site.crs),
        primary,
        site.grid,
        normal=transform == "normal score",
        correlation=options.correlation,
    )
    intrinsic, described = options.secondary_method == "intrinsic", None
    if primary is not None:
        variance = primary.variance if histogram is None else 1.0
        described = Described.of(primary, variance, covariates, rest=intrinsic)
    used = inputs.read_model(
        model, site.crs, outputs, described.fit if described else None, transform
    )
    used.require_bounded()
    on_grid = np.empty(site.grid.shape, np.float32)
    for rows, strip in site.grid.strips(2**21):
        on_grid[..., rows, :] = covariates.on(strip)
    secondary = Collocated(on_grid, covariates.at_samples, covariates.correlation, intrinsic)
    outputs.facts["correlation"] = covariates.correlation
    used = used if histogram is None else used.with_sill(1.0)
    return Cosimulation(used, secondary, covariates, described)
