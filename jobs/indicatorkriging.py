"""Indicator kriging of a point layer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.kriging import IndicatorKriging, OrderCorrections, Targets
from ..core.messages import stage
from . import inputs
from .outputs import Outputs, job, write_distributions
from .report.indicators import report_corrections
from .variography import report_indicator_variograms


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    cutoff: float | None,
    thresholds: str | None,
    method: str,
    kriging_type: str,
    grid: dict[str, Any],
    model: dict[str, Any],
    search: dict[str, Any],
    tails: dict[str, Any],
    targets: dict[str, Any] | None,
) -> None:
    data = inputs.read_samples(samples, grid)
    neighbourhood = inputs.read_search(search, data)
    points = inputs.read_points(targets, data)
    histogram = inputs.read_histogram(tails, data)
    limits = inputs.read_indicator_thresholds(model, thresholds, cutoff, data, histogram)
    site = inputs.read_grid(grid, data, outputs, bands=len(limits))
    with stage(0, 0.4):
        used = inputs.read_indicator_model(model, limits, data, outputs, method == "median")

    kriging = IndicatorKriging(data.samples, used, neighbourhood, simple=kriging_type == "simple")
    corrections = OrderCorrections.none(len(limits))

    def estimate(places: Targets) -> np.ndarray:
        nonlocal corrections
        result = kriging.at(places)
        corrections += result.corrections
        return result.cdf

    with stage(0.4, 1):
        write_distributions(outputs, estimate, data, site, limits, histogram, cutoff, points)
    report_indicator_variograms(outputs.report, data, used)
    report_corrections(outputs.report, used, corrections)
