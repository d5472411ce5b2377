"""The round numbers at which a legend is labelled, and its labels."""

from __future__ import annotations

import math

import numpy as np

from ...core.messages import tr
from ..inputs.cells import round_up

_EVEN_STEPS, _MOST_RUNGS = 7, 9
_SKEWED = 5  # times the median that the maximum must reach for a ladder
_LADDER_SPAN, _SPAN_ABOVE_ZERO = 1e4, 20


def round_breaks(values: np.ndarray, cutoff: float | None = None) -> list[float]:
    """Breaks that share out the colours well. They cover all but a few far outlying values."""
    if not values.size:
        return even_breaks(0.0, 1.0)
    least, low, median, high, most = np.percentile(values, [0, 1, 50, 99, 100]).tolist()
    if most - least <= 1e-6 * abs(most):
        return even_breaks(least, least + (abs(least) or 1.0))
    if most > _SKEWED * abs(median) and low > -most / 20:
        return _ladder(values, cutoff)
    if -most / 100 < least < 0:  # a slight undershoot is not worth a step of its own
        least = low = 0.0
    bulk = high - low or math.inf
    return even_breaks(low if low - least > bulk else least, high if most - high > bulk else most)


def even_breaks(low: float, high: float) -> list[float]:
    step = round_up((high - low) / _EVEN_STEPS)
    multiples = range(math.floor(low / step + 1e-4), math.ceil(high / step - 1e-4) + 1)
    return [float(f"{multiple * step:.12g}") for multiple in multiples]


def _ladder(values: np.ndarray, cutoff: float | None) -> list[float]:
    """Such as 1, 2, 5, 10, 20: even steps would leave most of a skewed map in one colour."""
    most = float(values.max())
    # Where a map reaches zero, its smallest values are only ripples, which fine rungs would show.
    span = _SPAN_ABOVE_ZERO if np.mean(values <= 0) > 0.01 else _LADDER_SPAN
    low = max(float(np.percentile(values[values > 0], 10)), most / span)
    low = min(low, most / _SKEWED, cutoff if cutoff and cutoff > 0 else math.inf)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(most)) + 1)
    for digits in ((1, 2, 5), (1, 3), (1,)):
        rungs = [float(f"{digit}e{power}") for power in powers for digit in digits]
        first, last = np.searchsorted(rungs, [low * (1 + 1e-6), most * (1 - 1e-6)]).tolist()
        rungs = rungs[max(first - 1, 0) : last + 1]
        if len(rungs) <= _MOST_RUNGS:
            break
    return rungs if values.min() >= rungs[0] else [0.0, *rungs]


def labels(breaks: list[float], values: np.ndarray, unit: str, cutoff: float | None) -> list[str]:
    """An end that leaves values beyond it says so, and how far they go."""
    texts = [amount(value, unit) for value in breaks]
    if values.size and values.min() < breaks[0] - 1e-3 * (breaks[1] - breaks[0]):
        texts[0] = tr("≤ {end} (down to {least:.4g})", end=texts[0], least=float(values.min()))
    if values.size and values.max() > breaks[-1] + 1e-3 * (breaks[-1] - breaks[-2]):
        texts[-1] = tr("≥ {end} (up to {most:.4g})", end=texts[-1], most=float(values.max()))
    return [
        tr("{value} ◄ cutoff", value=text) if value == cutoff else text
        for value, text in zip(breaks, texts)
    ]


def span_labels(breaks: list[float], unit: str, cutoff: float | None) -> list[str]:
    """Of the classes that these breaks part."""
    spans = [f"{low:.10g} – {amount(high, unit)}" for low, high in zip(breaks, breaks[1:])]
    spans = [f"≤ {amount(breaks[0], unit)}", *spans, f"> {amount(breaks[-1], unit)}"]
    return [
        tr("{value} ◄ cutoff", value=text) if top == cutoff else text
        for top, text in zip([*breaks, math.inf], spans)
    ]


def amount(value: float, unit: str) -> str:
    return f"{value:.10g} {unit}".strip()


def squared(unit: str) -> str:
    return f"{unit}²" if unit.isalpha() else f"({unit})²"
