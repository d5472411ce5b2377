"""Thresholds, typed or chosen, and the histogram that gives them their meaning."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.distributions import TAILS, Histogram, choose_thresholds
from ...core.messages import note, warn
from .lists import parse_list
from .survey import Survey


def read_histogram(tails: dict[str, Any] | None, data: Survey) -> Histogram:
    """The declustered histogram, with the ends of `parts.tails()`."""
    ends = tails or {}
    return Histogram.of(
        data.declustered,
        minimum=ends.get("min_value"),
        maximum=ends.get("max_value"),
        tail=ends.get("tail") or TAILS[0],
    )


def thresholds_on(histogram: Histogram, text: str) -> np.ndarray:
    """The typed thresholds in rising order, with percentiles taken from the histogram."""
    entries = parse_list(text)
    return np.unique([histogram.quantile(n / 100) if ranked else n for n, ranked in entries])


def read_thresholds(
    text: str | None, data: Survey, cutoff: float | None = None, histogram: Histogram | None = None
) -> np.ndarray:
    """The typed thresholds in rising order, or automatic ones that include the cutoff."""
    if text is None:
        return check_thresholds(choose_thresholds(data.declustered, cutoff=cutoff), data, cutoff)
    entries = parse_list(text)
    if histogram is None and any(percentile for _, percentile in entries):
        histogram = read_histogram(None, data)
    values = [
        float(histogram.quantile(number / 100)) if histogram and percentile else number
        for number, percentile in entries
    ]
    distinct = np.unique(values)
    if len(distinct) < len(values):
        warn(
            "{count} thresholds repeat another, as percentiles of tied values do, and are dropped.",
            count=len(values) - len(distinct),
        )
    return check_thresholds(distinct, data, cutoff)


def check_thresholds(thresholds: np.ndarray, data: Survey, cutoff: float | None) -> np.ndarray:
    """Log the thresholds, and warn of those that split no samples."""
    note("Thresholds: {thresholds}.", thresholds=", ".join(f"{t:.6g}" for t in thresholds))
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    outside = thresholds[(thresholds < low) | (thresholds >= high)]
    if outside.size:
        warn(
            "All samples of “{field}” ({low:g} to {high:g}) lie on one side of {thresholds}, so "
            "the probability there is 0 or 1 everywhere.",
            field=data.field,
            low=low,
            high=high,
            thresholds=", ".join(f"{t:g}" for t in outside),
        )
    if cutoff is not None and cutoff not in thresholds:
        note(
            "The cutoff {cutoff:g} is not a threshold, so its probability is interpolated.",
            cutoff=cutoff,
        )
    return thresholds
