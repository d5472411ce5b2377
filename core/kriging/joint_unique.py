"""Cokriging from all samples at once: one factorisation serves every target."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.spatial.distance import cdist

from ..models import Model
from ..models.coregionalization import AnalyticCoregionalization, JointModel, deviations
from ..search.samples import coincidence
from ..solver.cokriging import RIDGE, require_solvable
from ..solver.covariances import covariance_matrix
from .targets import TargetBlock


class UniqueCosystem:
    """`residuals` (V, n) is NaN where missing. Leaving a sample out withdraws `withheld`."""

    def __init__(
        self,
        coordinates: np.ndarray,
        residuals: np.ndarray,
        model: JointModel,
        wanted: Sequence[int],
        withheld: Sequence[int],
        ordinary: bool,
    ) -> None:
        self.coordinates, self.model, self.wanted = coordinates, model, list(wanted)
        self.scales = deviations(model.sill)
        varies = model.sill.diagonal() > 0
        self.variables, self.rows = np.nonzero(np.isfinite(residuals) & varies[:, None])
        require_solvable(len(self.rows))
        self.withheld = np.isin(self.variables, withheld)
        self.constrained = np.unique(self.variables) if ordinary else np.empty(0, int)

        count = len(self.rows)
        matrix = self._covariances(coordinates, range(len(model)))[:, self.variables, self.rows]
        terms = (self.variables[:, None] == self.constrained).astype(float)
        solved = _inverse(matrix)
        solved_terms = solved @ terms
        schur = np.linalg.inv(terms.T @ solved_terms)
        edge = solved_terms @ schur
        self.inverse = np.block([[solved - edge @ solved_terms.T, edge], [edge.T, -schur]])
        scaled = residuals[self.variables, self.rows] / self.scales[self.variables]
        self.dual = self.inverse[:, :count] @ scaled

    def _covariances(self, targets: np.ndarray, wanted: Sequence[int]) -> np.ndarray:
        """Standardised, as (equations, wanted, targets)."""
        model, points = self.model, self.coordinates
        same = cdist(points, targets, "chebyshev") <= coincidence(points)
        if isinstance(model, AnalyticCoregionalization):
            parts = list(model.models)
        else:
            parts = [Model((structure,)) for structure in model.basis]
        correlations = np.array([covariance_matrix(part, points, targets) for part in parts])
        correlations[:, same] = 1.0
        result = np.empty((len(self.rows), len(wanted), len(targets)))
        for a, (w, b) in product(np.unique(self.variables), enumerate(wanted)):
            if isinstance(model, AnalyticCoregionalization):
                block = model.at_correlation(correlations[0], a, b)
            else:
                block = np.tensordot(model.sills[:, a, b], correlations, axes=1)
            own = self.variables == a
            result[own, w] = block[self.rows[own]] / (self.scales[a] * self.scales[b])
        return result

    def solve(self, block: TargetBlock, variances: bool) -> tuple[np.ndarray, ...]:
        """The estimated residuals (wanted, targets), the covariances of their errors (wanted,
        wanted, targets) and the numbers of data (wanted, targets).
        """
        count = len(block.points)
        sums = np.repeat((self.constrained[:, None] == self.wanted)[..., None], count, axis=2)
        right = np.concatenate([self._covariances(block.points, self.wanted), sums])
        estimate = np.tensordot(self.dual, right, axes=1)
        variance = np.zeros((len(self.wanted), *estimate.shape))
        counts = np.bincount(self.variables, minlength=len(self.model))[self.wanted]
        counts = np.repeat(counts[:, None], count, axis=1)
        if variances:
            own = (self.model.sill / np.outer(self.scales, self.scales))[self.wanted][
                :, self.wanted
            ]
            np.fill_diagonal(own, 1.0)
            solved = np.tensordot(self.inverse, right, axes=1)
            variance = own[..., None] - np.einsum("eat,ebt->abt", solved, right)
        for target, row in enumerate(() if block.leave_out is None else block.leave_out):
            # Forcing these weights to 0 is an update of low rank (Dubrule 1983).
            gone = np.flatnonzero((self.rows == row) & self.withheld)
            held = self.inverse[gone] @ right[:, :, target]
            shift = np.linalg.lstsq(self.inverse[np.ix_(gone, gone)], held, rcond=None)[0]
            estimate[:, target] -= self.dual[gone] @ shift
            variance[..., target] += variances * held.T @ shift
            counts[:, target] -= np.isin(self.wanted, self.variables[gone])
        scales = self.scales[self.wanted, None]
        return estimate * scales, variance * scales * scales[:, None], counts


def _inverse(matrix: np.ndarray) -> np.ndarray:
    identity = np.eye(len(matrix))
    if len(matrix) == 0:
        return identity
    try:
        factor = cho_factor(matrix)
        if factor[0].diagonal().min() ** 2 > RIDGE:
            return np.asarray(cho_solve(factor, identity))
    except LinAlgError:
        pass
    # An explicit inverse needs more of a ridge than a factor does to keep its digits.
    return np.linalg.inv(matrix + 1e3 * RIDGE * identity)
