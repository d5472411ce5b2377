"""Thresholds that split the samples into classes of about equal weight."""

from __future__ import annotations

import numpy as np

from ..messages import InputError
from ..samples import Samples
from .histogram import tally

_MAX_CLASSES = 10
_MIN_CLASSES = 4
_SAMPLES_PER_CLASS = 12


def choose_thresholds(
    samples: Samples, count: int | None = None, cutoff: float | None = None
) -> np.ndarray:
    """Distinct ascending sample values, each with samples above it: the deciles, data allowing.

    There are fewer than `count` where the samples have too few distinct values. `cutoff` is
    always among them, in place of a threshold that would nearly repeat it.
    """
    values, masses, counts = tally(samples)
    if len(values) < 2:
        raise InputError(
            "Every sample has the value {value}, so there is nothing to map. Choose another field.",
            value=float(values[0]),
        )
    if count is not None and count < 1:
        raise InputError("At least one threshold is needed, but {count} was given.", count=count)
    classes = min(_class_count(counts) if count is None else count + 1, len(values))
    cumulative = np.cumsum(_level(masses, classes))[:-1]
    # The small shift settles exact draws, which equal weights often give, regardless of rounding.
    wanted = np.arange(1, classes) / classes - 1e-9
    chosen = np.unique(np.searchsorted((cumulative[:-1] + cumulative[1:]) / 2, wanted))
    if cutoff is None:
        return values[chosen]
    below = np.searchsorted(values, cutoff, side="right") - 1
    if 0 <= below < len(cumulative):
        chosen = chosen[np.abs(cumulative[chosen] - cumulative[below]) > 0.499 / classes]
    return np.union1d(values[chosen], [cutoff])


def _class_count(counts: np.ndarray) -> int:
    """As many classes as the samples can fill. A tie fills one at most, however large it is."""
    filled = np.minimum(counts, _SAMPLES_PER_CLASS).sum() // _SAMPLES_PER_CLASS
    return int(np.clip(filled, _MIN_CLASSES, _MAX_CLASSES))


def _level(masses: np.ndarray, classes: int) -> np.ndarray:
    """Cap the heaviest values at one class each, so that the others share the remaining classes."""
    rest = np.cumsum(np.sort(masses))[::-1][:classes]  # without the 0, 1, 2, ... heaviest
    capped = np.minimum(masses, np.min(rest / np.arange(classes, 0, -1)))
    return capped / capped.sum()
