"""Thresholds, typed or chosen, and the histogram that gives them their meaning."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...core.distributions import TAILS, Histogram, choose_thresholds
from ...core.messages import InputError, note, warn
from ...core.models.indicator import MAX_THRESHOLDS
from .numbers import parse_number
from .survey import Survey


def read_histogram(tails: dict[str, Any] | None, data: Survey) -> Histogram:
    """The declustered histogram, with the ends of `parts.tails()`."""
    ends = tails or {}
    return Histogram.of(
        data.declustered, ends.get("min_value"), ends.get("max_value"), ends.get("tail") or TAILS[0]
    )


def parse_list(text: str, parameter: str = "THRESHOLDS") -> list[tuple[float, bool]]:
    """Each number of a typed list, and whether it is a percentile, as p10 is."""
    entries = [entry for entry in re.split(r"[;\s]+|,(?!\d)", text.replace("−", "-")) if entry]
    listed = len(entries) == 1 and (text.count(",") > 1 or "." in text)
    if listed and not re.search(r",0\d", text):
        entries = entries[0].split(",")
    if len(entries) > MAX_THRESHOLDS:
        raise InputError(
            "{parameter} holds {count} entries, and the limit is {limit}.",
            parameter=parameter,
            count=len(entries),
            limit=MAX_THRESHOLDS,
        )
    parsed = []
    for entry in entries:
        percentile = entry[:1] in ("p", "P") or entry.endswith("%")
        digits = entry.strip("pP%")
        # Only among other entries, and not as 1,000, is a comma surely a decimal mark.
        unclear = "," in digits and (len(entries) == 1 or re.search(r"[1-9]\d*,\d{3}$", digits))
        number = None if unclear else parse_number(digits, "," if "," in digits else ".")
        if number is None or not np.isfinite(number) or (percentile and not 0 < number < 100):
            raise InputError(
                "“{entry}” in {parameter} is not clearly a number, or a percentile between p0 and "
                "p100. Write them with spaces and decimal points, such as 0.5 200 p90.",
                entry=entry[:30],
                parameter=parameter,
            )
        parsed.append((number, percentile))
    if not parsed:
        raise InputError("{parameter} holds no numbers.", parameter=parameter)
    return parsed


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
