"""Totals over zones, realization by realization."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..distributions import exceeds


def zone_sums(values: np.ndarray, cover: sparse.csr_matrix, cutoff: float) -> np.ndarray:
    """Sums (4, zones, R) of size, of size x value, and of both over the cells above the cutoff.

    `values` is (R, cells), and `cover` (zones, cells) holds the area or volume of each cell that
    lies in each zone. NaN counts for nothing. Sums over parts of a grid add up.
    """
    used = np.unique(cover.indices)
    cover = cover[:, used]
    sums = np.empty((4, cover.shape[0], len(values)))
    for index, realization in enumerate(values):
        cells = realization[used]
        known = np.isfinite(cells)
        above = known & exceeds(cells, cutoff)
        terms = (known, np.where(known, cells, 0), above, np.where(above, cells, 0))
        sums[:, :, index] = [cover @ term for term in terms]
    return sums
