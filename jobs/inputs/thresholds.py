"""Thresholds, typed or chosen, and the histogram that gives them their meaning."""

from __future__ import annotations

import numpy as np

from ...core.distributions import Histogram, choose_thresholds
from ...core.methods.thresholds import logged
from ..arguments import TailOptions
from .lists import parse_list
from .survey import Survey


def read_histogram(tails: TailOptions, data: Survey) -> Histogram:
    """The declustered histogram, with the ends of `parts.tails()`."""
    return Histogram.of(
        data.declustered, minimum=tails.min_value, maximum=tails.max_value, tail=tails.tail
    )


def thresholds_on(histogram: Histogram, text: str) -> np.ndarray:
    """The typed thresholds in rising order, with percentiles taken from the histogram."""
    entries = parse_list(text)
    return np.unique([histogram.quantile(n / 100) if ranked else n for n, ranked in entries])


def read_thresholds(
    text: str | None, data: Survey, histogram: Histogram | None = None
) -> np.ndarray:
    """The typed thresholds in rising order, or automatic ones."""
    if text is None:
        return logged(choose_thresholds(data.declustered), data.data)
    ranked = any(percentile for _, percentile in parse_list(text))
    histogram = histogram or Histogram.of(data.declustered if ranked else data.samples)
    return logged(thresholds_on(histogram, text), data.data, asked=len(parse_list(text)))
