"""Kriging of a point layer."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..core.messages import stage, warn
from . import inputs
from .estimation.kriging_plan import KrigingPlan, rasters_for
from .estimation.strings import read_strings, report_weights, weights_place
from .outputs import Outputs, job, write_estimates


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    method: str,
    drift: list[dict[str, Any]],
    trend_degree: int,
    mean: float | None,
    block: bool,
    lognormal: bool,
    error_method: str,
    string_correction: str,
    max_per_string: int,
    weights: dict[str, Any],
    model: dict[str, Any],
    grid: dict[str, Any],
    search: dict[str, Any],
    targets: dict[str, Any] | None,
) -> None:
    rasters = rasters_for([method], drift)
    if mean is not None and method != "simple":
        warn("MEAN plays no part in this method. Choose simple kriging to use it.")
    data = inputs.read_samples(samples, grid, usable=inputs.covered_by(rasters))
    neighbourhood = inputs.read_search(search, data)
    points = inputs.read_points(targets, data)
    site = inputs.read_grid(grid, data, outputs)
    strings = read_strings(data, string_correction, max_per_string)
    propagate = error_method == "propagate"
    plan = KrigingPlan(data, method, rasters, trend_degree, mean, propagate, lognormal, strings)
    sides = site.grid.cell_size if block else None
    with stage(0, 0.3):
        used = plan.read_model(model, outputs)
    with stage(0.3, 1):
        write_estimates(
            outputs, plan.estimator(used, neighbourhood, block=sides), data, site, points
        )
    if outputs.report.wanted and (strings is not None or weights["weights_at"] is not None):
        place = weights_place(weights, data, site.grid)
        covariates = [float(each[0]) for each in plan.covariates(place[None])]
        plans = {"kriging": replace(plan, strings=None), **({"corrected": plan} if strings else {})}
        found = {
            key: each.kriging(used, neighbourhood, block=sides).weights_at(place, covariates)
            for key, each in plans.items()
        }
        scaling = neighbourhood.scaling([used], len(place))
        report_weights(outputs.report, data, place, found, scaling)
    plan.report_model(outputs, used)
