"""The power and number of neighbours with the least variance at each target (section A.6)."""

from __future__ import annotations

import numpy as np

from ..compiled import lean_kernel
from ..elementary import maximum
from ..lanes import aligned, like, load, store, where
from ..solver.any_weights import LocalCovariances

POWERS = np.arange(1, 121) / 10


def closeness(squared: np.ndarray, present: np.ndarray | bool = True) -> np.ndarray:
    """The nearest neighbour's distance over each one's, from squared distances along axis 1.

    No power of it overflows, and at a sample only that sample keeps a weight.
    """
    squared = np.where(present, squared, np.inf)
    nearest = np.minimum(squared.min(axis=1, keepdims=True), 1e300)
    return np.sqrt(np.divide(nearest, squared, out=np.ones(squared.shape), where=squared > 0))


def best_choices(
    covariances: LocalCovariances, ratios: np.ndarray, fewest: int
) -> tuple[np.ndarray, np.ndarray]:
    """The powers and counts (batches, LANES), for the `closeness` of the neighbours."""
    factors = np.ascontiguousarray(ratios ** POWERS[0])
    chosen, weights = aligned((len(ratios), 2), float), aligned((ratios.shape[1],), float)
    for part, matrices in covariances.chunks():
        _search(matrices, factors[part], len(POWERS), int(fewest), weights, chosen[part])
    return POWERS[chosen[:, 0].astype(int)], chosen[:, 1]


@lean_kernel
def _search(
    matrices: np.ndarray,
    factors: np.ndarray,
    powers: int,
    fewest: int,
    weights: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """Equation A.6. Each count adds a row to the last one's sums, and each power one factor."""
    size = factors.shape[1]
    for batch in range(len(matrices)):
        matrix = matrices[batch]
        least, power, count = like(matrix, np.inf), like(matrix, 0.0), like(matrix, 0.0)
        for i in range(size):
            store(weights, (i,), 1.0)
        for index in range(powers):
            total, shared, own = like(matrix, 0.0), like(matrix, 0.0), like(matrix, 0.0)
            for i in range(size):
                # The floor keeps slow subnormal numbers out of the products.
                weight = maximum(load(weights, (i,)) * load(factors, (batch, i)), 1e-100)
                store(weights, (i,), weight)
                row = 0.5 * weight
                for j in range(i):
                    row += load(weights, (j,)) * load(matrix, (i, j))
                total += weight
                own += weight * row
                shared += weight * load(matrix, (size, i))
                if i + 1 >= fewest:
                    excess = (own - shared * total) / (total * total)
                    excess = where(load(matrix, (i, i)) > 0.0, excess, np.inf)
                    better = excess < least - 1e-14
                    least = where(better, excess, least)
                    power, count = where(better, index, power), where(better, i + 1, count)
        store(chosen, (batch, 0), power)
        store(chosen, (batch, 1), count)
