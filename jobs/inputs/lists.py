"""Typed lists of numbers and percentiles."""

from __future__ import annotations

import re

import numpy as np

from ...core.messages import InputError
from ...core.models import MAX_THRESHOLDS
from .numbers import parse_number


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


def parse_numbers(text: str, parameter: str) -> list[float]:
    """A list in which a percentile would mean nothing."""
    entries = parse_list(text, parameter)
    if any(percentile for _, percentile in entries):
        raise InputError("{parameter} takes plain numbers, not percentiles.", parameter=parameter)
    return [number for number, _ in entries]


def parse_shares(text: str, parameter: str) -> list[float]:
    """A list in which p90 and 0.9 are the same."""
    entries = parse_list(text, parameter)
    return [number / 100 if percentile else number for number, percentile in entries]


def parse_quantiles(text: str | None) -> list[float]:
    levels = parse_shares(text or "p10 p50 p90", "QUANTILES")
    for level in levels:
        if not 0 <= level <= 1:
            raise InputError(
                "{number:g} in QUANTILES is not a probability. Write 0.9 or p90, for example.",
                number=level,
            )
    return levels
