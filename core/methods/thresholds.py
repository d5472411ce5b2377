"""The histogram and the thresholds of the methods that give whole distributions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import Histogram, choose_thresholds
from ..messages import InputError, note, warn
from .data import Data
from .protocol import Method


@dataclass(frozen=True)
class DistributionMethod(Method):
    """Without `thresholds` or `percentiles`, automatic thresholds include the `cutoff`.

    `minimum`, `maximum` and `tail` are those of `Histogram.of`.
    """

    thresholds: Sequence[float] = ()
    percentiles: Sequence[float] = ()
    cutoff: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    tail: str = "exponential"

    def histogram(self, data: Data) -> Histogram:
        ends = self.minimum, self.maximum
        return Histogram.of(data.declustered, minimum=ends[0], maximum=ends[1], tail=self.tail)

    def limits(self, data: Data) -> np.ndarray:
        """The thresholds for these data, in rising order."""
        if len(self.percentiles):
            ranked = self.histogram(data).quantile(np.divide(self.percentiles, 100))
            return np.unique([*self.thresholds, *ranked])
        if len(self.thresholds):
            return np.unique(np.asarray(self.thresholds, float))
        if np.ptp(data.samples.values) == 0:
            return np.unique(
                [data.samples.values[0], *([] if self.cutoff is None else [self.cutoff])]
            )
        return self._automatic_limits(data)

    def logged_limits(self, data: Data) -> np.ndarray:
        asked = len(self.thresholds) + len(self.percentiles)
        return logged(self.limits(data), data, self.cutoff, asked)

    def _automatic_limits(self, data: Data) -> np.ndarray:
        return choose_thresholds(data.declustered, cutoff=self.cutoff)


def logged(
    limits: np.ndarray, data: Data, cutoff: float | None = None, asked: int = 0
) -> np.ndarray:
    """Log the thresholds, and warn of those that split no samples or were `asked` for twice."""
    if (repeats := asked - len(limits)) > 0:
        warn(
            "{count} thresholds repeat another, as percentiles of tied values do, and are dropped.",
            count=repeats,
        )
    note("Thresholds: {thresholds}.", thresholds=", ".join(f"{t:.6g}" for t in limits))
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    outside = limits[(limits < low) | (limits >= high)]
    if outside.size:
        warn(
            "All samples of “{field}” ({low:g} to {high:g}) lie on one side of {thresholds}, "
            "so the probability there is 0 or 1 everywhere.",
            field=data.name,
            low=low,
            high=high,
            thresholds=", ".join(f"{t:g}" for t in outside),
        )
    if cutoff is not None and cutoff not in limits:
        note(
            "The cutoff {cutoff:g} is not a threshold, so its probability is interpolated.",
            cutoff=cutoff,
        )
    return limits


def check_split(limits: np.ndarray, data: Data) -> None:
    low, high = float(data.samples.values.min()), float(data.samples.values.max())
    if not ((limits >= low) & (limits < high)).any():
        raise InputError(
            "No threshold splits the values of “{field}”, which run from {low:g} to {high:g}. "
            "Choose thresholds in that range, or leave them empty.",
            field=data.name,
            low=low,
            high=high,
        )
