"""The restricted likelihood of a covariance, and its gradient, in time linear in the points.

Vecchia (1988): the joint density is the product of each point's density given a few earlier
points. Each factor is a simple kriging, so the likelihood also scores a sequential
cross-validation. Stein, Chi and Welty (2004) advise conditioning on some far points too.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..compiled import kernel
from ..lanes import LANES, aligned, like, load, store
from ..solver.cholesky import SPARE_ROWS, back_substitute, factor

# Ranks, by distance, of the earlier points that condition a point. The far ones tie the long
# range down, and reach past the point's own cluster or drillhole.
_RANKS = np.array([*range(14), 15, 18, 23, 32, 50, 90])


@dataclass(frozen=True, eq=False)
class Deviance:
    """-2 log likelihood, its slopes, and each point's standardised sequential error."""

    value: float
    by_correlation: np.ndarray
    by_log_sill: float
    errors: np.ndarray


class Conditioning:
    """Each point's conditioning set, and the distinct pairs (`separations`) that the sets use.

    Systems are laid out [block, row, lane], with the predicted point in the last row. Short sets
    and spare lanes are filled with a dummy point that is uncorrelated with all, and zero.
    """

    def __init__(self, points: np.ndarray, ranks: np.ndarray = _RANKS) -> None:
        self.count = count = len(points)
        self.order = order = _coarse_to_fine(points)
        nearest = _nearest_earlier(points[order], int(ranks[-1]) + 1)
        ranks = ranks[: count - 1]
        position = np.arange(count)[:, None]
        # Early points have too few before them for the far ranks, and take the last ones instead.
        ranks = np.minimum(ranks, position - np.arange(len(ranks), 0, -1))
        sets = np.full((-(-count // LANES) * LANES, ranks.shape[1] + 1), count)
        chosen = order[np.take_along_axis(nearest, np.maximum(ranks, 0), axis=1)]
        sets[:count] = np.column_stack([np.where(ranks >= 0, chosen, count), order])
        self._sets = np.ascontiguousarray(sets.reshape(-1, LANES, sets.shape[1]).swapaxes(1, 2))

        one, other = (self._sets[:, side] for side in np.tril_indices(sets.shape[1], -1))
        low, high = np.minimum(one, other), np.maximum(one, other)
        keys = np.where(high < count, low * count + high, count * count)
        used = np.zeros(count * count + 1, bool)
        used[keys], used[-1] = True, False
        distinct = np.flatnonzero(used)
        tails, heads = np.divmod(distinct, count)
        self._pairs = np.ascontiguousarray(np.searchsorted(distinct, keys), np.uint32)
        self.separations = points[heads] - points[tails]

    def arrange(self, values: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """The values and drift terms (point, term) as `deviance` takes them."""
        columns = np.vstack([np.column_stack([values, drift]), np.zeros(1 + drift.shape[1])])
        return np.ascontiguousarray(np.moveaxis(columns[self._sets], -1, 1))

    def deviance(self, columns: np.ndarray, correlations: np.ndarray, sill: float) -> Deviance:
        """The restricted deviance, given the correlation across each of `separations`."""
        blocks, width, size, _ = columns.shape
        factors = aligned((blocks, size + width + SPARE_ROWS, size), float)
        factors[:, size:-SPARE_ROWS], factors[:, -SPARE_ROWS:] = columns, 0.0
        _factor(self._pairs, np.append(correlations, 0.0), factors)
        whitened = factors[:, size:-SPARE_ROWS, -1].swapaxes(1, 2).reshape(-1, width)
        values, drift = whitened[:, 0], whitened[:, 1:]
        information = drift.T @ drift
        precision = np.linalg.inv(information)
        coefficients = precision @ (drift.T @ values)
        errors = values - drift @ coefficients
        freedom, squares = self.count - (width - 1), errors @ errors / sill
        value = (
            -2 * np.log(factors[:, size - 1, size - 1]).sum()
            + np.linalg.slogdet(information)[1]
            + freedom * math.log(sill)
            + squares
        )
        by_whitened = np.outer(2 * errors / sill, np.append(1.0, -coefficients))
        by_whitened[:, 1:] += 2 * drift @ precision
        by_correlation = np.zeros(len(correlations) + 1)
        by_whitened = np.ascontiguousarray(by_whitened.reshape(blocks, LANES, -1).swapaxes(1, 2))
        _pull_back(self._pairs, factors, by_whitened, by_correlation)
        errors = errors[: self.count] / math.sqrt(sill)
        return Deviance(float(value), by_correlation[:-1], float(freedom - squares), errors)


def _coarse_to_fine(points: np.ndarray) -> np.ndarray:
    """Each point is the farthest from those before it (Guinness 2018)."""
    order = np.empty(len(points), int)
    gaps = np.full(len(points), np.inf)
    point = ((points - points.mean(axis=0)) ** 2).sum(axis=1).round(12).argmin()
    for position in range(len(order)):
        order[position] = point
        np.minimum(gaps, cdist(points[point, None], points)[0], out=gaps)
        gaps[point] = -1.0
        point = gaps.argmax()
    return order


def _nearest_earlier(points: np.ndarray, most: int) -> np.ndarray:
    """(points, most): the positions of earlier points by distance, and then of any."""
    nearest = np.zeros((len(points), most), int)
    for first in range(0, len(points), 256):
        stop = min(first + 256, len(points))
        distances = cdist(points[first:stop], points[:stop])
        distances[~np.tri(stop - first, stop, first - 1, bool)] = np.inf
        nearest[first:stop, :stop] = np.argsort(distances, axis=1)[:, :most]
    return nearest


@kernel
def _factor(pairs: np.ndarray, correlations: np.ndarray, factors: np.ndarray) -> None:
    """Fill and factor the systems [block, row, column, lane], and solve the rows below them."""
    size = factors.shape[2]
    for block in range(len(factors)):
        matrix = factors[block]
        for row in range(size):
            store(matrix, (row, row), 1.0)
            for column in range(row):
                pair = row * (row - 1) // 2 + column
                for lane in range(LANES):
                    matrix[row, column, lane] = correlations[pairs[block, pair, lane]]
        factor(matrix, size, len(matrix) - SPARE_ROWS, 0.0)


@kernel
def _pull_back(
    pairs: np.ndarray, factors: np.ndarray, by_whitened: np.ndarray, by_correlation: np.ndarray
) -> None:
    """Add the deviance's slope by each pair's correlation.

    With u the last row of the inverse factor, a point's log variance changes by u' dC u and its
    whitened value r by -(a + r u / 2)' dC u, where a is the dual of its neighbours' values.
    So each system's slope is one outer product, b u'. Both vectors live in the spare rows.
    """
    size, sides = factors.shape[2], by_whitened.shape[1]
    u, b, spare = size + sides, size + sides + 1, size + sides + 2
    for block in range(len(factors)):
        matrix = factors[block]
        for row in range(size):
            total = like(matrix, 0.0)
            for side in range(sides):
                total -= load(by_whitened, (block, side)) * load(matrix, (size + side, row))
            is_last = row == size - 1
            store(matrix, (u, row), 1.0 if is_last else 0.0)
            store(matrix, (b, row), 1.0 + 0.5 * total if is_last else total)
        back_substitute(matrix, size, u)
        back_substitute(matrix, size, b)
        for row in range(1, size):
            u_row, b_row = load(matrix, (u, row)), load(matrix, (b, row))
            for column in range(row):
                slope = b_row * load(matrix, (u, column)) + u_row * load(matrix, (b, column))
                store(matrix, (spare, 0), slope)
                pair = row * (row - 1) // 2 + column
                for lane in range(LANES):
                    by_correlation[pairs[block, pair, lane]] += matrix[spare, 0, lane]
