"""The engine that every kind of kriging is a thin variant of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np

from ..checks import require_distinct
from ..search import Neighbourhood
from ..search.samples import SampleSearch
from .dual import DualSolution, SharedSets
from .equations import Equations, Solution
from .moving import solve_moving
from .targets import TargetBlock, Targets, map_targets
from .unique import UniqueSystem


class Systems:
    """Several sets of equations on the same samples, which share one search.

    With `estimates_only`, the solutions may be faster to `apply`, and slower for all else.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        neighbourhood: Neighbourhood,
        equations: Sequence[Equations],
        estimates_only: bool = False,
    ) -> None:
        if any(each.noise is None for each in equations):
            require_distinct(coordinates)
        self.coordinates, self.equations = coordinates, equations
        self.estimates_only = estimates_only
        self.min_count = neighbourhood.min_count
        self.search: SampleSearch | None = None
        if neighbourhood.takes_all:
            self.unique = [UniqueSystem(coordinates, each) for each in equations]
            self.block_size = max(64, 2**20 // len(coordinates))
        else:
            self.search = SampleSearch(coordinates, neighbourhood, [e.model for e in equations])
            self.block_size = 16 * max(
                8, (36864 if estimates_only else 6144) // self.search.capacity
            )

    def solve(self, block: TargetBlock, drift: np.ndarray | None = None) -> Iterator[Solution]:
        """One solution for each set of equations. `drift` is (targets, terms)."""
        if self.search is None:
            return (system.solve(block, drift) for system in self.unique)
        neighbours = self.search.around(block.points, block.leave_out)
        if self.estimates_only and drift is None:
            shared = SharedSets(neighbours, block.points)
            if shared.pays:
                return (DualSolution(shared, each) for each in self.equations)
        return (solve_moving(neighbours, len(block.points), e, drift) for e in self.equations)

    def too_few(self, solution: Solution) -> np.ndarray:
        return solution.counts < max(self.min_count, any(e.ordinary for e in self.equations))

    def map(
        self, function: Callable[[TargetBlock], np.ndarray], layers: int, targets: Targets
    ) -> np.ndarray:
        return map_targets(function, layers, targets, self.coordinates, self.block_size)
