"""Cokriging of a point layer with rasters, or with further fields."""

from __future__ import annotations

from typing import Any

from ..core.messages import stage, warn
from . import inputs
from .outputs import Outputs, job, write_estimates
from .secondary.plans import LMC_METHODS, plan_cokriging, require_secondary
from .secondary.variables import read_secondary_fields


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    method: str,
    secondary_input: dict[str, Any] | None,
    grid: dict[str, Any],
    search: dict[str, Any],
    targets: dict[str, Any] | None,
    **options: Any,
) -> None:
    if method == "intrinsic" and secondary_input is not None and not options["secondary"]:
        warn(
            "Intrinsic collocated cokriging needs a secondary raster. These secondary data are "
            "points, so ordinary cokriging with an LMC is used."
        )
        method = "ordinary LMC"
    require_secondary(method, bool(options["secondary"]), secondary_input is not None)
    _warn_of_idle(method, options)
    data = inputs.read_samples(samples, grid, usable=inputs.covered_by(options["secondary"]))
    others = read_secondary_fields(secondary_input, samples, data)
    neighbourhood = inputs.read_search(search, data)
    points = inputs.read_points(targets, data)
    site = inputs.read_grid(grid, data, outputs)
    with stage(0, 0.4):
        plan = plan_cokriging(method, data, others, options, outputs, site.grid)
    with stage(0.4, 1):
        write_estimates(outputs, plan.estimator(neighbourhood), data, site, points)
    plan.report(outputs)


def _warn_of_idle(method: str, options: dict[str, Any]) -> None:
    idle = [] if method == "MM2" else ["secondary_model"]
    if method in LMC_METHODS:
        idle += ["correlation", "variance", "secondary_variances"]
    if method == "ordinary LMC":
        idle += ["mean", "secondary_means"]
    for name in idle:
        if options[name] is not None:
            warn("{parameter} plays no part in this method.", parameter=name.upper())
