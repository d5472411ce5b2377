"""From Gaussian scores back to values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.special import ndtr, ndtri

from ..automatic.warps import REACH, SCORES, STEPS, Limits, to_scores
from ..threads import parallel_map

_WIDEST, _WIDTHS = 6.0, 48  # the deviations of scores whose moments are tabulated
_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Warp:
    """`table` holds the values of the scores `SCORES`."""

    table: np.ndarray
    limits: Limits

    def values(self, scores: np.ndarray) -> np.ndarray:
        table = self.table
        position = (scores + REACH) * STEPS
        index = np.clip(position, 0, len(table) - 2).astype(np.intp)
        values = table[index] + (position - index) * np.diff(table)[index]
        return np.asarray(np.clip(values, self.limits.lowest, self.limits.highest))

    def moments(self, mean: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        """The mean and the deviation of the values, where their scores have these."""
        place = np.array([(mean + REACH) * STEPS, np.sqrt(deviation / _WIDEST) * _WIDTHS])
        shift, stretch = (
            deviation * map_coordinates(table, place, order=1, mode="nearest")
            for table in self.moment_tables
        )
        limits = self.limits.lowest, self.limits.highest
        return np.array([np.clip(self.values(mean) + shift, *limits), stretch])

    @cached_property
    def moment_tables(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean less the median, and the deviation, per unit of the scores' deviation."""
        nodes = np.linspace(-5, 5, 61)
        weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
        nodes /= np.sqrt(weights @ nodes**2)
        widths = np.maximum(_WIDEST * (np.arange(_WIDTHS + 1) / _WIDTHS) ** 2, 1e-4)[:, None]
        scores = SCORES[:, None, None]
        changes = (self.values(scores + widths * nodes) - self.values(scores)) / widths
        shift = changes @ weights
        return shift, np.sqrt((changes - shift[..., None]) ** 2 @ weights)


@dataclass(frozen=True, eq=False)
class Forecast:
    """The distributions of new readings, whose scores have these means and variances."""

    warp: Warp
    score: np.ndarray
    score_variance: np.ndarray

    def mean(self) -> np.ndarray:
        return np.asarray(self._moments[0])

    def error(self) -> np.ndarray:
        return np.asarray(self._moments[1])

    def quantile(self, level: float) -> np.ndarray:
        return self.warp.values(self.score + ndtri(level) * np.sqrt(self.score_variance))

    def exceedance(self, cutoff: float) -> np.ndarray:
        limits = self.warp.limits
        if not limits.lowest <= cutoff < limits.highest:
            return np.full(self.score.shape, float(cutoff < limits.lowest))
        limit = to_scores(self.warp.table, np.array(cutoff))
        return np.asarray(ndtr((self.score - limit) / np.sqrt(self.score_variance)))

    @cached_property
    def _moments(self) -> np.ndarray:
        mean, deviation = self.score.ravel(), np.sqrt(self.score_variance).ravel()
        chunks = [slice(start, start + _CHUNK) for start in range(0, len(mean), _CHUNK)]
        parts = parallel_map(lambda own: self.warp.moments(mean[own], deviation[own]), chunks)
        return np.hstack(list(parts)).reshape(2, *self.score.shape)
