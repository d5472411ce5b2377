"""What a map scores that knows only the samples' histogram, and nothing of their places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Baseline:
    """At each hidden sample: the CRPS of the histogram, and the error of the flat mean.

    It is not declustered, since the scores are plain means over the samples too.
    """

    crps: np.ndarray
    errors: np.ndarray

    @classmethod
    def of(cls, training: np.ndarray, truth: np.ndarray) -> Baseline:
        spread = _distances(training, training).mean() / (2 * len(training))
        return cls(_distances(training, truth) / len(training) - spread, training.mean() - truth)

    @classmethod
    def left_out(cls, values: np.ndarray) -> Baseline:
        own, others = _distances(values, values), max(len(values) - 1, 1)
        crps = own / others - (own.sum() - 2 * own) / (2 * others**2)
        return cls(crps, (values.mean() - values) * len(values) / others)

    @classmethod
    def gather(cls, parts: Sequence[Baseline], rows: Sequence[np.ndarray]) -> Baseline:
        crps, errors = np.hstack([(part.crps, part.errors) for part in parts])
        return cls(crps, errors).subset(np.argsort(np.concatenate(rows)))

    def subset(self, rows: np.ndarray) -> Baseline:
        return Baseline(self.crps[rows], self.errors[rows])

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def _distances(values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """For each of `at`, the sum of its distances to all the values."""
    ordered, at = np.sort(values) - values.mean(), at - values.mean()
    sums, below = np.append(0.0, ordered.cumsum()), np.searchsorted(ordered, at)
    return np.asarray(at * (2 * below - len(ordered)) + sums[-1] - 2 * sums[below])
