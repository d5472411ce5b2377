"""Sequential indicator simulation of a point layer."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.messages import InputError, stage, warn
from ..core.simulation import Ensemble, Simulation, simulate_categories, simulate_indicators
from ..core.simulation.indicator import LocalPriors
from ..core.simulation.ordered import simulate_ordered
from . import inputs
from .indicators import Task, read_task, report_task
from .indicators.order_report import report_corrections
from .outputs import Outputs, job, write_class_realizations, write_realizations


@job
def run(outputs: Outputs, kriging_type: str, simulation: dict[str, Any], **shared: Any) -> None:
    ordered, ordinary = shared["method"] == "ordered", kriging_type == "ordinary"
    if ordered and ordinary:
        raise InputError("The ordered method uses simple kriging. Set KRIGING_TYPE to simple.")
    ensemble = inputs.read_ensemble(simulation, outputs)
    with stage(0, 0.3):
        task = read_task(outputs, ensemble.count, **shared)
    with stage(0.3, 1):
        result = _simulate(task, ensemble, ordered, ordinary)
        made = (outputs, result.batches(), ensemble.count, task.data, task.site)
        if task.data.categories:
            write_class_realizations(*made)
        else:
            write_realizations(*made, shared["cutoff"])
    report_task(outputs.report, task)
    if result.corrections is not None:
        report_corrections(outputs.report, task.model, result.corrections)


def _simulate(task: Task, ensemble: Ensemble, ordered: bool, ordinary: bool) -> Simulation:
    given, settings = (task.hard, task.site.grid, task.model), (task.neighbourhood, ensemble)
    options: dict[str, Any] = {"simple": not ordinary, "soft": task.soft, "priors": _priors(task)}
    if task.histogram is None:
        return simulate_categories(*given, *settings, **options)
    if ordered:
        return simulate_ordered(*given, *settings, histogram=task.histogram, soft=task.soft)
    return simulate_indicators(*given, *settings, histogram=task.histogram, **options)


def _priors(task: Task) -> LocalPriors | None:
    at_places, grid = task.priors(), task.site.grid
    if at_places is None:
        return None
    on_grid = np.empty((len(at_places), *grid.shape), np.float32)
    for rows, strip in grid.strips(2**19):
        on_grid[..., rows, :] = task.priors(strip)
    missing = np.isnan(on_grid[0]) & (True if grid.mask is None else grid.mask)
    if missing.any():
        warn("{count:,} cells have no covariate, and so get no value.", count=int(missing.sum()))
    return LocalPriors(at_places, on_grid)
