"""Cokriging of a point layer with rasters, or with further fields."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...core.messages import stage, warn
from ...core.methods.cokriging import LMC, FittedCollocated, FittedJoint, require_secondary
from ...core.models import Model
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..outputs import Outputs, job, write_estimates
from ..report.covariates import report_covariates, report_described
from ..report.variograms.cross import report_coregionalization
from .shared.mapping import fit_for_map


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    method: str,
    grid: GridOptions,
    targets: SentLayer | None,
    options: MethodOptions,
) -> None:
    if method == "intrinsic" and options.secondary_input is not None and not options.secondary:
        warn(
            "Intrinsic collocated cokriging needs a secondary raster. These secondary data are "
            "points, so ordinary cokriging with an LMC is used."
        )
        method = "ordinary LMC"
    require_secondary(method, bool(options.secondary), options.secondary_input is not None)
    _warn_of_idle(method, options)
    made = fit_for_map(outputs, method, samples, options, grid, targets)
    fitted, survey, report = made.fitted, made.survey, outputs.report
    with stage(0.35, 1):
        write_estimates(outputs, fitted.at, survey, made.site, made.points)
    if isinstance(fitted, FittedJoint):
        report_coregionalization(report, survey, fitted.places, fitted.values, fitted.model)
    elif isinstance(fitted, FittedCollocated):
        if not isinstance(fitted.model, Model):
            values = np.array([survey.samples.values, fitted.secondary(fitted.data.layers)])
            places = survey.samples.coordinates
            report_coregionalization(report, survey, places, values, fitted.model)
        report_covariates(report, fitted.merged, survey.field)
        if fitted.described is not None:
            report_described(report, survey, fitted.described, cast(Model, fitted.model))


def _warn_of_idle(method: str, options: MethodOptions) -> None:
    idle = [] if method == "MM2" else ["secondary_model"]
    if method in LMC:
        idle += ["correlation", "variance", "secondary_variances"]
    if method == "ordinary LMC":
        idle += ["mean", "secondary_means"]
    for name in idle:
        if getattr(options, name) is not None:
            warn("{parameter} plays no part in this method.", parameter=name.upper())
