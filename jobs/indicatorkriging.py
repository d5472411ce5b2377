"""Indicator kriging of a point layer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.kriging import IndicatorKriging, OrderCorrections
from ..core.kriging.categories import CategoryKriging
from ..core.messages import stage
from . import inputs
from .indicators import read_task, report_task
from .indicators.order_report import report_corrections
from .outputs import Outputs, job, write_class_probabilities, write_distributions


@job
def run(outputs: Outputs, kriging_type: str, targets: dict[str, Any] | None, **shared: Any) -> None:
    with stage(0, 0.4):
        task = read_task(outputs, None, **shared)
    data, site, points = task.data, task.site, inputs.read_points(targets, task.data)
    given = (task.hard, task.model, task.neighbourhood)
    options: dict[str, Any] = {"simple": kriging_type == "simple", "soft": task.soft}
    corrections = OrderCorrections.none(len(task.model))

    def distribution(places: Any) -> np.ndarray:
        nonlocal corrections
        result = kriging.at(places, task.priors(places))
        corrections += result.corrections
        return result.cdf

    def shares(places: Any) -> np.ndarray:
        return classes.at(places, task.priors(places)).probabilities

    with stage(0.4, 1):
        if task.histogram is None:
            classes = CategoryKriging(*given, **options, priors=task.priors())
            write_class_probabilities(outputs, shares, data, site, points)
        else:
            kriging = IndicatorKriging(*given, **options, priors=task.priors())
            limits, histogram, cutoff = task.thresholds, task.histogram, shared["cutoff"]
            write_distributions(
                outputs, distribution, data, site, limits, histogram, cutoff, points
            )
    report_task(outputs.report, task)
    report_corrections(outputs.report, task.model, corrections)
