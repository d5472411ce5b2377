"""One prediction from those of several charts: the weighted mean of their parameters."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..automatic.prediction import Stacked
from ..distributions import LocalDistributions
from ..distributions.gaussian import BackTransformed, Normal
from ..kriging import Estimate
from ..methods.predictions import Estimated

_OF_CHOICES = ("scales", "weights", "mean_weights")


class Blend:
    """Takes the predictions of one method, or plain arrays (layers, places)."""

    def __init__(self, count: int) -> None:
        self._totals = np.zeros(count)
        self._sums = np.empty((0, count))
        self._first: Any = None
        # Where covariates are missing, the automatic map has other weights.
        self._choices: dict[bytes, tuple[int, list[np.ndarray]]] = {}
        self._choice = np.zeros(count, np.int32)

    def add(self, found: Any, rows: np.ndarray, targets: np.ndarray, shares: np.ndarray) -> None:
        """These `rows` of the prediction are those of the `targets`."""
        layers = _layers(found)[:, rows]
        if self._first is None:
            self._first, self._sums = found, np.zeros((len(layers), len(self._totals)))
        shares = shares * np.isfinite(layers[0])
        self._sums[:, targets] += np.where(shares > 0, layers, 0) * shares
        self._totals[targets] += shares
        if isinstance(found, Stacked):
            choice = found.mixture.choice[rows]
            for k in np.unique(choice):
                row = [getattr(found.mixture, name)[k] for name in _OF_CHOICES]
                key = b"".join(each.tobytes() for each in row)
                number, _ = self._choices.setdefault(key, (len(self._choices), row))
                self._choice[targets[choice == k]] = number

    def result(self, shape: tuple[int, ...]) -> Any:
        """NaN where nothing was added."""
        self._sums /= np.where(self._totals > 0, self._totals, np.nan)
        first, layers = self._first, self._sums.reshape(-1, *shape)
        if isinstance(first, Estimated):
            details = dict(zip(first.details, layers[2:]))
            return replace(first, moments=Estimate(*layers[:2]), details=details)
        if isinstance(first, LocalDistributions):
            return LocalDistributions(first.thresholds, layers, first.histogram)
        if isinstance(first, BackTransformed):
            return replace(first, scores=Normal(*layers))
        if isinstance(first, Stacked):
            centres, deviations = (np.ascontiguousarray(e.T) for e in np.split(self._sums, 2))
            rows = zip(*(row for _, row in self._choices.values()))
            own: dict[str, Any] = {name: np.array(each) for name, each in zip(_OF_CHOICES, rows)}
            mixture = first.mixture._replace(centres=centres, deviations=deviations, **own)
            return Stacked(mixture._replace(choice=self._choice), shape)
        return layers


def _layers(found: Any) -> np.ndarray:
    if isinstance(found, Estimated):
        return np.array([found.moments.estimate, found.moments.variance, *found.details.values()])
    if isinstance(found, LocalDistributions):
        return found.cdf
    if isinstance(found, BackTransformed):
        return np.array([found.scores.centre, found.scores.deviation])
    if isinstance(found, Stacked):
        return np.hstack([found.mixture.centres, found.mixture.deviations]).T
    return np.asarray(found)
