"""Computes maps strip by strip, and writes them as they come."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from functools import partial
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
from ..tags import STANDARD_ERROR
from .job import Outputs
from .rasters import Layer
from .styles import ERROR, VALUES, VARIANCE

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
                writer.write_rows(rows, _made(arrays[name]))


def write_estimated(
    outputs: Outputs,
    site: Site,
    layers: Mapping[str, Layer],
    compute: Callable[[Grid | np.ndarray], Mapping[str, Any]],
) -> None:
    """As `write_maps`, for a method that can estimate anywhere, and so needs no resampling.

    `compute` gets a strip or, if the grid is not in the CRS of the work, its centres (m, d).
    """
    site = site.delivery or site

    def at_centres(rows: slice, strip: Grid) -> Mapping[str, Any]:
        cells, centres = site.places(strip)
        arrays = compute(centres) if len(cells) else {}
        return {name: partial(spread, name, arrays, cells, strip) for name in layers}

    def spread(name: str, arrays: Mapping[str, Any], cells: np.ndarray, strip: Grid) -> np.ndarray:
        values = np.full((len(layers[name].items) or 1, strip.size), np.nan, np.float32)
        if len(cells):
            values[:, cells] = _made(arrays[name])
        return values

    write_maps(outputs, site, layers, at_centres if site.work else lambda _, strip: compute(strip))


def _made(array: Any) -> np.ndarray:
    return np.asarray(array() if callable(array) else array)


def error_layers(field: str) -> dict[str, Layer]:
    """The layers of `parts.error_outputs()`."""
    name = tr("{field}: standard error", field=field)
    return {
        "OUTPUT_ERROR": Layer(name, ERROR, facts={"quantity": STANDARD_ERROR}),
        "OUTPUT_VARIANCE": Layer(tr("{field}: variance", field=field), VARIANCE),
    }


def standard_error(variance: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(np.maximum(variance, 0)))  # rounding may leave it just below 0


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
    spread = error_layers(data.field)
    maps = {
        "OUTPUT": ("estimate", Layer(name, rank=2)),
        "OUTPUT_VARIANCE": ("variance", spread["OUTPUT_VARIANCE"]),
        **(extra or {}),
    }
    gaps = Gaps(outputs)
    lows = []

    def checked(targets: Grid | np.ndarray) -> dict[str, np.ndarray]:
        result = predict(targets)
        mean, variance = result.mean(), result.variance()
        gaps.count(targets, mean)
        negative = mean[mean < -1e-9 * data.samples.values.max()]
        lows.append((negative.size, negative.min(initial=0)))
        found = {"estimate": mean, "variance": variance, **getattr(result, "details", {})}
        return {key: found[key] if key in found else mean * np.nan for key, _ in maps.values()}

    def compute(targets: Grid | np.ndarray) -> dict[str, object]:
        found = checked(targets)
        arrays = {output: found[key] for output, (key, _) in maps.items()}
        return {**arrays, "OUTPUT_ERROR": partial(standard_error, found["variance"])}

    outputs.facts["field"] = data.field
    outputs.report.about(data)
    layers = {output: layer for output, (_, layer) in maps.items()}
    write_estimated(outputs, site, {**layers, **spread}, compute)
    if points is not None and outputs.wants("OUTPUT_POINTS"):
        columns = {key: points.per_row(each) for key, each in checked(points.coordinates).items()}
        outputs.features("OUTPUT_POINTS", name, columns, "estimate", VALUES)
    gaps.warn()
    if data.samples.values.min() >= 0 and any(count for count, _ in lows):
        warn(
            "{count:,} estimates are negative, down to {lowest:.4g}, though no sample is. If the "
            "variable cannot be negative, set MIN_VALUE to 0, or take the mean of "
            "“Multi-Gaussian kriging”.",
            count=sum(count for count, _ in lows),
            lowest=float(min(lowest for _, lowest in lows)),
        )


class Gaps:
    """Counts the targets that got no value, though no mask left them out."""

    def __init__(self, outputs: Outputs | None = None) -> None:
        """`outputs` tell whether the run has a search radius."""
        self._has_radius = bool(outputs and outputs.facts["parameters"].get("SEARCH_RADIUS"))
        self._missing = self._total = 0

    def count(self, targets: Grid | np.ndarray, values: np.ndarray) -> None:
        mask = targets.mask if isinstance(targets, Grid) else None
        wanted = values.size if mask is None else int(np.count_nonzero(mask))
        self._total += wanted
        self._missing += wanted - int(np.isfinite(values).sum())

    def warn(self) -> None:
        counts = {"count": self._missing, "total": self._total}
        if self._missing > 0 and self._has_radius:
            warn(
                "{count:,} of {total:,} places have no value. Fewer than MIN_NEIGHBOURS samples "
                "lie within the SEARCH_RADIUS, or a covariate has no value there.",
                **counts,
            )
        elif self._missing > 0:
            warn(
                "{count:,} of {total:,} places have no value. A covariate has none there, or too "
                "few samples may serve as neighbours.",
                **counts,
            )
