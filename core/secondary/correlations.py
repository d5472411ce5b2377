"""Correlation matrices: estimated, checked and repaired."""

from __future__ import annotations

import numpy as np

from ..messages import InputError

# Leaves a repaired matrix a Cholesky factor in single precision.
SMALLEST_EIGENVALUE = 1e-6


def correlation_matrix(variables: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """Of the rows of `variables` (variables, n). A constant row is uncorrelated with the others."""
    centred = variables - np.average(variables, axis=1, weights=weights)[:, None]
    centred[np.ptp(variables, axis=1) == 0] = 0
    return as_correlations((centred if weights is None else centred * weights) @ centred.T)


def as_correlations(covariances: np.ndarray) -> np.ndarray:
    deviations = np.sqrt(np.diag(covariances))
    deviations = np.where(deviations > 0, deviations, np.inf)
    matrix = covariances / deviations / deviations[:, None]
    np.fill_diagonal(matrix, 1.0)
    return np.asarray(matrix.clip(-1, 1))


def check_correlation(correlation: float) -> None:
    if not abs(correlation) < 1 - 1e-9:
        raise InputError(
            "The correlation with the covariate is {correlation:.4g}, but it must lie strictly "
            "between -1 and 1. Check that the covariate is not the variable itself, or give a "
            "weaker correlation.",
            correlation=float(correlation),
        )


def nearest_correlations(matrix: np.ndarray) -> np.ndarray:
    """The positive definite correlation matrix nearest in least squares (Higham 2002)."""
    if np.linalg.eigvalsh(matrix)[0] >= SMALLEST_EIGENVALUE:
        return matrix
    nearest, removed = matrix.copy(), np.zeros_like(matrix)
    for _ in range(200):
        start = nearest - removed
        values, vectors = np.linalg.eigh(start)
        definite = (vectors * np.maximum(values, SMALLEST_EIGENVALUE)) @ vectors.T
        removed, nearest = definite - start, definite.copy()
        np.fill_diagonal(nearest, 1.0)
    return as_correlations((definite + definite.T) / 2)
