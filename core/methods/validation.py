"""Cross-validation of any method, beside what the histogram alone would score."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError, stage
from ..samples import Samples
from ..validation import Prediction, Scores, random_folds
from ..validation.baseline import Baseline
from .data import Data, Places, as_data
from .protocol import Fitted, Method


@dataclass(frozen=True, eq=False)
class Validation:
    """The `scores` at each hidden sample, and those of the histogram as a `baseline`."""

    scores: Scores
    baseline: Baseline

    @property
    def rmse(self) -> float:
        return self._scored.scores.rmse

    @property
    def bias(self) -> float:
        return self._scored.scores.bias

    @property
    def crps(self) -> float:
        return float(self._scored.scores.crps.mean())

    @property
    def coverage(self) -> float:
        """The share of the samples within their central 90% intervals."""
        return self._scored.scores.coverage()

    @property
    def skill(self) -> float:
        """1 - CRPS / that of the histogram: 0 is no better than it, and 1 is perfect."""
        flat = self._scored.baseline.crps.mean()
        return float(1 - self.crps / flat) if flat > 0 else 0.0

    def subset(self, rows: np.ndarray) -> Validation:
        return Validation(self.scores.subset(rows), self.baseline.subset(rows))

    @property
    def _scored(self) -> Validation:
        return self.subset(np.isfinite(self.scores.estimate))


def cross_validate(
    method: Method,
    data: Data | Samples,
    folds: int | ArrayLike | Data | Samples | None = None,
    *,
    cutoffs: Sequence[float] = (),
    refit: bool = False,
) -> Validation:
    """Score a method on hidden samples.

    `folds` is None to leave each sample out in turn, a number of random folds, each sample's fold,
    or further data to predict. The method is fitted once, or with `refit` anew without each fold.
    """
    data = as_data(data)
    if isinstance(folds, (int, np.integer)):
        folds = random_folds(data.samples.coordinates, int(folds), 0)
    if isinstance(folds, (Data, Samples)):
        return validate(method.fit(data), as_data(folds), cutoffs)
    labels = None if folds is None else np.asarray(folds)
    if not refit:
        return validate(method.fit(data), labels, cutoffs)
    labels = np.arange(len(data)) if labels is None else labels
    return _by_folds(lambda rows: method.fit(data.subset(rows)), data, labels, cutoffs)


def validate(
    fitted: Fitted, folds: np.ndarray | Data | None, cutoffs: Sequence[float] = ()
) -> Validation:
    """As `cross_validate`, for a method that is fitted already."""
    values = fitted.data.samples.values
    if folds is None:
        scores = _scores(fitted, fitted.left_out(), values, cutoffs)
        return Validation(scores, Baseline.left_out(values))
    if isinstance(folds, Data):
        return _held_out(fitted, folds, cutoffs)
    return _by_folds(fitted.subset, fitted.data, folds, cutoffs)


def _scores(
    fitted: Fitted, prediction: Prediction, truth: np.ndarray, cutoffs: Sequence[float]
) -> Scores:
    """The estimate is the map's, and the distribution that of a measurement, as the truth is."""
    measured = fitted.as_measured(prediction)
    scores = Scores.of(measured, truth, cutoffs)
    return scores if measured is prediction else replace(scores, estimate=prediction.mean())


def _held_out(fitted: Fitted, tested: Data, cutoffs: Sequence[float]) -> Validation:
    points, truth = tested.samples.coordinates, tested.samples.values
    own, needed = {each.name: each for each in tested.covariates}, fitted.data.covariates
    if [each.name for each in needed] == [each.name for each in tested.covariates]:
        layers = list(tested.layers)
    else:
        layers = [own[each.name].values if each.name in own else each.at(points) for each in needed]
    prediction = fitted.at(Places(points, layers))
    scores = _scores(fitted, prediction, truth, cutoffs)
    return Validation(scores, Baseline.of(fitted.data.samples.values, truth))


def _by_folds(
    without: Callable[[np.ndarray], Fitted],
    data: Data,
    labels: np.ndarray,
    cutoffs: Sequence[float],
) -> Validation:
    if labels.shape != (len(data),) or len(np.unique(labels)) < 2:
        raise InputError("Give each sample one of at least two folds.")
    hidden, parts = [np.flatnonzero(labels == each) for each in np.unique(labels)], []
    for index, rows in enumerate(hidden):
        with stage(index / len(hidden), (index + 1) / len(hidden)):
            training = np.flatnonzero(labels != labels[rows[0]])
            parts.append(_held_out(without(training), data.subset(rows), cutoffs))
    scores = Scores.gather([part.scores for part in parts], hidden)
    return Validation(scores, Baseline.gather([part.baseline for part in parts], hidden))
