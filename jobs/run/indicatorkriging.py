"""Indicator kriging of a point layer."""

from __future__ import annotations

from typing import cast

from ...core.messages import stage
from ...core.methods.data import Where
from ...core.methods.indicator import FittedIndicators
from ...core.methods.predictions import CorrectedDistributions
from ...core.validation import Prediction
from ..arguments import GridOptions, MethodOptions, SentLayer
from ..inputs.methods import INDICATOR_KEYS
from ..outputs import Outputs, job, write_class_probabilities, write_distributions
from .shared.indicators import check_classes, report_fit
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
    check_classes(outputs, options)
    made = fit_for_map(outputs, INDICATOR_KEYS[method], samples, options, grid, targets)
    fitted, survey, site, corrections = made.fitted, made.survey, made.site, []

    def predict(places: Where) -> Prediction:
        found = fitted.at(places)
        if isinstance(found, CorrectedDistributions):
            corrections.append(found.corrections)
        return found

    with stage(0.35, 1):
        if survey.categories:
            classes_at = cast(FittedIndicators, fitted).classes_at
            write_class_probabilities(outputs, classes_at, survey, site, made.points)
        else:
            write_distributions(
                outputs, predict, survey, site, *made.classes(), options.cutoff, made.points
            )
    report_fit(outputs, made, sum(corrections[1:], corrections[0]) if corrections else None)
