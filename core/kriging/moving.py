"""Kriging from each target's own neighbours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..lanes import LANES
from ..search.samples import Neighbours
from ..solver.weights import SIMPLE, Weights, solve, weighted_sums
from .equations import Equations


@dataclass(frozen=True, eq=False)
class MovingSolution:
    neighbours: Neighbours
    solved: Weights
    size: int

    @property
    def counts(self) -> np.ndarray:
        return self.neighbours.counts[: self.size]

    @property
    def variance(self) -> np.ndarray:
        return self.solved.variance.ravel()[: self.size]

    @property
    def multiplier(self) -> np.ndarray:
        return self.solved.multiplier.ravel()[: self.size]

    def apply(self, values: np.ndarray, squared: bool = False) -> np.ndarray:
        weights = self.solved.weights**2 if squared else self.solved.weights
        sums = weighted_sums(weights, self.neighbours.ids, np.ascontiguousarray(values))
        return sums[: self.size]


def solve_moving(
    neighbours: Neighbours, size: int, equations: Equations, target_drift: np.ndarray | None
) -> MovingSolution:
    """For the first `size` targets of the block. `target_drift` is (size, terms)."""
    drift = None
    if equations.drift is not None and target_drift is not None:
        padded = np.zeros((len(neighbours.counts), target_drift.shape[1]))
        padded[:size] = target_drift
        drift = neighbours.in_lanes(equations.drift)
        drift -= padded.reshape(len(drift), LANES, -1).swapaxes(1, 2)[:, :, None, :]
    solved = solve(
        neighbours,
        equations.model,
        ordinary_from=1 if equations.ordinary else SIMPLE,
        drift=drift,
        noise=None if equations.noise is None else neighbours.in_lanes(equations.noise),
        support=equations.support,
    )
    return MovingSolution(neighbours, solved, size)
