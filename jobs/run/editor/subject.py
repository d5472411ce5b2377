"""The samples and thresholds, read as the variogram algorithms read them."""

from __future__ import annotations

from dataclasses import replace

from ....core.methods.censoring import within_limits
from ....core.methods.indicator import IndicatorMethod
from ... import inputs
from ...arguments import MethodOptions, SentLayer
from ...inputs.methods import Request, indicator_method


def read_survey(samples: SentLayer, transform: str) -> inputs.Survey:
    data = inputs.read_samples(samples)
    if transform != "indicator":
        return data
    return replace(data, samples=within_limits(data.data).samples)


def read_indicators(thresholds: str | None, data: inputs.Survey) -> IndicatorMethod:
    return indicator_method("direct", Request(MethodOptions(thresholds=thresholds), data))
