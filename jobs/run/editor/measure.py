"""The experimental variograms that the editor draws a model over.

A variable is the field under its transform, or one of its indicators divided by its sill.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.bigaussian import indicator_sill, indicator_variogram
from ....core.bigaussian.check import splitting
from ....core.distributions import Histogram
from ....core.methods.variogram import transformed
from ....core.models import Model
from ....core.variograms import (
    Variogram,
    experimental_indicator_variograms,
    experimental_variograms,
)
from ... import inputs
from ...arguments import LagOptions, SentLayer, typed
from ...inputs.sweeps import Sweep, plan_sweeps
from ...inputs.transforms import quantity_name
from ...report.variograms.direct import distance_label, require_pairs
from .subject import read_indicators, read_survey

_BIGAUSSIAN_SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
# A Gaussian field's indicator variogram is nearly straight in the arc cosine of the correlation.
_ANGLES = np.linspace(0, np.pi, 513)


@typed
def run(
    samples: SentLayer,
    transform: str,
    thresholds: str | None,
    lags: LagOptions,
    estimator: str,
    model: str,
) -> dict[str, object]:
    """`model` gives the directions and lags that `lags` leaves open."""
    data = read_survey(samples, transform)
    chosen = transformed(data.data, transform)
    sweeps = plan_sweeps(chosen.coordinates, Model.parse(model), lags, data.column("string_field"))
    result = {
        "quantity": quantity_name(data.field, transform),
        "unit": inputs.length_unit(data.crs),
        "distance_label": distance_label(data),
        "count": len(chosen),
        "dimensions": chosen.dimensions,
        "tolerance": sweeps[0].directions[0].tolerance,
    }
    if transform == "indicator":
        limits = read_indicators(thresholds, data).logged_limits(data.data)
        result.update(_indicators(data, sweeps, limits), variance=1.0)
        # Declustered, as the percentiles that name indicators' thresholds are.
        return {**result, "shares": data.declustered.proportions(limits)}
    found = [
        experimental_variograms(
            s.points, chosen.values[s.rows], s.lags, s.directions, estimator=estimator
        )
        for s in sweeps
    ]
    if transform == "normal score":
        result["bigaussian"] = _bigaussian(data, sweeps, thresholds)
    return {**result, "panels": _panels(sweeps, found), "variance": float(chosen.values.var())}


def _indicators(
    data: inputs.Survey, sweeps: Sequence[Sweep], limits: np.ndarray
) -> dict[str, object]:
    values = data.samples.values
    shares = np.array([np.mean(values <= limit) for limit in limits])
    sills = indicator_sill(shares, shares)
    sills = np.where(sills > 0, sills, np.nan)[:, None]
    found = [
        [
            replace(each, values=np.diagonal(each.values).T / sills)
            for each in experimental_indicator_variograms(
                s.points, values[s.rows], limits, s.lags, s.directions
            )
        ]
        for s in sweeps
    ]
    return {"panels": _panels(sweeps, found), "thresholds": limits, "shares": shares}


def _bigaussian(
    data: inputs.Survey, sweeps: Sequence[Sweep], text: str | None
) -> dict[str, object]:
    """With each threshold's theoretical variogram at `_ANGLES`."""
    histogram = Histogram.of(data.samples)
    if text is None:
        wanted = histogram.quantile(_BIGAUSSIAN_SHARES)
    else:
        wanted = inputs.read_thresholds(text, data, histogram)
    limits, shares = splitting(data.samples.values, wanted)
    if len(limits) == 0:
        return {}
    p = shares[:, None]
    curves = indicator_variogram(np.cos(_ANGLES), p, p) / indicator_sill(p, p)
    return {**_indicators(data, sweeps, limits), "curves": curves}


def _panels(sweeps: Sequence[Sweep], found: Sequence[list[Variogram]]) -> list[dict[str, object]]:
    require_pairs([each for variograms in found for each in variograms], sweeps)
    return [
        {
            "lag": sweep.lags.width,
            "series": [
                {
                    "label": sweep.label(each.direction),
                    "axes": sweep.axes(each.direction),
                    "distances": each.distances,
                    "pairs": each.pairs,
                    "values": np.atleast_2d(each.values),
                }
                for each in variograms
            ],
        }
        for sweep, variograms in zip(sweeps, found)
    ]
