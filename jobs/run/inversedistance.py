"""Inverse distance weighting of a point layer."""

from __future__ import annotations

from ...core.messages import InputError, stage, tr
from ...core.methods.inverse_distance import FittedInverseDistance
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..outputs import Layer, Outputs, job, styles, write_estimates
from ..report.inverse_distance import report_choices
from ..report.variograms.direct import report_variogram
from .shared.mapping import fit_for_map


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    grid: GridOptions,
    targets: SentLayer | None,
    options: MethodOptions,
) -> dict[str, object]:
    made = fit_for_map(outputs, "inverse distance", samples, options, grid, targets)
    fitted, survey, field = made.fitted, made.survey, made.survey.field
    weighted = fitted if isinstance(fitted, FittedInverseDistance) else None
    if weighted and outputs.wants("OUTPUT_MISSING_VARIANCE") and not weighted.model.bounded:
        raise InputError(
            "The missing variance needs a model with a sill, and pow has none. Use another "
            "structure, or skip that output."
        )
    missing = Layer(tr("{field}: missing variance", field=field), styles.VARIANCE)
    extra = {
        "OUTPUT_MISSING_VARIANCE": ("missing_variance", missing),
        "OUTPUT_POWER": ("power", Layer(tr("{field}: power", field=field), styles.PLAIN)),
        "OUTPUT_COUNT": ("count", Layer(tr("{field}: neighbours", field=field), styles.PLAIN)),
    }
    with stage(0.35, 1):
        write_estimates(outputs, fitted.at, survey, made.site, made.points, extra)
    if weighted is None:
        return {}
    if weighted.choices is not None:
        report_choices(outputs.report, weighted.choices)
    report_variogram(outputs.report, survey, survey.samples, weighted.model)
    return dict(
        zip(("BEST_POWER", "BEST_COUNT"), weighted.choices.best if weighted.choices else ())
    )
