"""Where the methods for categorical fields hand in their results. Classes are coded 1, 2, ..."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ...core.kriging.categories import CategoryProbabilities
from ...core.messages import tr
from ...core.simulation.ensemble import Part
from ..inputs.shapes import Points
from ..inputs.site import Site
from ..inputs.survey import Survey
from ..tags import CLASSES
from . import styles
from .ensembles import write_ensemble
from .job import Outputs
from .maps import Gaps, write_estimated
from .rasters import Layer
from .uncertainty import realization_layer

_PICTURED_CLASSES = 7
_SIMULATED = "OUTPUT_CLASS_PROBABILITIES"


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
    outputs: Outputs, batches: Iterable[np.ndarray | Part], count: int, data: Survey, site: Site
) -> None:
    """Fill OUTPUT and `parts.class_outputs()` from parts or whole batches of class codes."""
    _introduce(outputs, data)
    layer = replace(realization_layer(data.field, count), style=styles.classes(data.categories))
    tally = partial(_Counts, len(data.categories))
    write_ensemble(outputs, site, batches, "OUTPUT", layer, _layers(data, _SIMULATED), tally)


class _Counts:
    def __init__(self, classes: int, shape: tuple[int, ...]) -> None:
        self.counts = np.zeros((classes, *shape), np.uint16)

    def add(self, batch: np.ndarray) -> None:
        for code, counts in enumerate(self.counts, 1):
            counts += (batch == code).sum(axis=0, dtype=np.uint16)

    def maps(self, rows: slice, count: int) -> dict[str, Any]:
        counts = self.counts[..., rows, :]
        return _summaries(np.where(counts.any(axis=0), counts / count, np.nan), _SIMULATED)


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
