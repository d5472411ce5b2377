"""Multi-Gaussian kriging of a point layer."""

from __future__ import annotations

from typing import cast

from ...core.messages import stage
from ...core.methods.multigaussian import FittedMultiGaussian, MultiGaussianMethod
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..outputs import Outputs, job, write_distributions
from ..report.variograms.direct import report_variogram
from .shared.mapping import fit_for_map


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    grid: GridOptions,
    targets: SentLayer | None,
    options: MethodOptions,
) -> None:
    made = fit_for_map(outputs, "multi-Gaussian", samples, options, grid, targets)
    fitted, survey = made.fitted, made.survey
    cast(MultiGaussianMethod, made.method).logged_limits(fitted.data)
    with stage(0.35, 1):
        write_distributions(
            outputs, fitted.at, survey, made.site, *made.classes(), options.cutoff, made.points
        )
    if isinstance(fitted, FittedMultiGaussian):
        report_variogram(outputs.report, survey, fitted.scores, fitted.signal, "normal score")
