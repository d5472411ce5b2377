"""The overlap of several rasters of local uncertainty."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.distributions import Histogram
from ...core.distributions.gaussian import Normal
from ...core.distributions.overlap import ClassOverlap, NormalOverlap
from ...core.grid import Grid
from ...core.messages import InputError, note, tr, warn
from ...core.models import MAX_THRESHOLDS
from ...core.samples import Samples
from ...core.threads import memory_budget
from .. import inputs
from ..arguments import SentRaster
from ..inputs.overlap import Local, Sources
from ..inputs.rasters import strips_with_progress
from ..outputs import Layer, Outputs, job, risk_layers, styles, write_maps
from ..outputs.maps import error_layers, standard_error
from ..outputs.uncertainty import distribution_layer
from ..report.overlap import report_overlap

# Below this, two equally wide normals are over 2.5 standard deviations apart.
_POOR_OVERLAP = 0.2
_SAMPLED_CELLS = 20_000
_LEVELS = np.array([1, 2.5, *range(5, 100, 5), 97.5, 99]) / 100


@job
def run(
    outputs: Outputs,
    estimates: list[SentRaster],
    variances: list[SentRaster],
    distributions: list[SentRaster],
    cutoff: float | None,
    thresholds: str | None,
) -> dict[str, object]:
    with ExitStack() as stack:
        sources = Sources.open(stack, estimates, variances, distributions)
        sampled = _sampled(sources)
        histogram = sources.distributions[0].histogram if distributions else _pooled(sampled)
        limits = _thresholds(thresholds, cutoff, sources, histogram)
        outputs.check_room(sources.site.grid, len(limits))
        outputs.facts.update(field=sources.field, cutoff=cutoff)
        outputs.inherit(sources.leading[0])
        outputs.report.subject = sources.field
        mean_overlap = _write(outputs, sources, limits, histogram, cutoff)
        common = _overlap(sampled, limits, histogram)
        names = [each.name for each in sources.leading]
        report_overlap(outputs.report, sources.field, names, sampled, common)
        return {
            "MEAN_OVERLAP": float(np.nanmean(common.area)) if mean_overlap is None else mean_overlap
        }


def _overlap(
    models: list[Local], limits: np.ndarray, histogram: Histogram
) -> NormalOverlap | ClassOverlap:
    normals = [each for each in models if isinstance(each, Normal)]
    if len(normals) == len(models):
        return NormalOverlap.of(normals)
    return ClassOverlap.of(models, limits, histogram)


def _sampled(sources: Sources) -> list[Local]:
    """The models on a coarser grid, made finer until they all have a value somewhere."""
    grid = sources.site.grid
    for cells in (_SAMPLED_CELLS, 100 * _SAMPLED_CELLS):
        step = math.ceil(math.sqrt(grid.size / cells))
        columns, rows = math.ceil(grid.columns / step), math.ceil(grid.rows / step)
        width, height = grid.cell_width * grid.columns, grid.cell_height * grid.rows
        coarse = replace(grid, cell_width=width / columns, cell_height=height / rows)
        models = sources.on(replace(coarse, columns=columns, rows=rows))
        if np.isfinite([each.variance() + each.mean() for each in models]).all(axis=0).any():
            return models
    raise InputError("There is no place where all the rasters have a value. Check their extents.")


def _pooled(models: list[Local]) -> Histogram:
    """All the local distributions together. It shapes the overlap between its thresholds."""
    levels = (np.arange(60) + 0.5) / 60
    values = np.array([each.quantile(level) for each in models for level in levels])
    values = values[np.isfinite(values)]
    values = np.quantile(values, (np.arange(1000) + 0.5) / 1000)
    return Histogram.of(Samples(np.zeros((len(values), 2)), values))


def _thresholds(
    text: str | None, cutoff: float | None, sources: Sources, histogram: Histogram
) -> np.ndarray:
    extra = [] if cutoff is None else [cutoff]
    if text is not None:
        limits = inputs.thresholds_on(histogram, text)
    else:
        own = [each.thresholds for each in sources.distributions]
        levels = histogram.quantile(_LEVELS)
        digits = 2 - math.floor(math.log10(np.ptp(levels) or abs(levels[0]) or 1))
        fine = [levels.round(digits)] if sources.normals else []
        limits = np.unique(np.concatenate([*own, *fine]))
        kept = np.linspace(0, len(limits) - 1, min(len(limits), MAX_THRESHOLDS - 1))
        limits = np.union1d(limits[kept.round().astype(int)], extra)
    note("Thresholds: {thresholds}.", thresholds=", ".join(f"{t:.6g}" for t in limits))
    return np.asarray(limits)


def _write(
    outputs: Outputs,
    sources: Sources,
    limits: np.ndarray,
    histogram: Histogram,
    cutoff: float | None,
) -> float | None:
    """Gives the mean overlap, if any map was asked for."""
    field, tallies = sources.field, np.zeros(4)

    def compute(rows: slice, strip: Grid) -> dict[str, Any]:
        common = _overlap(sources.on(strip), limits, histogram)
        known, mean = np.isfinite(common.area), common.mean()
        poor, apart = common.area < _POOR_OVERLAP, known & np.isnan(mean)
        tallies[:] += known.sum(), np.nansum(common.area), poor.sum(), apart.sum()
        return {
            "OUTPUT": lambda: np.maximum.accumulate([1 - common.exceedance(t) for t in limits]),
            "OUTPUT_MEAN": mean,
            "OUTPUT_VARIANCE": common.variance,
            "OUTPUT_ERROR": lambda: standard_error(common.variance()),
            "OUTPUT_PROBABILITY": lambda: common.exceedance(cutoff or 0.0),
            "OUTPUT_OVERLAP": common.area,
        }

    agreement = replace(styles.UNCERTAINTY, limits=(0.0, 1.0))
    layers = {
        "OUTPUT": distribution_layer(field, limits, histogram),
        "OUTPUT_OVERLAP": Layer(tr("{field}: overlap", field=field), agreement, rank=2),
        **error_layers(field),
        **risk_layers(field, cutoff, outputs.unit),
    }
    count = len(sources.leading)
    cells = min(memory_budget() // (64 * count * (len(limits) + count**2)), 500_000)
    write_maps(
        outputs, sources.site, layers, compute, strips_with_progress(sources.site.grid, cells)
    )
    total, area, poor, apart = tallies
    if poor:
        warn(
            "In {poor:,} of {total:,} cells the models overlap by less than {limit:g}, so the "
            "result there is narrow without being sure. In {apart:,} of them the models do not "
            "meet at all, and there is no result. See the map of the overlap.",
            poor=int(poor),
            total=int(total),
            limit=_POOR_OVERLAP,
            apart=int(apart),
        )
    return float(area / total) if total else None
