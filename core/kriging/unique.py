"""Kriging from all samples at once: one LAPACK factorisation serves every target."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.spatial import cKDTree

from ..messages import InputError
from ..search.neighbourhood import MAX_GLOBAL
from ..search.samples import coincidence
from ..solver.covariances import covariance_matrix
from .equations import Equations
from .targets import TargetBlock


@dataclass(frozen=True, eq=False)
class DenseSolution:
    rows: np.ndarray  # the samples in use
    weights: np.ndarray  # (rows, targets)
    counts: np.ndarray
    variance: np.ndarray
    multiplier: np.ndarray

    def apply(self, values: np.ndarray, squared: bool = False) -> np.ndarray:
        return np.asarray(values[self.rows] @ (self.weights**2 if squared else self.weights))


class UniqueSystem:
    def __init__(self, coordinates: np.ndarray, equations: Equations) -> None:
        if len(coordinates) > MAX_GLOBAL:
            raise InputError(
                "All samples can be neighbours only where there are at most {limit:,}, and here "
                "there are {count:,}. Set the most neighbours, for example to 24.",
                limit=MAX_GLOBAL,
                count=len(coordinates),
            )
        self.equations = equations
        noise = np.zeros(len(coordinates)) if equations.noise is None else equations.noise
        self.rows = np.flatnonzero(np.isfinite(noise))
        self.points, self.noise = coordinates[self.rows], noise[self.rows]
        self.tree = cKDTree(self.points)
        model = equations.model

        matrix = covariance_matrix(model, self.points, self.points)
        # Without a sill, differences from the first sample have a positive definite covariance,
        # and weights that sum to 1 cannot tell it from the model's.
        self.shifts = np.zeros(len(self.points))
        self.constant = 0.0
        if not model.bounded:
            self.constant = float(model.sill - matrix[0].min())
            self.shifts = self.constant + model.sill - matrix[0]
            matrix += self.shifts[:, None] + self.shifts
        matrix[np.diag_indices(len(matrix))] += model.nugget + self.noise
        try:
            self.factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        except LinAlgError:
            raise InputError(
                "The kriging system of all samples is singular. "
                "Add a nugget to the model, or set the most neighbours."
            ) from None
        drift = None if equations.drift is None else equations.drift[self.rows]
        self.terms = self._terms(len(self.points), drift)
        self.solved_terms = self._solve(self.terms)
        self.schur_inverse = np.linalg.inv(self.terms.T @ self.solved_terms)

    def _terms(self, count: int, drift: np.ndarray | None) -> np.ndarray:
        ones = np.ones((count, int(self.equations.ordinary)))
        return ones if drift is None else np.hstack([ones, drift])

    def _solve(self, right: np.ndarray) -> np.ndarray:
        return np.asarray(cho_solve(self.factor, right, check_finite=False))

    def _covariances(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Between samples and targets, and of each target with itself."""
        model, support = self.equations.model, self.equations.support
        between = np.zeros((len(self.points), len(targets)))
        for *offset, share in support.points:
            moved = targets + offset[: targets.shape[1]]
            between += share * covariance_matrix(model, self.points, moved)
        own = np.full(len(targets), support.variance * model.sill)
        if not model.bounded:
            shifts = self.constant + model.sill - between[0]
            between += self.shifts[:, None] + shifts
            own += 2 * shifts
        if len(support.points) == 1:
            distances, nearest = self.tree.query(targets, p=np.inf)
            same = np.flatnonzero(distances <= coincidence(self.points))
            between[nearest[same], same] += model.nugget
        return between, own

    def solve(self, block: TargetBlock, target_drift: np.ndarray | None) -> DenseSolution:
        between, own = self._covariances(block.points)
        wanted = self._terms(len(own), target_drift).T
        weights = self._solve(between)
        multipliers = self.schur_inverse @ (self.terms.T @ weights - wanted)
        weights -= self.solved_terms @ multipliers
        multiplier = np.einsum("ij,ij->j", multipliers, wanted)
        variance = own - np.einsum("ij,ij->j", weights, between) - multiplier
        counts = np.full(len(own), len(self.points))
        if block.leave_out is not None:
            self._withdraw(block.leave_out, weights, variance)
            counts -= np.isin(block.leave_out, self.rows)
            multiplier = own - np.einsum("ij,ij->j", weights, between) - variance
        return DenseSolution(self.rows, weights, counts, np.maximum(variance, 0), multiplier)

    def _withdraw(self, left_out: np.ndarray, weights: np.ndarray, variance: np.ndarray) -> None:
        """Force one sample's weight to 0 at each target, by a rank-one update (Dubrule 1983)."""
        targets = np.flatnonzero(np.isin(left_out, self.rows))
        places = np.searchsorted(self.rows, left_out[targets])
        columns = np.arange(len(targets))
        units = np.zeros((len(self.points), len(targets)))
        units[places, columns] = 1
        inverse = self._solve(units)
        inverse -= self.solved_terms @ self.schur_inverse @ self.solved_terms[places].T
        held, diagonal = weights[places, targets], inverse[places, columns]
        weights[:, targets] -= inverse * (held / diagonal)
        variance[targets] += held**2 / diagonal
