"""Where any of several variables exceeds its cutoff, when each was mapped on its own.

The variables' errors at one place are joined by a Gaussian copula, which keeps each one's own
probability. Its correlation can be read from the maps: they are smoothed copies of the samples, so
their local rises and falls go together as the samples' surprises do. That is exact where the
variables share their samples and the shape of their variogram.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from ..distributions import Realizations, Uncertainty, exceeds

_STEPS_ACROSS = 14  # the maps' rises and falls are taken over about a survey's spacing
_LEAST_SIGNAL = 0.1  # the share of those that must be more than the noise of simulation
_NODES, _LATTICE_STEP = 47, 13  # a prime, and one of its primitive roots
_SETTLED = 1e-4


def any_exceeds(realizations: Sequence[np.ndarray], cutoffs: Sequence[float]) -> np.ndarray:
    """Booleans (R, ...) from variables that were simulated together, each (R, ...)."""
    above = exceeds(realizations[0], cutoffs[0])
    for values, cutoff in zip(realizations[1:], cutoffs[1:]):
        above |= exceeds(values, cutoff)
    return above


def mean_maps(local: Uncertainty) -> np.ndarray:
    """Two estimates (2, ...) of the mean that share no noise of simulation."""
    if isinstance(local, Realizations) and len(local.values) > 1:
        halves = np.array_split(local.values, 2)
        return np.array([half.mean(axis=0) for half in halves])
    return np.array([local.mean()] * 2)


def correlation_of_maps(means: np.ndarray) -> np.ndarray:
    """The errors' correlation (V, V) from each variable's `mean_maps`, (V, 2, rows, columns).

    Products are taken between different halves of the realizations, so neither their noise nor a
    shared seed plays a part. A variable whose map is flat is correlated with none.
    """
    known = np.isfinite(means).all(axis=(0, 1))
    scores = np.full(means.shape, np.nan)
    scores[:, :, known] = _scores(means[:, :, known], axis=-1)
    step = max(1, round(math.sqrt(known.sum()) / _STEPS_ACROSS))
    # Second differences, which a trend common to the variables does not reach.
    bends = []
    for maps in (scores, scores.swapaxes(2, 3)):
        bend = maps[..., 2 * step :] - 2 * maps[..., step:-step] + maps[..., : -2 * step]
        bends.append(bend[:, :, np.isfinite(bend[0, 0])])
    first, second = np.concatenate(bends, axis=-1).swapaxes(0, 1)
    products = (first @ second.T + second @ first.T) / 2
    signal = products.diagonal()
    clear = signal > _LEAST_SIGNAL * (first**2).sum(axis=1) + 1e-12
    scale = np.where(clear, 1 / np.sqrt(np.where(clear, signal, 1)), 0)
    return _valid(products * np.outer(scale, scale))


def correlation_of_draws(realizations: Sequence[np.ndarray]) -> np.ndarray:
    """The correlation (V, V) within cells between realizations of the same number, each (R, n)."""
    known = np.all([np.isfinite(values).all(axis=0) for values in realizations], axis=0)
    scores = np.array([_scores(values[:, known], axis=0).ravel() for values in realizations])
    scores /= np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-12)
    return _valid(scores @ scores.T)


def chance_of_any(chances: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """The chance that any variable exceeds, from each one's own (V, ...). NaN where any is NaN."""
    least, most = chances.max(axis=0), np.minimum(chances.sum(axis=0), 1)
    result = np.array(least, float)
    open_, likeliest = most - least > _SETTLED, chances.argmax(axis=0)
    correlation = _valid(correlation)
    for first in range(len(chances)):
        # The integral converges fastest when it starts from the likeliest variable.
        here, order = open_ & (likeliest == first), np.roll(np.arange(len(chances)), -first)
        limits = -ndtri(np.clip(chances[:, here][order].astype(float), 1e-12, 1 - 1e-12))
        none = _all_below(limits, np.linalg.cholesky(correlation[np.ix_(order, order)]))
        result[here] = np.clip(1 - none, least[here], most[here])
    return result


def any_exceeds_correlated(
    realizations: Sequence[np.ndarray], cutoffs: Sequence[float], correlation: np.ndarray
) -> np.ndarray:
    """Booleans (R, ...) from variables that were simulated apart, each (R, ...).

    The realizations' normal scores are mixed to this correlation. In each cell, as many of them
    exceed as did before.
    """
    count = len(realizations[0])
    # Each variable starts at another realization, which parts runs that had the same seed.
    shifts = np.arange(len(realizations)) * max(1, count // len(realizations))
    scores = np.array(
        [
            _scores(np.roll(np.nan_to_num(values), shift, axis=0), axis=0)
            for values, shift in zip(realizations, shifts)
        ],
        np.float32,
    )
    variances, axes = np.linalg.eigh(_valid(correlation))
    root = ((axes * np.sqrt(variances)) @ axes.T).astype(np.float32)
    above = np.zeros(realizations[0].shape, bool)
    for weights, values, cutoff in zip(root, realizations, cutoffs):
        ranks = np.tensordot(weights, scores, axes=1).argsort(axis=0).argsort(axis=0)
        above |= ranks >= count - exceeds(values, cutoff).sum(axis=0)
    return above


def _scores(values: np.ndarray, axis: int) -> np.ndarray:
    count = max(values.shape[axis], 1)
    table = ndtri((np.arange(1, 2 * count) / 2) / count)  # ties make half ranks
    return table[(2 * rankdata(values, axis=axis) - 2).astype(int)]


def _valid(correlation: np.ndarray) -> np.ndarray:
    """A positive definite correlation matrix close to this estimate of one."""
    matrix = np.clip(correlation, -1.0, 1.0)
    np.fill_diagonal(matrix, 1.0)
    variances, axes = np.linalg.eigh(matrix)
    matrix = (axes * np.maximum(variances, 1e-6)) @ axes.T
    deviations = np.sqrt(matrix.diagonal())
    return matrix / np.outer(deviations, deviations)


def _all_below(limits: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """The multivariate normal cdf at limits (V, n), one variable at a time given those before."""
    count = len(limits)
    total = np.zeros(limits.shape[1])
    draws = np.zeros(limits.shape)
    for node in range(_NODES):
        product = np.ones(limits.shape[1])
        for index, row in enumerate(lower):
            below = ndtr((limits[index] - row[:index] @ draws[:index]) / row[index])
            product *= below
            if index < count - 1:
                share = (node * pow(_LATTICE_STEP, index, _NODES) % _NODES + 0.5) / _NODES
                draws[index] = ndtri(np.maximum(share * below, 1e-300))
        total += product
    return total / _NODES
