"""Merges rasters into the one variable that best predicts a field."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.grid import Grid
from ...core.messages import stage, tr
from ...core.methods.merged import merge_covariates
from ...core.methods.variogram import transformed
from .. import inputs
from ..arguments import GridOptions, SentLayer, SentRaster
from ..inputs.covariates import sampled
from ..inputs.transforms import quantity_name
from ..outputs import Layer, Outputs, job, styles
from ..outputs.maps import Gaps, write_estimated
from ..report.covariates import report_covariates


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    secondary: list[SentRaster],
    transform: str,
    grid: GridOptions,
) -> dict[str, object]:
    sized = grid.cell_size or grid.cell_size_degrees
    if not (grid.template or grid.extent or sized or grid.target_crs):
        grid = replace(grid, template=secondary[0])
    grid = replace(grid, spherical=True)
    data = inputs.read_samples(samples, grid, usable=inputs.covered_by(secondary))
    site = inputs.read_grid(grid, data, outputs)
    primary = transformed(data.data, transform).with_weights(data.declustered.weights)
    rasters = sampled(secondary, primary.coordinates, data.crs)
    covariates = merge_covariates(rasters, primary, normal=transform == "normal score")
    # A merged variable rises with the field, also where it comes from a single raster.
    sign, gaps = np.copysign(1, covariates.correlation), Gaps()

    def compute(targets: Grid | np.ndarray) -> dict[str, np.ndarray]:
        merged = sign * covariates.on(targets)
        if isinstance(targets, Grid) and targets.mask is not None:
            merged = np.where(targets.mask, merged, np.nan)
        gaps.count(targets, merged)
        return {"OUTPUT": merged}

    correlation = abs(covariates.correlation)
    facts = {"correlation": correlation, "weights": sign * covariates.secondary.weights}
    name = tr("{field}: super secondary", field=data.field)
    with stage(0.1, 1):
        write_estimated(outputs, site, {"OUTPUT": Layer(name, styles.PLAIN, facts=facts)}, compute)
    gaps.warn()
    outputs.report.about(data)
    report_covariates(outputs.report, covariates, quantity_name(data.field, transform))
    return {"CORRELATION": correlation}
