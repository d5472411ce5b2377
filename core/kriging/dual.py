"""Dual kriging (Journel 1989, Lesson II): one solve for all the targets that share neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..compiled import kernel, lean_kernel
from ..elementary import sqrt
from ..lanes import LANES, aligned, batches_for, like, load, store, where
from ..models.shapes import correlation
from ..search.samples import Neighbours
from ..solver.covariances import PackedModel, pack
from ..solver.weights import SIMPLE, solve
from .equations import Equations
from .moving import MovingSolution, solve_moving

# With fewer targets to a set, the empty lanes cost more than the shared solves save.
FEWEST_SHARING = 3


class SharedSets:
    """A block's distinct sets of neighbours, and its targets in batches of one set each."""

    def __init__(self, neighbours: Neighbours, points: np.ndarray) -> None:
        self.neighbours, self.points = neighbours, points
        prints = _fingerprints(neighbours, len(points))
        _, self.firsts, self.set_of_target = np.unique(
            prints, return_index=True, return_inverse=True
        )
        self.pays = len(points) >= FEWEST_SHARING * len(self.firsts)

    @cached_property
    def sets(self) -> Neighbours:
        """Each as the neighbours of its first target."""
        chosen = np.resize(self.firsts, LANES * batches_for(len(self.firsts)))
        ids, counts, offsets = self.neighbours
        picked = offsets[chosen // LANES, :, :, chosen % LANES]
        laid_out = np.moveaxis(picked.reshape(-1, LANES, *picked.shape[1:]), 1, -1)
        return Neighbours(ids[chosen], counts[chosen], np.ascontiguousarray(laid_out))

    @cached_property
    def batches(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each batch's set, each target's lane, and the lanes' offsets from the first target."""
        members = np.bincount(self.set_of_target)
        batches = -(-members // LANES)
        padding = LANES * (np.cumsum(batches) - batches) - (np.cumsum(members) - members)
        order = np.argsort(self.set_of_target, kind="stable")
        lanes = np.empty(len(order), np.int64)
        lanes[order] = np.arange(len(order)) + np.repeat(padding, members)
        shifts = aligned((3, int(batches.sum())), float, zeroed=True)
        moved = self.points - self.points[self.firsts[self.set_of_target]]
        shifts.reshape(3, -1)[: moved.shape[1], lanes] = moved.T
        return np.repeat(np.arange(len(members)), batches), lanes, shifts


@dataclass(frozen=True, eq=False)
class DualSolution:
    """All but plain sums of values come from the targets' own weights, solved when asked for."""

    shared: SharedSets
    equations: Equations

    @cached_property
    def _primal(self) -> MovingSolution:
        return solve_moving(self.shared.neighbours, len(self.shared.points), self.equations, None)

    @property
    def counts(self) -> np.ndarray:
        return self.shared.neighbours.counts[: len(self.shared.points)]

    @property
    def variance(self) -> np.ndarray:
        return self._primal.variance

    @property
    def multiplier(self) -> np.ndarray:
        return self._primal.multiplier

    def apply(self, values: np.ndarray, squared: bool = False) -> np.ndarray:
        equations, sets = self.equations, self.shared.sets
        if squared or len(equations.support.points) > 1 or not equations.model.bounded:
            return self._primal.apply(values, squared)
        dual = solve(
            sets,
            equations.model,
            ordinary_from=1 if equations.ordinary else SIMPLE,
            noise=None if equations.noise is None else sets.in_lanes(equations.noise),
            values=sets.in_lanes(values),
        )
        set_of_batch, lanes, shifts = self.shared.batches
        sums = aligned((len(set_of_batch),), float)
        model = pack(equations.model, sets.offsets.shape[1])
        constants = dual.multiplier / equations.model.sill
        _evaluate(set_of_batch, shifts, sets.offsets, dual.weights, constants, model, sums)
        return np.asarray(sums.ravel()[lanes])


@kernel
def _fingerprints(neighbours: Neighbours, size: int) -> np.ndarray:
    """A hash of each target's set. A target on a sample is set apart, since it sees the nugget."""
    ids, counts, offsets = neighbours
    prints = np.zeros(size, np.uint64)
    for target in range(size):
        total, distance = np.uint64(0), 0.0
        for place in range(counts[target]):
            z = np.uint64(ids[target, place] + 1) * np.uint64(0x9E3779B97F4A7C15)
            z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            total += z ^ (z >> np.uint64(27))
        for axis in range(offsets.shape[1]):
            distance += abs(offsets[target // LANES, axis, 0, target % LANES])
        prints[target] = total + np.uint64((target + 1) * (distance == 0))
    return prints


@lean_kernel
def _evaluate(
    set_of_batch: np.ndarray,
    shifts: np.ndarray,
    offsets: np.ndarray,
    weights: np.ndarray,
    constants: np.ndarray,
    model: PackedModel,
    sums: np.ndarray,
) -> None:
    solid = offsets.shape[1] == 3
    for batch in range(len(set_of_batch)):
        group, lane = (
            np.uint32(set_of_batch[batch] // LANES),
            np.uint32(set_of_batch[batch] % LANES),
        )
        x, y, z = load(shifts, (0, batch)), load(shifts, (1, batch)), load(shifts, (2, batch))
        gap = abs(x - offsets[group, 0, 0, lane]) + abs(y - offsets[group, 1, 0, lane])
        gap += abs(z - (offsets[group, 2, 0, lane] if solid else 0.0))
        on_sample = like(sums, model.nugget * weights[group, 0, lane])
        total = where(gap == 0.0, on_sample, 0.0) + constants[group, lane]
        for s in range(len(model.shapes)):
            shape, exponent, curve = model.shapes[s], model.exponents[s], model.curves[s]
            m = model.scalings[s]
            for j in range(weights.shape[1]):
                dx, dy = x - offsets[group, 0, j, lane], y - offsets[group, 1, j, lane]
                u, v = m[0, 0] * dx + m[0, 1] * dy, m[1, 0] * dx + m[1, 1] * dy
                w = like(sums, 0.0)
                if solid:
                    dz = z - offsets[group, 2, j, lane]
                    u, v = u + m[0, 2] * dz, v + m[1, 2] * dz
                    w = m[2, 0] * dx + m[2, 1] * dy + m[2, 2] * dz
                value = correlation(shape, sqrt(u * u + v * v + w * w), exponent, curve)
                total += value * (model.sills[s] * weights[group, j, lane])
        store(sums, (batch,), total)
