"""Merges rasters into the one variable that best predicts a field."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.grid import Grid
from ..core.messages import stage, tr
from . import inputs
from .outputs import Layer, Outputs, job, styles, write_maps
from .outputs.maps import Gaps
from .secondary.covariates import read_covariates
from .variography.transforms import quantity_name, transformed


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    secondary: list[dict[str, Any]],
    transform: str,
    grid: dict[str, Any],
) -> dict[str, Any]:
    if not any(grid.get(key) for key in ("template", "extent", "cell_size", "target_crs")):
        grid = {**grid, "template": secondary[0]}
    data = inputs.read_samples(samples, grid, usable=inputs.covered_by(secondary))
    site = inputs.read_grid(grid, data, outputs)
    primary = transformed(data, transform).with_weights(data.declustered.weights)
    covariates = read_covariates(secondary, primary, data.crs, normal=transform == "normal score")
    # A merged variable rises with the field, also where it comes from a single raster.
    sign, gaps = np.copysign(1, covariates.correlation), Gaps()

    def compute(rows: slice, strip: Grid) -> dict[str, np.ndarray]:
        merged = sign * covariates.on(strip)
        merged = merged if strip.mask is None else np.where(strip.mask, merged, np.nan)
        gaps.count(strip, merged)
        return {"OUTPUT": merged}

    correlation = abs(covariates.correlation)
    facts = {"correlation": correlation, "weights": sign * covariates.secondary.weights}
    name = tr("{field}: super secondary", field=data.field)
    with stage(0.1, 1):
        write_maps(outputs, site, {"OUTPUT": Layer(name, styles.DIFFERENCE, facts=facts)}, compute)
    gaps.warn()
    outputs.report.about(data)
    covariates.report(outputs.report, quantity_name(data.field, transform))
    return {"CORRELATION": correlation}
