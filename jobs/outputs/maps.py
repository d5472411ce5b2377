"""Computes maps strip by strip, and writes them as they come."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Callable

import numpy as np

from ...core.grid import Grid
from ...core.messages import tr, warn
from ...core.threads import memory_budget
from ...core.validation import Prediction
from ..inputs.rasters import strips_with_progress
from ..inputs.shapes import Points
from ..inputs.site import Site
from ..inputs.survey import Survey
from .job import Outputs
from .rasters import Layer
from .styles import UNCERTAINTY

_MOST_STRIP_CELLS = 2_000_000
_BYTES_PER_VALUE = 128  # with room for the copies that a method makes of a strip


def write_maps(
    outputs: Outputs,
    site: Site,
    layers: Mapping[str, Layer],
    compute: Callable[[slice, Grid], Mapping[str, Any]],
    strips: Iterable[tuple[slice, Grid]] | None = None,
) -> None:
    """Write those of `layers` that were asked for. Nothing is computed if none was.

    `compute(rows, strip)` gives, by output name, the strip's array or a function that makes it.
    """
    wanted = {name: layer for name, layer in layers.items() if outputs.wants(name)}
    if not wanted:
        return
    if strips is None:
        items = max(len(layer.items) or 1 for layer in layers.values())
        cells = min(memory_budget() // (_BYTES_PER_VALUE * items), _MOST_STRIP_CELLS)
        strips = strips_with_progress(site.grid, cells)
    with ExitStack() as stack:
        writers = {
            name: stack.enter_context(outputs.raster(name, site, layer))
            for name, layer in wanted.items()
        }
        for rows, strip in strips:
            arrays = compute(rows, strip)
            for name, writer in writers.items():
                writer.write_rows(rows, arrays[name]() if callable(arrays[name]) else arrays[name])


def write_estimates(
    outputs: Outputs,
    predict: Callable[[Grid | np.ndarray], Prediction],
    data: Survey,
    site: Site,
    points: Points | None = None,
    extra: Mapping[str, tuple[str, Layer]] | None = None,
) -> None:
    """Fill `parts.estimate_outputs()`. `predict` is a fitted method's `at`.

    `extra` adds outputs: by name, the prediction's detail that holds each, and its layer.
    """
    name = tr("{field}: estimate", field=data.field)
    maps = {
        "OUTPUT": ("estimate", Layer(name, rank=2)),
        "OUTPUT_VARIANCE": (
            "variance",
            Layer(tr("{field}: variance", field=data.field), UNCERTAINTY),
        ),
        **(extra or {}),
    }
    gaps = Gaps()
    lows = []

    def checked(targets: Grid | np.ndarray) -> dict[str, np.ndarray]:
        result = predict(targets)
        mean, variance = result.mean(), result.variance()
        gaps.count(targets, mean)
        negative = mean[mean < -1e-9 * data.samples.values.max()]
        lows.append((negative.size, negative.min(initial=0)))
        found = {"estimate": mean, "variance": variance, **getattr(result, "details", {})}
        return {key: found[key] if key in found else mean * np.nan for key, _ in maps.values()}

    def compute(rows: slice, strip: Grid) -> dict[str, np.ndarray]:
        found = checked(strip)
        return {output: found[key] for output, (key, _) in maps.items()}

    outputs.facts["field"] = data.field
    outputs.report.about(data)
    write_maps(outputs, site, {output: layer for output, (_, layer) in maps.items()}, compute)
    if points is not None and outputs.wants("OUTPUT_POINTS"):
        columns = {key: points.per_row(each) for key, each in checked(points.coordinates).items()}
        outputs.features("OUTPUT_POINTS", name, columns, "estimate")
    gaps.warn()
    if data.samples.values.min() >= 0 and any(count for count, _ in lows):
        warn(
            "{count:,} estimates are negative, down to {lowest:.4g}, though no sample is. They "
            "come from negative weights beside high samples. Use fewer neighbours, a larger "
            "nugget, lognormal kriging, or the mean of indicator or multi-Gaussian kriging.",
            count=sum(count for count, _ in lows),
            lowest=float(min(lowest for _, lowest in lows)),
        )


class Gaps:
    """Counts the targets that got no value, though no mask left them out."""

    def __init__(self) -> None:
        self._missing = self._total = 0

    def count(self, targets: Grid | np.ndarray, values: np.ndarray) -> None:
        mask = targets.mask if isinstance(targets, Grid) else None
        wanted = values.size if mask is None else int(np.count_nonzero(mask))
        self._total += wanted
        self._missing += wanted - int(np.isfinite(values).sum())

    def warn(self) -> None:
        if self._missing > 0:
            warn(
                "{count:,} of {total:,} places have no value: they have too few neighbours within "
                "the search radius, or no covariate.",
                count=self._missing,
                total=self._total,
            )
