"""Cholesky factors of sixteen matrices at once, laid out (row, column, lane)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..compiled import inline
from ..elementary import minimum, sqrt
from ..lanes import like, load, store, where

# `factor` works on three rows at a time, which just fit the registers of AVX2 in double precision.
# It needs finite spare rows for that, which callers may use afterwards.
SPARE_ROWS = 3


@inline
def factor(matrix: np.ndarray, size: int, rows: int, tolerance: float) -> Any:
    """Overwrite the lower triangle of matrix[:size] with L, keeping 1 / L on the diagonal.

    Each further row b, up to `rows`, becomes the solution y of L y = b. An equation is dropped,
    and gets no weight, if its diagonal is 0 or its pivot falls below `tolerance` times that.
    Gives the smallest ratio of pivot to diagonal.
    """
    worst = like(matrix, 1.0)
    for j in range(size):
        diagonal = load(matrix, (j, j))
        inverse = diagonal
        for i in range(j, rows, 3):
            a, b = load(matrix, (i, j)), load(matrix, (i + 1, j))
            c = load(matrix, (i + 2, j))
            for k in range(j):
                shared = load(matrix, (j, k))
                a -= shared * load(matrix, (i, k))
                b -= shared * load(matrix, (i + 1, k))
                c -= shared * load(matrix, (i + 2, k))
            if i == j:
                present = diagonal > 0.0
                ratio = where(present, a / diagonal, 0.0)
                worst = where(present, minimum(worst, ratio), worst)
                inverse = where(ratio > tolerance, 1.0 / sqrt(a), 0.0)
                a = like(matrix, 1.0)
            store(matrix, (i, j), a * inverse)
            store(matrix, (i + 1, j), b * inverse)
            store(matrix, (i + 2, j), c * inverse)
    return worst


@inline
def back_substitute(matrix: np.ndarray, size: int, row: int) -> None:
    """Turn a row y that `factor` has solved into the solution x of the whole system."""
    for step in range(size):
        j = size - 1 - step
        x = load(matrix, (row, j)) * load(matrix, (j, j))
        store(matrix, (row, j), x)
        for k in range(j):
            store(matrix, (row, k), load(matrix, (row, k)) - x * load(matrix, (j, k)))


@inline
def dot_rows(matrix: np.ndarray, first: int, second: int, size: int) -> Any:
    total = like(matrix, 0.0)
    for k in range(size):
        total += load(matrix, (first, k)) * load(matrix, (second, k))
    return total


@inline
def constrain(
    matrix: np.ndarray, size: int, row: int, first: int, count: int, schur: np.ndarray
) -> Any:
    """Make the weights of a solved row meet `count` constraints, before `back_substitute`.

    The constraints' coefficients are the solved rows from `first` on, and schur[count] holds
    what each weighted sum must equal. It is left holding the Lagrange multipliers. Gives what the
    constraints add to the variance. One that repeats the others is dropped, met or not.
    """
    for a in range(count):
        for b in range(a + 1):
            store(schur, (a, b), dot_rows(matrix, first + a, first + b, size))
        store(schur, (count, a), dot_rows(matrix, first + a, row, size) - load(schur, (count, a)))
    factor(schur, count, count + 1, 1e-11)
    added = dot_rows(schur, count, count, count)
    back_substitute(schur, count, count)
    for a in range(count):
        multiplier = load(schur, (count, a))
        for k in range(size):
            moved = load(matrix, (row, k)) - multiplier * load(matrix, (first + a, k))
            store(matrix, (row, k), moved)
    return added
