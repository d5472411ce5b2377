"""Which samples are hidden, and which may predict them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.kriging import LeaveOneOut, Targets
from ...core.messages import InputError, note, stage, warn
from ...core.validation import Scores, block_folds, random_folds
from ...core.validation.folds import choose_block_size, group_folds
from .. import inputs
from .trial import Predictor


@dataclass(frozen=True, eq=False)
class Scheme:
    """`tested` is `data` itself, or a hold-out layer. Without `folds`, there is one pass."""

    data: inputs.Survey
    tested: inputs.Survey
    folds: np.ndarray | None = None

    def score(self, predict: Predictor, cutoffs: Sequence[float]) -> Scores:
        splits, parts = list(self._splits()), []
        for index, (training, hidden, targets) in enumerate(splits):
            with stage(index / len(splits), (index + 1) / len(splits)):
                truth = self.tested.samples.values[hidden]
                parts.append(Scores.of(predict(np.flatnonzero(training), targets), truth, cutoffs))
        return Scores.gather(parts, [hidden for _, hidden, _ in splits])

    def _splits(self) -> Iterator[tuple[np.ndarray, np.ndarray, Targets]]:
        points = self.tested.samples.coordinates
        if self.folds is None:
            targets = LeaveOneOut() if self.tested is self.data else points
            yield np.ones(len(self.data.samples), bool), np.arange(len(points)), targets
            return
        for fold in range(self.folds.max() + 1):
            hidden = np.flatnonzero(self.folds == fold)
            yield self.folds != fold, hidden, points[hidden]


def read_scheme(
    scheme: str,
    data: inputs.Survey,
    hold_out: dict[str, Any] | None,
    cleaning: dict[str, Any],
    folds: int,
    block_size: float | None,
    seed: int,
    strings: np.ndarray | None,
) -> Scheme:
    """`cleaning` is the samples' layer, whose rules for bad values the hold-out layer shares."""
    points = data.samples.coordinates
    if scheme == "hold-out":
        if hold_out is None or not hold_out["columns"].get("hold_out_field"):
            raise InputError(
                "The hold-out scheme needs a layer (HOLD_OUT_INPUT) and its field (HOLD_OUT_FIELD)."
            )
        layer = {**cleaning, **hold_out}
        (field,) = hold_out["columns"]["hold_out_field"]
        return Scheme(data, inputs.read_samples(layer, like=data, field=field, fewest=1))
    if hold_out is not None:
        warn("HOLD_OUT_INPUT plays no part in this scheme. Choose the hold-out scheme to use it.")
    if scheme == "leave one out":
        return Scheme(data, data)
    if scheme == "k-fold":
        return Scheme(data, data, random_folds(points, folds, seed))
    if scheme == "strings":
        if strings is None or strings.max() == 0:
            raise InputError(
                "To hide whole drillholes or lines, choose a field that names at least two of "
                "them (STRING_FIELD)."
            )
        return Scheme(data, data, group_folds(strings, min(folds, strings.max() + 1), seed))
    size = block_size or choose_block_size(points, folds)
    note("The blocks that are hidden together have sides of {size:.4g}.", size=size)
    return Scheme(data, data, block_folds(points, folds, seed, size))
