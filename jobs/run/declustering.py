"""Declustering weights for a point layer."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.distributions import cell_weights, choose_cell_size
from ...core.messages import InputError, note, progress, stage, tr, warn
from .. import inputs
from ..arguments import SentLayer
from ..inputs.voronoi import polygon_areas
from ..outputs import Outputs, job
from ..report.distributions import report_cell_sizes, report_weights

_SIZE_FACTORS = 2.0 ** np.linspace(-3, 2.5, 23)
_MANY_SAMPLES = 20_000


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    method: str,
    cell_size: float | None,
    passes: int,
    mask: SentLayer | None,
) -> dict[str, float]:
    data = inputs.read_samples(samples)
    points, values = data.samples.coordinates, data.samples.values
    outputs.report.about(data)
    if method == "polygon":
        if cell_size is not None:
            warn("The cell size is not used, because the method is polygons.")
        weights = _polygon_weights(data, mask)
    else:
        if mask is not None:
            warn("The study area is not used, because the method is cells. Choose polygons.")
        size = choose_cell_size(points) if cell_size is None else cell_size
        weights = cell_weights(points, size, passes)
        note("Cell size: {size:.4g}.", size=size)
    weighted = data.samples.with_weights(weights)
    note(
        "The mean of “{field}” is {plain:.4g} with equal weights, and {mean:.4g} declustered.",
        field=data.field,
        plain=data.samples.mean,
        mean=weighted.mean,
    )
    if outputs.report.wanted:
        if method == "cell":
            sizes = size * _SIZE_FACTORS[:: 2 if len(points) > _MANY_SAMPLES else 1]
            means = np.empty(len(sizes))
            with stage(0.1, 1):
                for index, tried in enumerate(sizes):
                    means[index] = np.average(values, weights=cell_weights(points, tried, passes))
                    progress((index + 1) / len(sizes))
            report_cell_sizes(outputs.report, data, sizes, means, size, weighted.mean)
        report_weights(outputs.report, data, weighted)
    column = data.per_row(weights, shared=True)
    name = tr("{field}: declustering weights", field=data.field)
    outputs.features("OUTPUT", name, {"weight": column / np.nanmean(column)}, "weight")
    return {"MEAN": weighted.mean}


def _polygon_weights(data: inputs.Survey, mask: SentLayer | None) -> np.ndarray:
    if data.samples.dimensions == 3:
        raise InputError("Polygons work in 2-D only, and these samples are 3-D. Choose cells.")
    if mask is None:
        note("The polygons end half a sample spacing outside the samples' convex hull.")
        return polygon_areas(data.samples.coordinates)
    boundary = shapely.union_all(inputs.read_shapes(mask, data.crs))
    areas = polygon_areas(data.samples.coordinates, boundary)
    if not areas.all():
        warn(
            "{count} samples are the nearest to no part of the study area, and get a weight of 0.",
            count=int((areas == 0).sum()),
        )
    return areas
