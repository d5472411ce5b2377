"""Several members solved on the same samples, with a variance that follows the local errors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..compiled import lean_kernel
from ..lanes import LANES, aligned
from .averages import Sources
from .covariance import MEAN_VARIANCE, Covariance
from .kernels import from_lanes, in_lanes, krige, local_sums, nearness, pack
from .system import System, covariances_of

# The local variance rests on about this many samples, and on the model's own as if on so many more.
_NEIGHBOURS, _GLOBAL = 15, 6.0
# With no pivot below this share of the total variance, single precision gives four digits.
_SINGLE_PIVOT = 1e-3


class Solved(NamedTuple):
    """What predicting needs of one member. `points` and `factor` are in the precision it needs."""

    covariance: Covariance
    centre: np.ndarray
    points: np.ndarray
    blurs: np.ndarray
    dual: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(
        cls,
        covariance: Covariance,
        inputs: np.ndarray,
        system: System,
        blurs: np.ndarray | None = None,
    ) -> Solved:
        points, blocks = inputs @ covariance.axes, -(-len(inputs) // 4)
        centre = points.mean(axis=0)
        centre[covariance.starts[-1] :] = 0
        points -= centre
        least = system.factor.diagonal().min() ** 2 / (MEAN_VARIANCE + covariance.sills.sum())
        dtype = np.float32 if least > _SINGLE_PIVOT and np.abs(points).max() < 1e3 else np.float64
        factor = np.zeros((blocks, 4 * blocks, 4), dtype)
        pack(system.factor, factor)
        blurs = np.zeros((len(inputs), len(covariance.sills))) if blurs is None else blurs
        return cls(
            covariance, centre, points.astype(dtype), blurs.astype(dtype), system.dual, factor
        )

    def at(self, inputs: np.ndarray, variance: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """The mean of a new score, and its variance, or else that of the prior."""
        covariance, dtype = self.covariance, self.points.dtype
        targets = inputs @ covariance.axes - self.centre
        lanes = in_lanes(targets, dtype)
        work = aligned((len(self.points) + 4,), dtype, zeroed=True)
        out = np.empty((2, len(lanes), LANES))
        factor = self.factor if variance else self.factor[:0]
        krige(
            self.points,
            self.blurs,
            lanes,
            covariance.structures,
            MEAN_VARIANCE,
            self.dual,
            factor,
            work,
            out,
        )
        mean, explained = from_lanes(out, len(inputs))
        mean += MEAN_VARIANCE * self.dual.sum() + inputs @ covariance.trend
        drift = (targets[:, covariance.starts[-1] :] ** 2).sum(axis=1)
        unknown = MEAN_VARIANCE + covariance.sills.sum() + drift - explained
        return mean, np.maximum(unknown, 0) + covariance.nugget


class Spread(NamedTuple):
    """Terms (samples, k) that each fade around their sample, by `widths` times the squared lag."""

    places: np.ndarray
    widths: np.ndarray
    terms: np.ndarray

    @classmethod
    def of(cls, *arrays: np.ndarray) -> Spread:
        return cls(*(np.ascontiguousarray(each, np.float32) for each in arrays))

    def at(self, lanes: np.ndarray, count: int) -> np.ndarray:
        out = np.zeros((self.terms.shape[1], len(lanes), LANES), np.float32)
        local_sums(*self, lanes, out)
        return from_lanes(out, count)


class Solution:
    """`metric` takes inputs to the space in which samples count as near each other."""

    def __init__(
        self,
        covariances: Sequence[Covariance],
        sources: Sources,
        metric: np.ndarray,
        leave_out: bool = False,
    ) -> None:
        inputs, gaps, single, evidence, blurs = sources
        self.metric, self.centre = metric, inputs.mean(axis=0) @ metric
        places = inputs @ metric - self.centre
        lags = cdist(places, places, "sqeuclidean")
        rank = min(_NEIGHBOURS, len(places) - 1)
        closest = np.maximum(np.partition(lags, rank, axis=1)[:, : rank + 1], 1e-14)
        widths = 1 / closest[:, rank]
        self.members = []
        squares, peaks = np.ones((2, len(covariances) + 1, len(places)))
        squares[-1] = single
        # (2, members, samples): the mean and variance of each sample's score, from the others.
        self.left_out = np.empty((2, len(covariances), len(places)))
        for k, (covariance, known) in enumerate(zip(covariances, evidence)):
            trend = inputs @ covariance.trend
            system = System.settled(
                covariances_of(covariance, inputs, gaps, blurs[k]), known.less(trend)
            )
            squares[k] = system.squared_errors() * single
            dual, means, added = system.damped(squares[k])
            self.members.append(Solved.of(covariance, inputs, system, blurs[k])._replace(dual=dual))
            noise = covariance.nugget + gaps @ covariance.gap_noise + known.noise
            peaks[k] = (added > 0) * ((noise + added) * dual - noise * system.dual)
            if leave_out:
                self.left_out[:, k] = means + trend, system.left_out()[1]
                kinds, variance = np.where(single, known.censored, -1), self.left_out[1, k]
                _scale(system.precision, system.dual, squares[k], kinds, lags, widths, variance)
        self.squares = Spread.of(places, widths, squares.T)
        # An outlier gets back what damping took from it, but only short of its nearest neighbour.
        rows = np.flatnonzero(peaks[:-1].any(axis=0))
        nearest = np.partition(closest[rows], 1, axis=1)[:, 1]
        self.peaks = Spread.of(places[rows], 8 / nearest, peaks[:-1, rows].T)

    def at(self, inputs: np.ndarray, local: bool = True) -> np.ndarray:
        """(2, members, targets): the mean and variance of a new score."""
        result = np.stack([member.at(inputs) for member in self.members], axis=1)
        lanes = in_lanes(inputs @ self.metric - self.centre, np.float32)
        if local:
            sums = self.squares.at(lanes, len(inputs))
            result[0] += self.peaks.at(lanes, len(inputs))
            result[1] *= (sums[:-1] + _GLOBAL) / (sums[-1] + _GLOBAL)
        return result


@lean_kernel
def _scale(
    precision: np.ndarray,
    dual: np.ndarray,
    squares: np.ndarray,
    kinds: np.ndarray,
    lags: np.ndarray,
    widths: np.ndarray,
    variances: np.ndarray,
) -> None:
    """Make each sample's left-out variance local, by errors that are made without that sample.

    `kinds` is 0 for an exact sample, 1 for a censored one, and -1 for an average.
    """
    count = len(dual)
    for i in range(count):
        local = weights = _GLOBAL
        for j in range(count):
            if j != i and kinds[j] >= 0:
                share = precision[i, j] / precision[i, i]
                rest = max(precision[j, j] - share * precision[i, j], 1e-300)
                square = squares[j] if kinds[j] else (dual[j] - share * dual[i]) ** 2 / rest
                weight = nearness(lags[i, j] * widths[j])
                local += weight * square
                weights += weight
        variances[i] *= local / weights
