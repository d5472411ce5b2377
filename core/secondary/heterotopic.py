"""Several variables that need not be sampled at the same places."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..kriging.systems import require_distinct
from ..samples import Samples

# Fewer shared places than this say too little about a correlation or a cross variogram.
FEWEST_SHARED = 10


def pool(variables: Sequence[Samples | None], dimensions: int = 2) -> tuple[np.ndarray, np.ndarray]:
    """The distinct places (n, d) of all the samples, and the values (V, n), NaN where missing."""
    given = [(index, each) for index, each in enumerate(variables) if each is not None]
    if not given:
        return np.empty((0, dimensions)), np.empty((len(variables), 0))
    everywhere = np.vstack([each.coordinates for _, each in given])
    places, columns = np.unique(everywhere, axis=0, return_inverse=True)
    values, first = np.full((len(variables), len(places)), np.nan), 0
    for index, each in given:
        require_distinct(each.coordinates)
        values[index, columns.ravel()[first : first + len(each)]] = each.values
        first += len(each)
    return places, values


def shared_counts(values: np.ndarray) -> np.ndarray:
    """(V, V): at how many places both variables of `values` (V, n) are known."""
    known = np.isfinite(values).astype(float)
    return np.asarray(known @ known.T).astype(int)
