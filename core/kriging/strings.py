"""Kriging systems whose weights are corrected for the string effect."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.linalg import LinAlgError

from ..checks import require_distinct
from ..grid import Grid
from ..lanes import LANES
from ..messages import InputError
from ..search import Neighbourhood
from ..search.neighbourhood import MAX_NEIGHBOURS
from ..search.samples import Neighbours, SampleSearch
from ..solver.any_weights import LocalCovariances, squared_distances
from ..solver.covariances import covariance_matrix
from ..solver.weights import Weights
from ..strings import Strings
from ..strings.constrained import distance_constrained
from ..strings.correction import distance_ranks
from ..strings.finite_domain import (
    block_shares,
    finite_domain,
    large_finite_domain,
    stages_by_string,
)
from ..strings.remedies import Remedies, by_target
from ..strings.search import StringSearch
from .equations import Equations, Solution
from .moving import MovingSolution, solve_moving
from .systems import Systems
from .targets import TargetBlock, Targets, shape_of
from .unique import DenseSolution

# Targets times the cube of the samples: some minutes of Cholesky factors.
_MOST_WORK = 3e13
_MOST_SAMPLES = 5000


def string_systems(
    coordinates: np.ndarray, neighbourhood: Neighbourhood, equations: Equations, strings: Strings
) -> Systems:
    if strings.labels is not None and strings.labels.shape != (len(coordinates),):
        raise InputError("Each of the {count} samples needs one string.", count=len(coordinates))
    if not (strings.changes_weights or strings.limit):
        return Systems(coordinates, neighbourhood, [equations])
    if strings.changes_weights and equations.drift is not None:
        raise InputError(
            "This string correction works with simple and ordinary kriging, but not with a "
            "drift. Choose one of those, or a limit per string."
        )
    if strings.changes_weights and not equations.model.bounded:
        raise InputError(
            "This string correction needs a model with a sill, and pow has none. Use another "
            "structure, or a limit per string."
        )
    is_large = neighbourhood.takes_all and len(coordinates) > MAX_NEIGHBOURS and not strings.limit
    is_large &= strings.correction.startswith("finite domain")
    kind = _LargeFiniteDomain if is_large else _Corrected
    return kind(coordinates, neighbourhood, equations, strings)


class _Corrected(Systems):
    search: SampleSearch

    def __init__(
        self,
        coordinates: np.ndarray,
        neighbourhood: Neighbourhood,
        equations: Equations,
        strings: Strings,
    ) -> None:
        if equations.noise is None:
            require_distinct(coordinates)
        self.coordinates, self.equations, self.strings = coordinates, [equations], strings
        self.min_count = neighbourhood.min_count
        self.labels = np.zeros(len(coordinates), int) if strings.labels is None else strings.labels
        searched = (coordinates, neighbourhood, [equations.model])
        if strings.limit:
            self.search = StringSearch(*searched, self.labels, strings.limit)
        else:
            self.search = SampleSearch(*searched)
        capacity = min(self.search.capacity, len(coordinates))
        # The older remedies hold every target's whole matrix.
        holds_matrices = strings.correction in ("extend", "wrap", "Deutsch 1994")
        batches = 9216 // capacity**2 if holds_matrices else 3072 // capacity
        self.block_size = LANES * min(max(batches, 1), 256)

    def solve(self, block: TargetBlock, drift: np.ndarray | None = None) -> Iterator[Solution]:
        near = self.search.around(block.points, block.leave_out)
        if not self.strings.changes_weights:
            return iter([solve_moving(near, len(block.points), self.equations[0], drift)])
        if self.strings.correction.startswith("finite domain"):
            near, solved = self._finite_domain(near)
        else:
            solved = self._corrected(self._covariances(near))
        return iter([MovingSolution(near, solved, len(block.points))])

    def _covariances(self, near: Neighbours) -> LocalCovariances:
        (equations,) = self.equations
        noise = None if equations.noise is None else near.in_lanes(equations.noise)
        return LocalCovariances(near, equations.model, equations.support, noise)

    def _ranks(self, near: Neighbours) -> np.ndarray:
        return distance_ranks(squared_distances(near, self.search.scaling))

    def _corrected(self, covariances: LocalCovariances) -> Weights:
        correction, ordinary = self.strings.correction, self.equations[0].ordinary
        if correction == "distance constrained":
            return distance_constrained(covariances, self._ranks(covariances.neighbours), ordinary)
        remedies = Remedies(covariances, self.labels, ordinary)
        if correction == "extend":
            return covariances.judged(remedies.extended(self.search.scaling))
        try:
            weights = remedies.wrapped() if correction == "wrap" else remedies.deutsch()
        except LinAlgError:
            raise _singular() from None
        return covariances.judged(weights)

    def _finite_domain(self, near: Neighbours) -> tuple[Neighbours, Weights]:
        covariances, stages = self._covariances(near), self._ranks(near)
        total = near.counts.reshape(-1, 1, LANES)
        if self.strings.correction == "finite domain II":
            stages, total = stages_by_string(
                stages, near.in_lanes(self.labels), covariances.present
            )
            order = np.argsort(stages, axis=1, kind="stable")
            stages = np.take_along_axis(stages, order, axis=1)
            near = near._replace(
                ids=np.take_along_axis(near.ids, by_target(order), axis=1),
                offsets=np.take_along_axis(near.offsets, order[:, None], axis=2),
            )
            covariances = self._covariances(near)
        elif total.min() < stages.shape[1]:
            stages = np.where(covariances.present, stages, total)
        shares = np.ascontiguousarray(block_shares(stages, total))
        return near, finite_domain(covariances, shares, self.equations[0].ordinary)


class _LargeFiniteDomain(_Corrected):
    """From all samples. Their order differs from target to target, and so does the factor."""

    @cached_property
    def _matrix(self) -> np.ndarray:
        model, noise = self.equations[0].model, self.equations[0].noise
        matrix = covariance_matrix(model, self.coordinates, self.coordinates)
        matrix[np.diag_indices(len(matrix))] += model.nugget + (0 if noise is None else noise)
        return matrix

    def map(
        self, function: Callable[[TargetBlock], np.ndarray], layers: int, targets: Targets
    ) -> np.ndarray:
        count = len(self.coordinates)
        mask = targets.mask if isinstance(targets, Grid) else None
        places = math.prod(shape_of(targets, count)) if mask is None else mask.sum()
        if count > _MOST_SAMPLES or float(places) * count**3 > _MOST_WORK:
            raise InputError(
                "Finite domain kriging from all {count:,} samples would take too long. "
                "Set the most neighbours: beyond a hundred or so, the weights hardly change.",
                count=count,
            )
        return super().map(function, layers, targets)

    def solve(self, block: TargetBlock, drift: np.ndarray | None = None) -> Iterator[Solution]:
        model, support = self.equations[0].model, self.equations[0].support
        between = np.zeros((len(self.coordinates), len(block.points)))
        for *offset, share in support.points:
            moved = block.points + offset[: block.points.shape[1]]
            between += share * covariance_matrix(model, self.coordinates, moved)
        if len(support.points) == 1:
            apart = np.abs(self.coordinates[:, None] - block.points).max(axis=-1)
            between += model.nugget * (apart <= self.search.limits.tolerance)
        weights, rows = np.zeros(between.shape), np.arange(len(between))
        for index, point in enumerate(block.points):
            usable = rows if block.leave_out is None else np.delete(rows, block.leave_out[index])
            order, shares = self._stages(usable, point)
            matrix, ordinary = self._matrix[np.ix_(order, order)], self.equations[0].ordinary
            weights[order, index] = large_finite_domain(
                matrix, between[order, index], shares, ordinary
            )
        shared, spread = (
            (weights * each).sum(axis=0) for each in (between, self._matrix @ weights)
        )
        counts = np.full(len(shared), len(rows) - (block.leave_out is not None))
        variance = np.maximum(support.variance * model.sill - 2 * shared + spread, 0)
        return iter([DenseSolution(rows, weights, counts, variance, shared - spread)])

    def _stages(self, rows: np.ndarray, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        squared = (((self.coordinates[rows] - point) @ self.search.scaling.T) ** 2).sum(axis=1)
        rows, stages = rows[np.argsort(squared)], distance_ranks(np.sort(squared)[None, :, None])
        total = np.full((1, 1, 1), len(rows))
        if self.strings.correction == "finite domain II":
            labels = self.labels[rows][None, :, None]
            stages, total = stages_by_string(stages, labels, np.ones(labels.shape, bool))
        shares = block_shares(np.sort(stages, axis=1), total)
        return rows[np.argsort(stages.ravel())], shares.ravel()


def _singular() -> InputError:
    return InputError(
        "This string correction makes a kriging system singular. Add a nugget to the model, or "
        "choose another correction."
    )
