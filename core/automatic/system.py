"""One member's equations on a set of samples.

A censored sample enters by expectation propagation: as
a stand-in score with a noise of its own, both chosen so that the sample's posterior has the mean
and variance of its left-out distribution cut to its interval.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from ..lanes import aligned
from ..methods.data import Data
from .covariance import MEAN_VARIANCE, Covariance
from .kernels import fill_lower, in_lanes
from .triangles import cholesky, gram, invert
from .warps import Limits, to_scores

_DAMPING = 0.7
_MOST_SWEEPS = 12
_OUTLYING = 2.0  # in left-out deviations


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the samples say in one member's scores. `scores` and `noise` include the stand-ins."""

    scores: np.ndarray
    noise: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, data: Data, table: np.ndarray, limits: Limits | None) -> Evidence:
        """With `limits`, the samples that are piled on them count as censored."""
        values, (low, high) = data.samples.values, data.bounds
        scores, lower, upper = (to_scores(table, each) for each in (values, low, high))
        if limits is not None:
            lower[(low <= limits.lowest) & ((low < high) | limits.piled_low)] = -np.inf
            upper[(high >= limits.highest) & ((low < high) | limits.piled_high)] = np.inf
        noise = np.zeros(len(values))
        if data.errors is not None:
            ends = [to_scores(table, values + sign * np.sqrt(data.errors)) for sign in (-1, 1)]
            # The lesser side, since a warp is steep toward a bound that an error may cross.
            noise = np.minimum(scores - ends[0], ends[1] - scores) ** 2
        # An interval too narrow for its moments to be computed is as good as a value.
        censored = upper > lower + 1e-3
        lower, upper = np.where(censored, lower, scores), np.where(censored, upper, scores)
        _, shift, shrink = truncated(lower[censored], upper[censored])
        scores[censored], noise[censored] = shift, shrink
        return cls(scores, noise, lower, upper)

    @property
    def censored(self) -> np.ndarray:
        return np.asarray(self.lower < self.upper)

    def less(self, trend: np.ndarray) -> Evidence:
        return Evidence(self.scores - trend, self.noise, self.lower - trend, self.upper - trend)

    def subset(self, rows: np.ndarray) -> Evidence:
        return Evidence(self.scores[rows], self.noise[rows], self.lower[rows], self.upper[rows])


def truncated(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log mass, mean and variance of a standard normal between two bounds."""
    lower, upper = np.clip(lower, -1e3, 30), np.clip(upper, -30, 1e3)
    sign = np.where(lower + upper > 0, -1.0, 1.0)  # the left tail keeps its precision
    low, high = np.minimum(sign * lower, sign * upper), np.maximum(sign * lower, sign * upper)
    low = np.minimum(low, high - 1e-4)
    mass = log_ndtr(high) + np.log(-np.expm1(log_ndtr(low) - log_ndtr(high)))
    left, right = (np.exp(-(each**2) / 2 - mass) / np.sqrt(2 * np.pi) for each in (low, high))
    mean = left - right
    return mass, sign * mean, np.clip(1 + low * left - high * right - mean**2, 1e-8, 1 - 1e-6)


def covariances_of(
    covariance: Covariance,
    inputs: np.ndarray,
    gaps: np.ndarray,
    blurs: np.ndarray | None = None,
    constant: float = MEAN_VARIANCE,
) -> np.ndarray:
    """Among samples, or averages with `blurs`. Only the lower triangle is filled."""
    points, matrix = inputs @ covariance.axes, np.empty((len(inputs), len(inputs)))
    blurs = np.zeros((len(inputs), len(covariance.sills))) if blurs is None else blurs
    lanes, work = in_lanes(np.hstack([points, blurs])), aligned((len(inputs),), float)
    fill_lower(points, blurs, lanes, covariance.structures, constant, work, matrix)
    matrix.flat[:: len(inputs) + 1] += covariance.nugget + gaps @ covariance.gap_noise
    return matrix


@dataclass(frozen=True, eq=False)
class System:
    """The factored equations. `factor` is lower triangular."""

    evidence: Evidence
    factor: np.ndarray
    inverse: np.ndarray  # of the factor
    diagonal: np.ndarray  # of the precision
    dual: np.ndarray

    @classmethod
    def of(cls, covariances: np.ndarray, evidence: Evidence) -> System:
        factor = cholesky(covariances, evidence.noise)
        inverse = invert(factor)
        diagonal = np.einsum("ij,ij->j", inverse, inverse)
        return cls(evidence, factor, inverse, diagonal, inverse @ evidence.scores @ inverse)

    @cached_property
    def precision(self) -> np.ndarray:
        return gram(self.inverse)

    @classmethod
    def settled(cls, covariances: np.ndarray, evidence: Evidence) -> System:
        """With stand-ins that have stopped changing."""
        system = cls.of(covariances, evidence)
        for _ in range(_MOST_SWEEPS if evidence.censored.any() else 0):
            before = system.left_out()[0]
            system = cls.of(covariances, system.propagated())
            mean, variance = system.left_out()
            if np.mean((mean - before) ** 2 / variance) < 1e-4:
                break
        return system

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each sample's mean and variance from the others, with any known error of its own."""
        variance, evidence = 1 / self.diagonal, self.evidence
        mean = evidence.scores - self.dual * variance
        return mean, np.maximum(variance - evidence.noise * evidence.censored, 1e-9)

    def damped(self, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The dual and the left-out means once outliers have more noise, and that noise."""
        dual, diagonal, added = self.dual, self.diagonal, np.zeros(len(squares))
        rows = np.flatnonzero((squares > _OUTLYING**2) & ~self.evidence.censored)
        if len(rows):
            added[rows] = (np.sqrt(squares[rows]) / _OUTLYING - 1 + 1e-12) / diagonal[rows]
            columns = self.inverse.T @ self.inverse[:, rows]
            gains = np.linalg.solve(columns[rows] + np.diag(1 / added[rows]), columns.T)
            dual = dual - self.dual[rows] @ gains
            diagonal = diagonal - np.einsum("ij,ji->i", columns, gains)
        return dual, self.evidence.scores - dual / diagonal, added

    def _cut(self) -> tuple[np.ndarray, ...]:
        """Of the censored samples: the left-out mean and deviation, and `truncated` of those."""
        rows = self.evidence.censored
        mean, variance = (each[rows] for each in self.left_out())
        deviation = np.sqrt(variance)
        lower, upper = self.evidence.lower[rows], self.evidence.upper[rows]
        return mean, deviation, *truncated((lower - mean) / deviation, (upper - mean) / deviation)

    def propagated(self) -> Evidence:
        """The evidence after one step toward better stand-ins."""
        evidence, rows = self.evidence, self.evidence.censored
        if not rows.any():
            return evidence
        mean, deviation, _, shift, shrink = self._cut()
        new = _DAMPING * (1 / shrink - 1) / deviation**2
        old = (1 - _DAMPING) / evidence.noise[rows]
        wanted = mean + deviation * shift / (1 - shrink)
        scores, noise = evidence.scores.copy(), evidence.noise.copy()
        scores[rows] = (new * wanted + old * scores[rows]) / (new + old)
        noise[rows] = 1 / (new + old)
        return replace(evidence, scores=scores, noise=noise)

    def deviance(self) -> float:
        """-2 log likelihood, less a constant."""
        value = 2 * np.log(self.factor.diagonal()).sum() + self.dual @ self.evidence.scores
        rows = self.evidence.censored
        if rows.any():
            diagonal = self.diagonal[rows]
            value += np.sum(np.log(diagonal) - self.dual[rows] ** 2 / diagonal - 2 * self._cut()[2])
        return float(value)

    def squared_errors(self) -> np.ndarray:
        """Left-out errors in standard deviations, squared: as expected, at a censored sample."""
        squares = self.dual**2 / self.diagonal
        if self.evidence.censored.any():
            *_, shift, shrink = self._cut()
            squares[self.evidence.censored] = shift**2 + shrink
        return np.asarray(squares)
