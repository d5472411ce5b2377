"""Kriging of a point layer."""

from __future__ import annotations

from typing import Any

from ..core.messages import stage, warn
from . import inputs
from .estimation.kriging_plan import KrigingPlan, rasters_for
from .outputs import Outputs, job, write_estimates


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    method: str,
    drift: list[dict[str, Any]],
    degree: int,
    mean: float | None,
    block: bool,
    lognormal: bool,
    error_method: str,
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
    plan = KrigingPlan(data, method, rasters, degree, mean, error_method == "propagate", lognormal)
    with stage(0, 0.3):
        used = plan.read_model(model, outputs)
    with stage(0.3, 1):
        estimate = plan.estimator(used, neighbourhood, block=site.grid.cell_size if block else None)
        write_estimates(outputs, estimate, data, site, points)
    plan.report_model(outputs, used)
