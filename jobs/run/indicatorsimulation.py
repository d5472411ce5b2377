"""Sequential indicator simulation of a point layer."""

from __future__ import annotations

from ...core.boundaries.realizations import simulate_within
from ...core.messages import InputError, stage
from ...core.methods.indicator_simulation import simulate_fitted
from .. import inputs
from ..arguments import GridOptions, MethodOptions, SentLayer, SimulationOptions
from ..inputs.methods import INDICATOR_KEYS
from ..outputs import Outputs, job, write_class_realizations, write_realizations
from .shared.indicators import check_classes, report_fit
from .shared.mapping import fit_for_map


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    method: str,
    simulation: SimulationOptions,
    grid: GridOptions,
    options: MethodOptions,
) -> None:
    if method == "ordered" and options.kriging_type == "ordinary":
        raise InputError("The ordered method uses simple kriging. Set KRIGING_TYPE to simple.")
    check_classes(outputs, options)
    ensemble = inputs.read_ensemble(simulation, outputs)
    key = INDICATOR_KEYS[method]
    made = fit_for_map(outputs, key, samples, options, grid, realizations=ensemble.count)
    with stage(0.35, 1):
        result = simulate_within(made.fitted, made.site.grid, ensemble, simulate_fitted)
        drawn = (outputs, result.parts(), ensemble.count, made.survey, made.site)
        if made.survey.categories:
            write_class_realizations(*drawn)
        else:
            write_realizations(*drawn, options.cutoff)
    report_fit(outputs, made, result.corrections)
