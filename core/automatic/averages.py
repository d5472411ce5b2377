"""Far groups of samples, as averages.

Two places in groups of radii a and b, whose centres lie d apart, have a mean squared lag of
d² + a² + b². Taking the covariance at that lag keeps every system positive definite.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..search.groups import GroupTree
from .covariance import Covariance
from .system import Evidence

# The squared lags within a group lie about this share above and below their mean.
_PAIR_SPREAD = np.array([0.1, 1.9])[:, None, None]


class Sources(NamedTuple):
    """What a solution rests on: samples, or averages where not `single`."""

    inputs: np.ndarray
    gaps: np.ndarray
    single: np.ndarray
    evidence: Sequence[Evidence]
    blurs: Sequence[np.ndarray]  # for each member, (sources, structures): the squared radii

    @classmethod
    def of_samples(
        cls,
        inputs: np.ndarray,
        gaps: np.ndarray,
        evidence: Sequence[Evidence],
        covariances: Sequence[Covariance],
    ) -> Sources:
        blurs = [np.zeros((len(inputs), len(each.sills))) for each in covariances]
        return cls(inputs, gaps, np.ones(len(inputs), bool), evidence, blurs)


class Averages:
    """A group is a run of the tree's rows, so its sums are differences of running sums."""

    def __init__(
        self, tree: GroupTree, samples: Sources, covariances: Sequence[Covariance]
    ) -> None:
        self.tree, self.samples, self.covariances = tree, samples, covariances
        self._weights = tree.weights / tree.weights.mean()
        self._totals = self._running([np.ones(len(tree.rows)), self._weights])
        self._inputs = self._running([*samples.inputs.T, *samples.gaps.T])
        self._members = []
        for covariance, evidence in zip(covariances, samples.evidence):
            own = [evidence.noise * self._weights * ~evidence.censored]
            own += [np.sqrt(evidence.noise) * evidence.censored, evidence.scores]
            self._members.append(self._running([*own, *_squares(covariance, samples.inputs).T]))

    def _running(self, columns: Sequence[np.ndarray]) -> np.ndarray:
        sums = np.zeros((len(self._weights) + 1, len(columns)))
        for k, column in enumerate(columns):
            np.cumsum((column * self._weights)[self.tree.rows], out=sums[1:, k])
        return sums

    def of(self, groups: np.ndarray) -> tuple[Sources, np.ndarray]:
        """And each one's row among the samples, or -1 for an average."""
        samples, single = self.samples, self.tree.children[groups] == 0
        rows, (first, stop) = self.tree.middles(groups), self.tree.spans[groups[~single]].T
        totals, squares = (self._totals[stop] - self._totals[first]).T
        dilution = np.clip(squares / totals**2, 0, 0.99)

        def means(running: np.ndarray) -> np.ndarray:
            return np.asarray((running[stop] - running[first]) / totals[:, None])

        inputs, gaps, far = samples.inputs[rows], samples.gaps[rows].astype(float), ~single
        inputs[far], gaps[far] = np.hsplit(means(self._inputs), [inputs.shape[1]])
        evidence, blurs = [], []
        for covariance, known, running in zip(self.covariances, samples.evidence, self._members):
            own, found = known.subset(rows), means(running)
            radii = np.maximum(found[:, 3:] - _squares(covariance, inputs[far]), 0)
            # Censored neighbours err alike, so their doubt does not average out.
            noise = np.maximum(found[:, 0], 0) / totals + found[:, 1] ** 2
            noise += _own_variance(covariance, radii, dilution[:, None])
            noise += (dilution - 1) * (covariance.nugget + gaps[far] @ covariance.gap_noise)
            own.scores[far] = own.lower[far] = own.upper[far] = found[:, 2]
            own.noise[far] = noise
            evidence.append(own)
            blurs.append(np.zeros((len(rows), len(covariance.sills))))
            blurs[-1][far] = radii
        return Sources(inputs, gaps, single, evidence, blurs), np.where(single, rows, -1)


def _squares(covariance: Covariance, inputs: np.ndarray) -> np.ndarray:
    """(places, structures): the squared lengths in each structure's own coordinates."""
    points = inputs @ covariance.axes[:, : covariance.starts[-1]]
    return np.asarray(np.add.reduceat(points**2, covariance.starts[:-1], axis=1))


def _own_variance(covariance: Covariance, radii: np.ndarray, dilution: np.ndarray) -> np.ndarray:
    """How much more an average varies than the covariance at its mean squared lag says."""

    def correlation(squared: np.ndarray) -> np.ndarray:
        lags = np.sqrt(squared)
        return np.asarray((1 + lags * covariance.smooth) * np.exp(-lags))

    apart = correlation(2 * radii / (1 - dilution) * _PAIR_SPREAD).mean(axis=0)
    excess = dilution + (1 - dilution) * apart - correlation(2 * radii)
    return np.asarray(np.maximum(excess, 0) @ covariance.sills + 1e-6)
