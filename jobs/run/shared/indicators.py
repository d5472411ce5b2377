"""What indicator kriging and indicator simulation do before and after their own work."""

from __future__ import annotations

import numpy as np

from ....core.kriging import OrderCorrections
from ....core.messages import InputError
from ....core.methods.indicator import FittedIndicators
from ...arguments import MethodOptions
from ...outputs import Outputs, styles
from ...report.indicators import report_indicators
from ...report.order_relations import report_corrections
from .mapping import Mapping


def check_classes(outputs: Outputs, options: MethodOptions) -> None:
    ordered = options.cutoff is not None or options.thresholds or outputs.wants("OUTPUT_MEAN")
    if options.categorical and ordered:
        raise InputError(
            "Classes have no cutoff, thresholds or mean. Leave CUTOFF, THRESHOLDS and OUTPUT_MEAN "
            "empty, or switch CATEGORICAL off."
        )


def report_fit(outputs: Outputs, made: Mapping, corrections: OrderCorrections | None) -> None:
    if not isinstance(made.fitted, FittedIndicators):
        return
    names = made.survey.categories
    colours = [stop.colour for stop in styles.classes(names).stops(np.empty(0))] if names else []
    report_indicators(outputs.report, made.survey, made.fitted, colours)
    if corrections is not None:
        report_corrections(outputs.report, made.fitted.model, corrections)
