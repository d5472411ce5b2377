"""Several members solved on the same samples, with a variance that follows the local errors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..compiled import lean_kernel
from ..lanes import LANES, aligned
from .covariance import MEAN_VARIANCE, Covariance
from .kernels import from_lanes, in_lanes, krige, local_sums, nearness
from .system import Evidence, Matrices, System

# The local variance rests on about this many samples, and on the global one as if on so many more.
_NEIGHBOURS, _GLOBAL = 15, 6.0


class Solved(NamedTuple):
    """What predicting needs of one member."""

    covariance: Covariance
    points: np.ndarray
    dual: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, covariance: Covariance, points: np.ndarray, system: System) -> Solved:
        count = len(points)
        factor = np.zeros((count + -count % 4,) * 2, np.float32)
        # Tiny entries would breed subnormal numbers, which are slow.
        factor[:count, :count] = np.where(np.abs(system.factor) < 1e-15, 0, system.factor)
        factor[range(count), range(count)] = 1 / system.factor.diagonal()
        return cls(covariance, points, system.dual, factor)

    def at(self, inputs: np.ndarray, variance: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """The mean of a new score, and its variance, or else that of the prior."""
        covariance = self.covariance
        targets = inputs @ covariance.axes
        lanes = in_lanes(targets)
        work = aligned((len(self.points) + 4,), np.float32, zeroed=True)
        out = np.empty((2, len(lanes), LANES))
        structures = (covariance.starts, covariance.smooth, covariance.sills)
        factor = self.factor if variance else self.factor[:0]
        krige(self.points, lanes, structures, MEAN_VARIANCE, self.dual, factor, work, out)
        mean, explained = from_lanes(out, len(inputs))
        drift = (targets[:, covariance.starts[-1] :] ** 2).sum(axis=1)
        unknown = MEAN_VARIANCE + covariance.sills.sum() + drift - explained
        return mean + inputs @ covariance.trend, np.maximum(unknown, 0) + covariance.nugget


class Solution:
    """`metric` takes inputs to the space in which samples count as near each other."""

    def __init__(
        self,
        covariances: Sequence[Covariance],
        evidence: Sequence[Evidence],
        inputs: np.ndarray,
        gaps: np.ndarray,
        metric: np.ndarray,
        leave_out: bool = False,
    ) -> None:
        self.metric, self.centre = metric, inputs.mean(axis=0) @ metric
        places = inputs @ metric - self.centre
        lags = cdist(places, places, "sqeuclidean")
        rank = min(_NEIGHBOURS, len(places) - 1)
        widths = 1 / np.maximum(np.partition(lags, rank, axis=1)[:, rank], 1e-14)
        self.places, self.widths = places.astype(np.float32), widths.astype(np.float32)
        self.members, squares = [], []
        # (2, members, samples): the mean and variance of each sample's score, from the others.
        self.left_out = np.empty((2, len(covariances), len(places)))
        for k, (covariance, known) in enumerate(zip(covariances, evidence)):
            matrices, trend = Matrices.of(covariance, inputs, gaps), inputs @ covariance.trend
            system = System.settled(matrices.total, known.less(trend))
            squares.append(system.squared_errors())
            dual, means = system.damped(squares[k], covariance.outlying)
            self.members.append(Solved.of(covariance, matrices.points, system)._replace(dual=dual))
            if leave_out:
                self.left_out[:, k] = means + trend, system.left_out()[1]
                censored, variance = known.censored, self.left_out[1, k]
                _scale(system.precision, system.dual, squares[k], censored, lags, widths, variance)
        self.terms = np.column_stack([*squares, np.ones(len(places))]).astype(np.float32)
        self.overall = np.array(
            [(each.sum() + _GLOBAL) / (len(each) + _GLOBAL) for each in squares]
        )

    def at(self, inputs: np.ndarray, local: bool = True) -> np.ndarray:
        """(2, members, targets): the mean and variance of a new score."""
        result = np.stack([member.at(inputs) for member in self.members], axis=1)
        if not local:
            return result
        lanes = in_lanes(inputs @ self.metric - self.centre, np.float32)
        out = np.zeros((self.terms.shape[1], len(lanes), LANES), np.float32)
        local_sums(self.places, self.widths, self.terms, lanes, out)
        sums = from_lanes(out, len(inputs))
        result[1] *= (sums[:-1] + _GLOBAL * self.overall[:, None]) / (sums[-1] + _GLOBAL)
        return result


@lean_kernel
def _scale(
    precision: np.ndarray,
    dual: np.ndarray,
    squares: np.ndarray,
    censored: np.ndarray,
    lags: np.ndarray,
    widths: np.ndarray,
    variances: np.ndarray,
) -> None:
    """Make each sample's left-out variance local, by errors that are made without that sample."""
    count = len(dual)
    for i in range(count):
        local, weights, overall = 0.0, _GLOBAL, _GLOBAL
        for j in range(count):
            if j != i:
                share = precision[i, j] / precision[i, i]
                rest = max(precision[j, j] - share * precision[i, j], 1e-300)
                square = squares[j] if censored[j] else (dual[j] - share * dual[i]) ** 2 / rest
                weight = nearness(lags[i, j] * widths[j])
                local += weight * square
                weights += weight
                overall += square
        variances[i] *= (local + _GLOBAL * overall / (count - 1 + _GLOBAL)) / weights
