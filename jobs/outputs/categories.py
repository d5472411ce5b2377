"""Where the methods for categorical fields hand in their results. Classes are coded 1, 2, ..."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...core.grid import Grid
from ...core.kriging.categories import CategoryProbabilities
from ...core.messages import tr
from ..inputs.shapes import Points
from ..inputs.site import Site
from ..inputs.survey import Survey
from ..tags import CLASSES
from . import styles
from .job import Outputs
from .maps import Gaps, write_estimated, write_maps
from .rasters import Layer
from .uncertainty import realization_layer

_PICTURED_CLASSES = 7


def write_class_probabilities(
    outputs: Outputs,
    estimate: Callable[[Any], np.ndarray],
    data: Survey,
    site: Site,
    points: Points | None = None,
    name: str = "OUTPUT",
) -> None:
    """Fill the raster `name`, `parts.class_outputs()` and OUTPUT_POINTS.

    `estimate(grid strip or points)` gives the probability (classes, ...) of each class.
    """
    gaps = Gaps(outputs)

    def counted(targets: Any) -> np.ndarray:
        shares = estimate(targets)
        gaps.count(targets, shares[0])
        return shares

    _introduce(outputs, data)
    write_estimated(outputs, site, _layers(data, name), lambda at: _summaries(counted(at), name))
    if points is not None and outputs.wants("OUTPUT_POINTS"):
        shares = np.array([points.per_row(share) for share in counted(points.coordinates)])
        columns: dict[str, Any] = {f"p_{k + 1}": share for k, share in enumerate(shares)}
        codes = CategoryProbabilities(shares).most_likely()
        columns["class"] = [None if np.isnan(c) else data.categories[int(c) - 1] for c in codes]
        columns["entropy"] = CategoryProbabilities(shares).entropy()
        title = tr("{field}: classes at points", field=data.field)
        outputs.features("OUTPUT_POINTS", title, columns, "class", styles.classes(data.categories))
    gaps.warn()


def write_class_realizations(
    outputs: Outputs, batches: Iterable[np.ndarray], count: int, data: Survey, site: Site
) -> None:
    """Fill OUTPUT and `parts.class_outputs()` from batches (r, *grid.shape) of class codes."""
    _introduce(outputs, data)
    layer = replace(realization_layer(data.field, count), style=styles.classes(data.categories))
    tallies = np.zeros((len(data.categories), *site.grid.shape), np.uint16)
    with outputs.raster("OUTPUT", site, layer) as stack:
        first = 0
        for batch in batches:
            stack.write_items(first, batch)
            first += len(batch)
            for code, tally in enumerate(tallies, 1):
                tally += (batch == code).sum(axis=0, dtype=np.uint16)

    name = "OUTPUT_CLASS_PROBABILITIES"

    def compute(rows: slice, strip: Grid) -> dict[str, Any]:
        counts = tallies[..., rows, :]
        return _summaries(np.where(counts.any(axis=0), counts / count, np.nan), name)

    write_maps(outputs, site, _layers(data, name), compute)


def _layers(data: Survey, stack: str) -> dict[str, Layer]:
    field, names = data.field, data.categories
    return {
        stack: Layer(
            tr("{field}: probability of each class", field=field),
            styles.PROBABILITY,
            items=[f"P({name})" for name in names],
            shown=range(min(len(names), _PICTURED_CLASSES)),
            kind=CLASSES,
        ),
        "OUTPUT_CLASS": Layer(
            tr("{field}: most likely class", field=field), styles.classes(names), rank=3
        ),
        "OUTPUT_ENTROPY": Layer(
            tr("{field}: entropy", field=field), replace(styles.UNCERTAINTY, limits=(0, 1)), rank=1
        ),
    }


def _summaries(shares: np.ndarray, stack: str) -> dict[str, Any]:
    return {
        stack: shares,
        "OUTPUT_CLASS": CategoryProbabilities(shares).most_likely,
        "OUTPUT_ENTROPY": CategoryProbabilities(shares).entropy,
    }


def _introduce(outputs: Outputs, data: Survey) -> None:
    outputs.report.about(data)
    outputs.facts.update(field=data.field, categories=data.categories)
