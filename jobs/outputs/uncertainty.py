"""Where every distribution method and every simulation method hands in its results."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, Callable

import numpy as np

from ...core.distributions import Histogram, LocalDistributions, exceeds
from ...core.grid import Grid
from ...core.messages import tr
from ...core.methods.predictions import cdf_of
from ...core.simulation.ensemble import Part
from ...core.validation import Prediction
from ..inputs.shapes import Points
from ..inputs.site import Site
from ..inputs.survey import Survey
from ..tags import DISTRIBUTION, REALIZATIONS
from .ensembles import write_ensemble
from .job import Outputs
from .legends import amount
from .maps import Gaps, write_estimated
from .rasters import Layer
from .styles import PROBABILITY, VALUES

_PICTURED_REALIZATIONS = 3


def risk_layers(field: str, cutoff: float | None, unit: str = "") -> dict[str, Layer]:
    """The layers of `parts.risk_outputs()`."""
    layers = {"OUTPUT_MEAN": Layer(tr("{field}: mean (E-type)", field=field), rank=1)}
    if cutoff is not None:
        name = tr("{field}: probability above {cutoff}", field=field, cutoff=amount(cutoff, unit))
        layers["OUTPUT_PROBABILITY"] = Layer(name, PROBABILITY, rank=3)
    return layers


def write_distributions(
    outputs: Outputs,
    predict: Callable[[Grid | np.ndarray], Prediction],
    variable: Survey | str,
    site: Site,
    thresholds: np.ndarray,
    histogram: Histogram,
    cutoff: float | None = None,
    points: Points | None = None,
) -> None:
    """Fill `parts.distribution_outputs()`. `variable` is the samples, or just a name."""
    field = _introduce(outputs, variable, cutoff)
    gaps = Gaps(outputs)

    def local(targets: Grid | np.ndarray) -> tuple[Prediction, np.ndarray]:
        result = predict(targets)
        cdf = cdf_of(result, thresholds)
        gaps.count(targets, cdf[0])
        return result, cdf

    def compute(targets: Grid | np.ndarray) -> dict[str, object]:
        result, cdf = local(targets)
        return {
            "OUTPUT": cdf,
            "OUTPUT_MEAN": result.mean,
            "OUTPUT_PROBABILITY": lambda: result.exceedance(cutoff or 0.0),
        }

    stack = distribution_layer(field, thresholds, histogram)
    layers = {"OUTPUT": stack, **risk_layers(field, cutoff, outputs.unit)}
    write_estimated(outputs, site, layers, compute)
    if points is not None and outputs.wants("OUTPUT_POINTS"):
        result, cdf = local(points.coordinates)
        columns = {f"cdf_{k + 1}": each for k, each in enumerate(cdf)}
        columns["mean"] = result.mean()
        if cutoff is not None:
            columns["exceedance"] = result.exceedance(cutoff)
        outputs.features(
            "OUTPUT_POINTS",
            tr("{field}: distribution at points", field=field),
            {name: points.per_row(values) for name, values in columns.items()},
            *(("mean", VALUES) if cutoff is None else ("exceedance", PROBABILITY)),
        )
    gaps.warn()


def write_realizations(
    outputs: Outputs,
    batches: Iterable[np.ndarray | Part],
    count: int,
    variable: Survey | str,
    site: Site,
    cutoff: float | None = None,
    name: str = "OUTPUT",
) -> None:
    """Fill `parts.realization_outputs()` from `count` realizations: parts, or whole batches."""
    field = _introduce(outputs, variable, cutoff)
    layers = risk_layers(field, cutoff, outputs.unit)
    tally = partial(_Sums, [output for output in layers if outputs.wants(output)], cutoff)
    write_ensemble(outputs, site, batches, name, realization_layer(field, count), layers, tally)


class _Sums:
    """A cell that lacks a value in any realization has none in the maps."""

    def __init__(self, wanted: list[str], cutoff: float | None, shape: tuple[int, ...]) -> None:
        self.cutoff, self.missing = cutoff or 0.0, np.zeros(shape, bool)
        kinds = {"OUTPUT_PROBABILITY": np.uint16, "OUTPUT_MEAN": float}
        self.sums = {output: np.zeros(shape, kinds[output]) for output in wanted}

    def add(self, batch: np.ndarray) -> None:
        for values in batch:
            self.missing |= np.isnan(values)
            for output, total in self.sums.items():
                total += values if output == "OUTPUT_MEAN" else exceeds(values, self.cutoff)

    def maps(self, rows: slice, count: int) -> dict[str, Any]:
        return {
            output: np.where(self.missing[..., rows, :], np.nan, total[..., rows, :] / count)
            for output, total in self.sums.items()
        }


def realization_layer(field: str, count: int) -> Layer:
    return Layer(
        tr("{field}: {count} realizations", field=field, count=count),
        items=[tr("Realization {number}", number=number + 1) for number in range(count)],
        shown=range(min(count, _PICTURED_REALIZATIONS)),
        kind=REALIZATIONS,
        facts={"field": field},
    )


def distribution_layer(field: str, thresholds: np.ndarray, histogram: Histogram) -> Layer:
    classes = LocalDistributions(thresholds, np.zeros(len(thresholds)), histogram)
    middle = int(np.argmin(np.abs(histogram.cdf(thresholds) - 0.5)))
    return Layer(
        tr("{field}: distribution, P(≤ threshold)", field=field),
        PROBABILITY,
        items=[f"P(≤ {threshold:.6g})" for threshold in thresholds],
        shown=(middle,),
        kind=DISTRIBUTION,
        facts={
            "thresholds": thresholds,
            "class_means": classes.class_means,
            "histogram": {"values": histogram.values, "probabilities": histogram.probabilities},
        },
    )


def _introduce(outputs: Outputs, variable: Survey | str, cutoff: float | None) -> str:
    if isinstance(variable, Survey):
        outputs.report.about(variable)
    field = variable if isinstance(variable, str) else variable.field
    outputs.facts.update(field=field, cutoff=cutoff)
    return field
