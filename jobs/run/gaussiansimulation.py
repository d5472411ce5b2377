"""Gaussian simulation, conditional on a point layer or not."""

from __future__ import annotations

import math
from functools import partial

from ...core.distributions import normal_scores
from ...core.messages import stage, warn
from ...core.simulation import simulate_gaussian
from ...core.variograms import fit_model
from .. import inputs
from ..arguments import (
    GridOptions,
    ModelOptions,
    SearchOptions,
    SentLayer,
    SimulationOptions,
    TailOptions,
)
from ..arguments.boundaries import BoundaryOptions
from ..inputs.boundaries import read_boundaries, within_boundaries
from ..outputs import Outputs, job, write_realizations
from ..report.variograms.direct import report_variogram
from .shared.bounded_gaussian import BoundedGaussian
from .shared.cosimulation import SecondaryOptions, read_cosimulation


@job
def run(
    outputs: Outputs,
    samples: SentLayer | None,
    cutoff: float | None,
    simulation: SimulationOptions,
    method: str,
    transform: str,
    mean: float,
    histogram_uncertainty: bool,
    model: ModelOptions,
    grid: GridOptions,
    search: SearchOptions,
    tails: TailOptions,
    boundaries: BoundaryOptions,
    options: SecondaryOptions,
) -> None:
    ensemble = inputs.read_ensemble(simulation, outputs)
    if options.correlation is not None and not options.secondary:
        warn("CORRELATION plays no part without a secondary raster (SECONDARY).")
    usable = inputs.covered_by(options.secondary)
    usable = usable if samples is None else within_boundaries(boundaries, samples, usable)
    data = None if samples is None else inputs.read_samples(samples, grid, usable=usable)
    neighbourhood = inputs.read_search(search, data)
    site = inputs.read_grid(grid, data, outputs, bands=ensemble.count)
    if boundaries.given:
        places = None if data is None else data.samples.coordinates
        within = read_boundaries(boundaries, site.crs, places, site)
        site = within.masked(site, places)
        shared = outputs, within, site, model, neighbourhood, tails, options
        BoundedGaussian(*shared, transform, mean, histogram_uncertainty, method == "lu").write(
            data, ensemble, cutoff
        )
        return
    conditioning, histogram, joint = None if data is None else data.samples, None, None
    if data is not None and transform != "none":
        if mean:
            warn("MEAN plays no part with normal scores: the histogram sets the mean.")
        conditioning, histogram = data.declustered, inputs.read_histogram(tails, data)
    with stage(0, 0.3):
        if options.secondary:
            joint = read_cosimulation(options, data, histogram, transform, model, site, outputs)
            used = joint.model
        elif data is None:
            used = inputs.read_model(model, site.crs, outputs, None, transform)
        elif histogram is None:
            modelled = data.samples
            used = inputs.read_model(model, data.crs, outputs, lambda: fit_model(modelled))
        else:
            modelled = data.samples.with_values(normal_scores(data.declustered, histogram))
            fit = partial(fit_model, modelled, sill=1.0)
            used = inputs.read_model(model, data.crs, outputs, fit, "normal score")
            used.require_bounded()
            used = used.with_sill(1.0)
    if data is not None and histogram is None:
        _check_mean(mean, data, used.sill)

    with stage(0.3, 1):
        result = simulate_gaussian(
            conditioning,
            site.grid,
            used,
            neighbourhood,
            ensemble,
            histogram=histogram,
            mean=mean,
            bootstrap=histogram_uncertainty,
            lu=method == "lu",
            secondary=joint.secondary if joint else None,
        )
        write_realizations(outputs, result.parts(), ensemble.count, data or "Z", site, cutoff)
    if data is not None and joint is not None:
        joint.report(outputs, data, transform)
    elif data is not None:
        report_variogram(outputs.report, data, modelled, used, transform)


def _check_mean(mean: float, data: inputs.Survey, sill: float) -> None:
    if abs(data.samples.mean - mean) > 2 * math.sqrt(sill):
        warn(
            "MEAN is {mean:g}, but the samples average {average:.4g}. Away from them the "
            "realizations return to MEAN. Set it, or use normal scores.",
            mean=mean,
            average=data.samples.mean,
        )
