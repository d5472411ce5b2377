"""Indicator covariances as tables that NumPy and the solver's lanes can both interpolate.

Entries are at even steps of sqrt(1 - rho). A direct covariance has an infinite slope at rho = 1,
but is nearly a straight line in that root.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..elementary import maximum, sqrt
from .theory import indicator_covariance, indicator_sill

# Entries from rho = 1 to rho = 0, so that both fall on one.
STEPS = 256


def covariance_table(p: ArrayLike, q: ArrayLike, steps: int = STEPS) -> np.ndarray:
    """(..., entries). Read a row as `interpolate(row, table_position(rho, steps))`.

    With the default steps it is within 1e-6 for rho above -0.5, where all permissible isotropic
    models stay, and for proportions that are equal or at least 0.05 apart.
    """
    roots = np.arange(int(steps * np.sqrt(2)) + 3) / steps
    p, q = np.asarray(p, dtype=float)[..., None], np.asarray(q, dtype=float)[..., None]
    table = indicator_covariance(np.maximum(1 - roots**2, -1), p, q)
    # The variogram is odd in the root, which gives the cubic its entry before the first.
    return np.concatenate([2 * indicator_sill(p, q) - table[..., 1:2], table], axis=-1)


def table_position(rho: Any, steps: int = STEPS) -> Any:
    """The fractional index of a correlation. A kernel's module first calls `inline` on this."""
    return sqrt(maximum(1.0 - rho, 0.0)) * steps + 1.0
