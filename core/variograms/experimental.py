"""Experimental variograms of scattered points: direct, cross and of indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_numbers, as_points
from ..messages import InputError
from ..models import MAX_THRESHOLDS
from .lags import OMNIDIRECTIONAL, Direction, Lags
from .pair_kernels import Term
from .pairs import PairSearch, PairSums


class Estimator(Enum):
    """How the pairs of a lag become one value."""

    CLASSICAL = "classical"
    CRESSIE_HAWKINS = "cressie-hawkins"
    PAIRWISE_RELATIVE = "pairwise relative"
    CORRELOGRAM = "correlogram"


@dataclass(frozen=True, eq=False)
class Variogram:
    """An experimental variogram along one direction.

    `distances` (the pairs' mean) and `pairs` are (lag,). `values` is (..., lag), with leading
    axes for sets of values or pairs of thresholds. A lag without pairs holds NaN.
    """

    direction: Direction
    distances: np.ndarray
    values: np.ndarray
    pairs: np.ndarray


def experimental_variograms(
    coordinates: ArrayLike,
    values: ArrayLike,
    lags: Lags,
    directions: Sequence[Direction] = OMNIDIRECTIONAL,
    *,
    estimator: Estimator | str = "classical",
) -> list[Variogram]:
    """One variogram per direction, of `values` (point,) or of many sets of them (..., point).

    The correlogram is given as 1 - rho, so that it rises like a variogram. It takes the mean and
    variance of each lag from the two ends of that lag's pairs.
    """
    try:
        estimator = Estimator(estimator)
    except ValueError:
        known = ", ".join(each.value for each in Estimator)
        raise InputError("The estimator must be one of: {known}.", known=known) from None
    coordinates = as_points(coordinates)
    search = PairSearch(coordinates, lags, directions)
    sets = _as_sets(values, len(coordinates))
    if estimator is Estimator.PAIRWISE_RELATIVE and (sets < 0).any():
        raise InputError(
            "The pairwise relative estimator needs values that are not negative, but the "
            "smallest is {value}. Choose another estimator, or use no transform and no drift.",
            value=float(sets.min()),
        )
    term = {Estimator.CRESSIE_HAWKINS: Term.ROOT, Estimator.PAIRWISE_RELATIVE: Term.RELATIVE}
    sums = search.sum(term.get(estimator, Term.PRODUCT), sets, sets)
    with np.errstate(invalid="ignore", divide="ignore"):
        gamma = sums.totals / sums.pairs / 2
        if estimator is Estimator.CRESSIE_HAWKINS:
            gamma = (2 * gamma) ** 4 / (0.457 + 0.494 / sums.pairs) / 2
        elif estimator is Estimator.CORRELOGRAM:
            centred = sets - sets.mean(axis=1, keepdims=True)
            means = search.sum(Term.MOMENT, centred, np.ones_like(sets)).totals / sums.pairs
            squares = search.sum(Term.MOMENT, centred, centred).totals / sums.pairs
            variances = squares - means**2
            gamma = np.where(variances > 1e-12 * squares, gamma / variances, np.nan)
    return _by_direction(search, sums, gamma, np.shape(values)[:-1])


def cross_variograms(
    coordinates: np.ndarray,
    variables: np.ndarray,
    lags: Lags,
    directions: Sequence[Direction] = OMNIDIRECTIONAL,
) -> dict[tuple[int, int], list[Variogram]]:
    """Direct and cross variograms of `variables` (variable, point), keyed by (a, b), a <= b.

    NaN marks a missing value. Each variogram uses the points where both its variables are known.
    """
    known = np.isfinite(variables)
    result = {}
    for a, b in combinations_with_replacement(range(len(variables)), 2):
        shared = known[a] & known[b]
        search = PairSearch(coordinates[shared], lags, directions)
        sums = search.sum(Term.PRODUCT, variables[None, a, shared], variables[None, b, shared])
        with np.errstate(invalid="ignore"):
            result[a, b] = _by_direction(search, sums, sums.totals / sums.pairs / 2, ())
    return result


def experimental_indicator_variograms(
    coordinates: ArrayLike,
    values: ArrayLike,
    thresholds: Sequence[float] | np.ndarray,
    lags: Lags,
    directions: Sequence[Direction] = OMNIDIRECTIONAL,
) -> list[Variogram]:
    """All direct and cross indicator variograms, with values (..., K, K, lag), per direction.

    `values` is (point,) or many sets (..., point). One pass counts the pairs of classes.
    """
    coordinates = as_points(coordinates)
    classes = classify(_as_sets(values, len(coordinates)), thresholds)
    search = PairSearch(coordinates, lags, directions)
    sums = search.count(classes, len(thresholds) + 1)
    gamma = np.moveaxis(indicator_matrix(sums.totals), 2, -1)
    return _by_direction(search, sums, gamma, np.shape(values)[:-1])


def classify(values: np.ndarray, thresholds: Sequence[float] | np.ndarray) -> np.ndarray:
    """The number of thresholds below each value: indicator k is 1 where the class is at most k."""
    rising = np.ndim(thresholds) == 1 and (np.diff(thresholds, prepend=-np.inf) > 0).all()
    if not (rising and 1 <= len(thresholds) <= MAX_THRESHOLDS):
        raise InputError(
            "Give 1 to {limit} different thresholds in ascending order.", limit=MAX_THRESHOLDS
        )
    return np.searchsorted(thresholds, values, side="left")


def indicator_matrix(counts: np.ndarray) -> np.ndarray:
    """Indicator variograms (..., K, K) from counts of class pairs (..., K + 1, K + 1).

    The product of the increments of indicators k <= l is 1 where one end of the pair is in a
    class up to k and the other in a class above l. Otherwise it is 0.
    """
    up_to = (counts + np.swapaxes(counts, -1, -2)).cumsum(axis=-2).cumsum(axis=-1)
    straddling = np.triu((up_to[..., -1:] - up_to)[..., :-1, :-1])
    with np.errstate(invalid="ignore"):
        return (straddling + np.swapaxes(np.triu(straddling, 1), -1, -2)) / up_to[..., -1:, -1:]


def _as_sets(values: ArrayLike, point_count: int) -> np.ndarray:
    values = as_numbers(values)
    if values.size == 0 or values.shape[-1:] != (point_count,) or not np.isfinite(values).all():
        raise InputError("A variogram needs one finite value for each point.")
    return values.reshape(-1, point_count)


def _by_direction(
    search: PairSearch, sums: PairSums, gamma: np.ndarray, set_shape: tuple[int, ...]
) -> list[Variogram]:
    gamma = gamma.reshape(set_shape + gamma.shape[1:])
    return [
        Variogram(direction, sums.distances[k], gamma.take(k, len(set_shape)), sums.pairs[k])
        for k, direction in enumerate(search.directions)
    ]
