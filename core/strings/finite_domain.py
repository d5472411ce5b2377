"""Finite domain kriging: the average of ever larger krigings (Babak 2008, section 3.4).

Each neighbour joins at a stage, and stays. With the neighbours in that order, every system is a
leading block of the last one, and so of its Cholesky factor. Tied neighbours join together.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from ..compiled import lean_kernel
from ..lanes import aligned, like, load, store, where
from ..solver.any_weights import LocalCovariances
from ..solver.cholesky import back_substitute, factor
from ..solver.weights import REDUNDANT_PIVOT, Weights


def stages_by_string(
    ranks: np.ndarray, labels: np.ndarray, present: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For type II: the neighbours' ranks within their strings, and the length of the longest.

    Neighbours lie along axis 1. Absent ones get that length as their stage.
    """
    same = (labels[:, :, None] == labels[:, None]) & present[:, None]
    nearer = same & (ranks[:, None] < ranks[:, :, None])
    longest = same.sum(axis=2, dtype=np.int16).max(axis=1, keepdims=True)
    return np.where(present, nearer.sum(axis=2, dtype=np.int16), longest), longest


def block_shares(stages: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The share of the `total` krigings that end with each neighbour. Stages ascend on axis 1."""
    return np.asarray(np.diff(stages, axis=1, append=total) / np.maximum(total, 1))


def finite_domain(covariances: LocalCovariances, shares: np.ndarray, ordinary: bool) -> Weights:
    weights, sums = covariances.empty()
    multipliers = aligned((weights.shape[1],), float)
    for part, matrices in covariances.chunks():
        _average(matrices, shares[part], float(ordinary), multipliers, weights[part], sums[part])
    return covariances.judged(weights, sums)


@lean_kernel
def _average(
    matrices: np.ndarray,
    shares: np.ndarray,
    ordinary: float,
    multipliers: np.ndarray,
    weights: np.ndarray,
    sums: np.ndarray,
) -> None:
    """With L y = c and L u = 1, block k has L' w = y - m u in its first k rows, and 0 below."""
    size = weights.shape[1]
    for batch in range(len(matrices)):
        matrix = matrices[batch]
        for j in range(size):
            store(matrix, (size + 1, j), ordinary)
        factor(matrix, size, size + 2, REDUNDANT_PIVOT)
        excess, norm = like(matrix, -1.0), like(matrix, 0.0)
        for j in range(size):
            u = load(matrix, (size + 1, j))
            excess += u * load(matrix, (size, j))
            norm += u * u
            store(multipliers, (j,), where(norm > 0.0, excess / norm, 0.0))
        share, multiplier = like(matrix, 0.0), like(matrix, 0.0)
        shared, own = like(matrix, 0.0), like(matrix, 0.0)
        for j in range(size - 1, -1, -1):
            share += load(shares, (batch, j))
            multiplier += load(shares, (batch, j)) * load(multipliers, (j,))
            y = load(matrix, (size, j))
            averaged = share * y - multiplier * load(matrix, (size + 1, j))
            shared += averaged * y
            own += averaged * averaged
            store(matrix, (size, j), averaged)
        back_substitute(matrix, size, size)
        for j in range(size):
            store(weights, (batch, j), load(matrix, (size, j)))
        store(sums, (batch, 0), shared)
        store(sums, (batch, 1), own)


def large_finite_domain(
    matrix: np.ndarray, target: np.ndarray, shares: np.ndarray, ordinary: bool
) -> np.ndarray:
    """The weights of one system that is too large for the lanes, through LAPACK."""
    lower = cholesky(matrix, lower=True, check_finite=False)
    y, u = solve_triangular(lower, np.column_stack([target, np.ones(len(target))]), lower=True).T
    multipliers = ordinary * (np.cumsum(u * y) - 1) / np.cumsum(u * u)
    share, multiplier = np.cumsum([shares[::-1], (shares * multipliers)[::-1]], axis=1)[:, ::-1]
    return np.asarray(solve_triangular(lower, share * y - multiplier * u, lower=True, trans="T"))
