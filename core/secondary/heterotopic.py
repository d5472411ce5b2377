"""Several variables that need not be sampled at the same places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import require_distinct
from ..samples import Samples
from ..variograms import Direction, Lags, Variogram, cross_variograms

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


def cross_covariances(
    coordinates: np.ndarray, pair: np.ndarray, lags: Lags, directions: Sequence[Direction]
) -> list[Variogram]:
    """Between a sample of one variable of `pair` (2, n) and one of the other, wherever they lie.

    Samples of the second at places that have the first are left out. With 0 for a missing value,
    only pairs of unlike samples add to a cross variogram, each minus its product.
    """
    first = np.isfinite(pair[0])
    kinds = np.array([first, np.isfinite(pair[1]) & ~first])
    centred = np.where(kinds, pair - np.nanmean(pair, axis=1, keepdims=True), 0.0)
    products, counts = (
        cross_variograms(coordinates, each, lags, directions)[0, 1]
        for each in (centred, kinds.astype(float))
    )
    found = []
    for product, count in zip(products, counts):
        unlike = np.rint(-2 * np.nan_to_num(count.values) * count.pairs).astype(int)
        values = product.values / np.where(unlike > 0, count.values, np.nan)
        found.append(replace(product, values=values, pairs=unlike))
    return found
