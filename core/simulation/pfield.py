"""Probability field simulation (Babak 2008, sections 2.6 and 7.2.1).

An unconditional Gaussian field says which quantile of its own distribution each cell takes.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import lean_kernel
from ..distributions import Histogram
from ..threads import parallel_map
from .classes import ClassValues


class LocalQuantiles:
    """Turns standard Gaussian scores into values of local distributions at these thresholds."""

    def __init__(self, thresholds: np.ndarray, histogram: Histogram) -> None:
        self._table = ClassValues.of_thresholds(thresholds, histogram, seed=0).table

    def at(self, cdf: np.ndarray, scores: np.ndarray) -> np.ndarray:
        """Values like `scores` (realizations, ...), from `cdf` (K, ...). NaN where that has any."""
        by_cell = np.ascontiguousarray(cdf.reshape(len(cdf), -1).T, np.float32)
        values = np.array(scores, np.float32, order="C").reshape(len(scores), -1)
        list(parallel_map(lambda field: _look_up(by_cell, self._table, field), values))
        values[:, np.isnan(by_cell).any(axis=1)] = np.nan
        return values.reshape(scores.shape)


@lean_kernel
def _look_up(cdf: np.ndarray, table: np.ndarray, field: np.ndarray) -> None:
    """cdf (cells, K); table (K + 1, quantiles); field (cells,), from scores to values in place."""
    thresholds, quantiles = cdf.shape[1], table.shape[1]
    for cell in range(len(field)):
        level, drawn = 0.5 * math.erfc(-field[cell] * math.sqrt(0.5)), 0
        for k in range(thresholds):
            drawn += level > cdf[cell, k]
        start = cdf[cell, drawn - 1] if drawn > 0 else 0.0
        end = cdf[cell, drawn] if drawn < thresholds else 1.0
        share = (level - start) / (end - start)
        field[cell] = table[drawn, int(min(share * quantiles, quantiles - 1)) if share > 0 else 0]
