"""The correlations of one cell's residuals: those of Babak's (2008) 6.32, or the best valid ones.

Only the lower triangles of the matrices are used.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import inline

_SWEEPS = 40
# Keeps a repaired matrix, which is singular, positive definite.
_SHRINK = 1 - 1e-6


@inline
def settle(
    explained: np.ndarray,
    deviations: np.ndarray,
    target: np.ndarray,
    wanted: np.ndarray,
    factor: np.ndarray,
    pull: np.ndarray,
) -> None:
    """Fill `wanted` and its Cholesky `factor`, and add the residuals to the covariances."""
    count = len(deviations)
    for v in range(count):
        for w in range(v):
            first = explained[v, v] + deviations[v] ** 2
            second = explained[w, w] + deviations[w] ** 2
            lacking = target[v, w] * math.sqrt(first * second) - explained[v, w]
            wanted[v, w] = lacking / max(deviations[v] * deviations[w], 1e-30)
    if not _factorised(wanted, factor):
        _repair(wanted, deviations, factor, pull)
        _factorised(wanted, factor)
    for v in range(count):
        wanted[v, v] = 1.0
        for w in range(v + 1):
            explained[v, w] += wanted[v, w] * deviations[v] * deviations[w]


@inline
def _factorised(correlations: np.ndarray, factor: np.ndarray) -> bool:
    """Whether the matrix is positive definite."""
    for v in range(len(factor)):
        for w in range(v + 1):
            rest = 1.0 if v == w else correlations[v, w]
            for k in range(w):
                rest -= factor[v, k] * factor[w, k]
            if v == w and rest < 1e-8:
                return False
            factor[v, w] = math.sqrt(rest) if v == w else rest / factor[w, w]
    return True


@inline
def _repair(wanted: np.ndarray, deviations: np.ndarray, rows: np.ndarray, pull: np.ndarray) -> None:
    """Replace the correlations by the valid ones that miss the covariances least, in squares.

    Valid correlations are the products of unit vectors, and each `rows` vector in turn moves to
    the minimum of a bound on the error.
    """
    count = len(deviations)
    for v in range(count):
        for k in range(count):
            rows[v, k] = 1.0 if v == k else 0.0
    for step in range(_SWEEPS * count):
        v = step % count
        for k in range(count):
            pull[k] = 1e-30 * rows[v, k]
        for w in range(count):
            if w != v:
                gap = wanted[max(v, w), min(v, w)] - _product(rows, v, w)
                for k in range(count):
                    pull[k] += deviations[w] ** 2 * (rows[v, k] + gap * rows[w, k])
        length = 0.0
        for k in range(count):
            length += pull[k] ** 2
        for k in range(count if length > 0 else 0):
            rows[v, k] = pull[k] / math.sqrt(length)
    for v in range(count):
        for w in range(v):
            wanted[v, w] = _SHRINK * _product(rows, v, w)


@inline
def _product(rows: np.ndarray, first: int, second: int) -> float:
    total = 0.0
    for k in range(len(rows)):
        total += rows[first, k] * rows[second, k]
    return total
