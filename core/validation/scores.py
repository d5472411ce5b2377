"""Scores of predicted distributions against true values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

# The probabilities of the central intervals that are tried: 0, 0.01, ..., 0.99.
INTERVALS = np.arange(100) / 100


class Prediction(Protocol):
    """A distribution at each of many places, with NaN where there is none."""

    def mean(self) -> np.ndarray: ...

    def variance(self) -> np.ndarray: ...

    def quantile(self, probability: float) -> np.ndarray: ...

    def exceedance(self, cutoff: float) -> np.ndarray: ...


@dataclass(frozen=True, eq=False)
class Scores:
    """What was predicted at each sample (the last axis), and how well."""

    truth: np.ndarray
    estimate: np.ndarray
    variance: np.ndarray
    # The continuous ranked probability score: the absolute error, for a distribution.
    crps: np.ndarray
    # The probability of the narrowest central interval that holds the truth.
    interval: np.ndarray
    # (cutoffs, samples): the squared error of the chance of exceeding each cutoff.
    brier: np.ndarray

    @classmethod
    def of(cls, prediction: Prediction, truth: np.ndarray, cutoffs: Sequence[float]) -> Scores:
        crps, interval = np.zeros(len(truth)), np.ones(len(truth))
        rounding = 1e-12 * np.abs(truth).max()
        for probability in INTERVALS[::-1]:
            tail = (1 - probability) / 2
            low, high = prediction.quantile(tail), prediction.quantile(1 - tail)
            # The CRPS is twice the integral of the quantile loss over all levels.
            losses = tail * (high - low) + np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
            crps += losses / len(INTERVALS) * (1 if probability else 0.5)
            interval[(low - rounding <= truth) & (truth <= high + rounding)] = probability
        brier = [(prediction.exceedance(cutoff) - (truth > cutoff)) ** 2 for cutoff in cutoffs]
        squared_errors = np.reshape(brier, (len(cutoffs), len(truth)))
        return cls(truth, prediction.mean(), prediction.variance(), crps, interval, squared_errors)

    @classmethod
    def gather(cls, parts: Sequence[Scores], rows: Sequence[np.ndarray]) -> Scores:
        """The folds' scores as one, where `rows` holds the samples of each fold."""
        columns = ([getattr(part, each.name) for part in parts] for each in fields(cls))
        joined = cls(*(np.concatenate(column, axis=-1) for column in columns))
        return joined.subset(np.argsort(np.concatenate(rows)))

    def subset(self, rows: np.ndarray) -> Scores:
        return Scores(*(getattr(self, each.name)[..., rows] for each in fields(self)))

    @property
    def errors(self) -> np.ndarray:
        """The estimate minus the truth."""
        return np.asarray(self.estimate - self.truth)

    @property
    def standardised(self) -> np.ndarray:
        """Errors in standard deviations. NaN where the prediction claimed certainty."""
        spread = np.sqrt(self.variance)
        uncertain = spread > 1e-9 * self.truth.std()
        return np.asarray(self.errors / np.where(uncertain, spread, np.nan))

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def bias(self) -> float:
        return float(self.errors.mean())

    def coverage(self, probability: float = 0.9) -> float:
        """The share of true values within the central intervals of this probability."""
        return float(np.mean(self.interval <= probability + 1e-9))
