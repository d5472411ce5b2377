"""Sequential indicator simulation of a point layer."""

from __future__ import annotations

from typing import Any

from ..core.messages import stage
from ..core.simulation import simulate_indicators
from . import inputs
from .outputs import Outputs, job, write_realizations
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
    simulation: dict[str, Any],
    grid: dict[str, Any],
    model: dict[str, Any],
    search: dict[str, Any],
    tails: dict[str, Any],
) -> None:
    ensemble = inputs.read_ensemble(simulation, outputs)
    data = inputs.read_samples(samples, grid)
    neighbourhood = inputs.read_search(search, data)
    site = inputs.read_grid(grid, data, outputs, bands=ensemble.count)
    histogram = inputs.read_histogram(tails, data)
    limits = inputs.read_indicator_thresholds(model, thresholds, cutoff, data, histogram)
    with stage(0, 0.3):
        used = inputs.read_indicator_model(model, limits, data, outputs, method == "median")

    with stage(0.3, 1):
        ordinary = kriging_type == "ordinary"
        result = simulate_indicators(
            data.samples, site.grid, used, histogram, neighbourhood, ensemble, ordinary=ordinary
        )
        write_realizations(outputs, result.batches(), ensemble.count, data, site, cutoff)
    report_indicator_variograms(outputs.report, data, used)
    if result.corrections is not None:
        report_corrections(outputs.report, used, result.corrections)
