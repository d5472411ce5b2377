"""The super secondary variable (Babak 2008, section 5.6.2)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..messages import InputError

# A covariate is redundant where those before it leave less than this share of its variance.
REDUNDANT_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Merge:
    """The merged variable is the standardised covariates times `weights`, over `correlation`."""

    weights: np.ndarray
    correlation: float
    redundant: tuple[int, ...]  # covariates that repeat earlier ones, and so have no weight


def merge_weights(with_primary: ArrayLike, among: ArrayLike) -> Merge:
    """Equations 5.21 and 5.22, from the covariates' correlations (m,) and (m, m)."""
    right, matrix = np.asarray(with_primary, dtype=float), np.asarray(among, dtype=float)
    if right.ndim != 1 or matrix.shape != 2 * right.shape:
        raise InputError("Each covariate needs a correlation with the variable and with the rest.")
    whole = np.block([[np.ones((1, 1)), right[None]], [right[:, None], matrix]])
    if not (np.isfinite(whole).all() and np.linalg.eigvalsh(whole)[0] > -1e-9):
        raise InputError("No variables can have these correlations together. Check them.")
    kept: list[int] = []
    for index, row in enumerate(matrix):
        explained = row[kept] @ np.linalg.solve(matrix[np.ix_(kept, kept)], row[kept])
        if 1 - explained > REDUNDANT_SHARE:
            kept.append(index)
    weights = np.zeros(len(right))
    weights[kept] = np.linalg.solve(matrix[np.ix_(kept, kept)], right[kept])
    redundant = tuple(index for index in range(len(right)) if index not in kept)
    return Merge(weights, math.sqrt(min(max(weights @ right, 0.0), 1.0)), redundant)
