"""Gaussian scores at places where only an interval or a prior distribution is known.

A Gibbs sampler that kriges each place from a moving neighbourhood has no joint distribution to
converge to, and can drift without bound. This one samples Vecchia's (1988) density, the product
of each score's density given its nearest earlier scores, which is proper and sparse. Each update
is a slice step (Damien and Walker 2001), which stays exact far out in a tail.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ..compiled import inline, lean_kernel
from ..distributions import Histogram
from ..elementary import log, maximum, minimum, sqrt
from ..lanes import LANES, aligned, like, load, store, where
from ..models import Model
from ..search import Neighbourhood
from ..search.samples import Neighbours
from ..soft import SoftData
from ..solver.weights import solve
from ..threads import parallel_map
from .random import Stream, hashed, stream_keys

NEIGHBOURS = 24
# Sweeps over all places: fewer for large layers, which rely more on the sequential start.
MOST_SWEEPS, FEWEST_SWEEPS, UPDATES = 300, 30, 1_000_000
_STARTING_STEPS = 12
_BLOCK = 8192
SCORE_LIMIT, _RARE_SCORE = 7.0, 3.0


class Likelihoods(NamedTuple):
    """How much each place favours each score: `heights` (m, c) between `edges` (m, c + 1)."""

    edges: np.ndarray
    heights: np.ndarray

    @classmethod
    def of(cls, soft: SoftData, thresholds: np.ndarray, histogram: Histogram) -> Likelihoods:
        """A prior counts by its ratio to the histogram, so that alone it is reproduced."""
        shares = np.concatenate([[0], histogram.cdf(thresholds), [1]])
        priors = np.diff(soft.indicators(thresholds).T, prepend=0, append=1).clip(0)
        ratios = priors / np.maximum(np.diff(shares), 1e-9) * (np.diff(shares) > 1e-9)
        # A prior wholly outside the histogram is as good as the bounds of its classes.
        outside = soft.has_prior & ~(ratios.sum(axis=1) > 0)
        bounds = np.concatenate([[-np.inf], thresholds, [np.inf]])
        lower = np.where(outside, bounds[priors.argmax(axis=1)], soft.lower)
        upper = np.where(outside, bounds[priors.argmax(axis=1) + 1], soft.upper)
        low, high = ndtri(histogram.cdf([lower, upper])).clip(-SCORE_LIMIT, SCORE_LIMIT)
        # An interval beyond the histogram is rare, but must not drag the field to infinity.
        low = np.where(low == SCORE_LIMIT, _RARE_SCORE, low)
        high = np.where(high == -SCORE_LIMIT, -_RARE_SCORE, np.maximum(high, low + 1e-4))
        edges = np.clip(ndtri(shares), low[:, None], high[:, None])
        heights = np.where((soft.has_prior & ~outside)[:, None], ratios, np.diff(edges) > 0)
        return cls(edges, heights)


class _Density(NamedTuple):
    """Place i's residual, its coefficients times the scores at its ids, is standard normal."""

    ids: np.ndarray  # (m, 1 + NEIGHBOURS): itself first; hard samples are at the spare id m
    coefficients: np.ndarray  # (fields, m, 1 + NEIGHBOURS)
    constants: np.ndarray  # (fields, m): the hard samples' part of each residual
    # The same by column: the residuals that each place's score enters.
    starts: np.ndarray
    users: np.ndarray
    effects: np.ndarray  # (fields, entries)


class GibbsSampler:
    """Scores under each model of sill 1. The first `points` have `scores`, the rest likelihoods."""

    def __init__(
        self,
        points: np.ndarray,
        scores: np.ndarray,
        likelihoods: Likelihoods,
        models: Sequence[Model],
    ) -> None:
        coordinates, places = np.split(points, [len(scores)])
        order = np.random.default_rng(0).permutation(np.lexsort(places.T[::-1]))
        self._ranks = np.argsort(order)
        self._likelihoods = Likelihoods(*(each[order].astype(np.float32) for each in likelihoods))
        self._density = _density(np.vstack([coordinates, places[order]]), scores, models)
        self.sweeps = int(np.clip(UPDATES // len(places), FEWEST_SWEEPS, MOST_SWEEPS))

    def draw(self, seed: int, realizations: np.ndarray) -> np.ndarray:
        """(models, places, realizations), for whole chunks. The models share their randomness."""
        fields, count = self._density.constants.shape

        def chain(keys: np.ndarray) -> np.ndarray:
            scores, residuals = (aligned((fields, count + 1), np.float32, True) for _ in range(2))
            uniforms = aligned((_STARTING_STEPS, 2), np.float32)
            _run(self._density, self._likelihoods, keys, self.sweeps, uniforms, scores, residuals)
            return np.asarray(scores[:, self._ranks])

        keys = stream_keys(seed, Stream.DRAW, realizations, variable=1).reshape(-1, LANES)
        return np.concatenate(list(parallel_map(chain, keys)), axis=-1)


def _density(points: np.ndarray, scores: np.ndarray, models: Sequence[Model]) -> _Density:
    known, count = len(scores), len(points) - len(scores)
    scaled = (points - points[0]) @ Neighbourhood().scaling(models, points.shape[1]).T
    ids = np.full((count, 1 + NEIGHBOURS), count, np.int32)
    ids[:, 0] = np.arange(count)
    coefficients = np.zeros((len(models), *ids.shape), np.float32)
    constants = np.zeros((len(models), count), np.float32)
    values = np.concatenate([scores, np.zeros(count)])
    start = 0
    while start < count:
        # At least half of the places in each tree are earlier than those that search it.
        stop = min(count, max(2 * start, 2 * NEIGHBOURS))
        tree = cKDTree(scaled[: known + stop])
        for first in range(start, stop, _BLOCK):
            rows = np.arange(first, min(first + _BLOCK, stop))
            found = _earlier(tree, points, known + rows)
            near = found.ids[: len(rows)]
            ids[rows, 1:] = np.where(near >= known, near - known, count)
            for field, model in enumerate(models):
                solved = solve(found, model)
                weights = solved.weights.swapaxes(1, 2).reshape(-1, NEIGHBOURS)[: len(rows)]
                deviations = np.sqrt(np.maximum(solved.variance.ravel()[: len(rows)], 1e-6))
                coefficients[field, rows] = (
                    np.c_[np.ones(len(rows)), -weights] / deviations[:, None]
                )
                constants[field, rows] = -(weights * values[near]).sum(axis=1) / deviations
        start = stop
    coefficients[:, ids == count] = 0
    entries = np.flatnonzero(coefficients.any(axis=0))
    entries = entries[np.argsort(ids.ravel()[entries], kind="stable")]
    starts = np.searchsorted(ids.ravel()[entries], np.arange(count + 1))
    effects = np.ascontiguousarray(coefficients.reshape(len(models), -1)[:, entries])
    users = (entries // ids.shape[1]).astype(np.int32)
    return _Density(ids, coefficients, constants, starts, users, effects)


def _earlier(tree: Any, points: np.ndarray, rows: np.ndarray) -> Neighbours:
    """The nearest points that come before each of these."""
    nearest = tree.query(tree.data[rows], 3 * NEIGHBOURS)[1]
    later = nearest >= rows[:, None]
    chosen = np.argsort(later, axis=1, kind="stable")[:, :NEIGHBOURS]
    used = ~np.take_along_axis(later, chosen, axis=1)
    found = Neighbours.empty(len(rows), NEIGHBOURS, points.shape[1])
    found.ids[: len(rows)] = np.take_along_axis(nearest, chosen, axis=1) * used
    found.counts[: len(rows)] = used.sum(axis=1)
    lags = np.zeros((*found.ids.shape, points.shape[1]))
    lags[: len(rows)] = (points[found.ids[: len(rows)]] - points[rows, None]) * used[..., None]
    found.offsets[:] = lags.reshape(-1, LANES, *lags.shape[1:]).transpose(0, 3, 2, 1)
    return found


@lean_kernel
def _run(
    density: _Density,
    likelihoods: Likelihoods,
    keys: np.ndarray,
    sweeps: int,
    uniforms: np.ndarray,
    scores: np.ndarray,
    residuals: np.ndarray,
) -> None:
    """Sixteen chains. Sweep 0 draws each place given the earlier ones alone, as a start."""
    fields, count = density.constants.shape
    counter = 0
    for sweep in range(sweeps + 1):
        steps = _STARTING_STEPS if sweep == 0 else 1
        for i in range(count):
            for step in range(steps):
                counter += 1
                for lane in range(LANES):
                    bits = hashed(keys[lane], counter)
                    for half in range(2):
                        whole = np.int32(bits >> np.uint64(32 * half) & np.uint64(0x7FFFFF))
                        uniforms[step, half, lane] = (whole + 0.5) * 2.0**-23
            edges, heights = likelihoods.edges[i], likelihoods.heights[i]
            first = density.starts[i]
            # The place's own residual is its first entry.
            stop = first + 1 if sweep == 0 else density.starts[i + 1]
            for field in range(fields):
                if sweep == 0:
                    total = like(scores, density.constants[field, i])
                    for j in range(density.ids.shape[1]):
                        near = load(scores, (field, density.ids[i, j]))
                        total += near * density.coefficients[field, i, j]
                    store(residuals, (field, i), total)
                pull, precision = like(scores, 0.0), 0.0
                for entry in range(first, stop):
                    effect = density.effects[field, entry]
                    pull += load(residuals, (field, density.users[entry])) * effect
                    precision += effect * effect
                old = load(scores, (field, i))
                mean, new = old - pull / precision, old
                if sweep == 0:
                    new = _within(mean, edges, heights)
                for step in range(steps):
                    level = log(load(uniforms, (step, 0))) * (2 / precision)
                    radius = sqrt((new - mean) * (new - mean) - level)
                    share = load(uniforms, (step, 1))
                    new = _slice(mean - radius, mean + radius, share, edges, heights, new)
                store(scores, (field, i), new)
                for entry in range(first, stop):
                    at = (field, density.users[entry])
                    change = (new - old) * density.effects[field, entry]
                    store(residuals, at, load(residuals, at) + change)


@inline
def _within(score: Any, edges: np.ndarray, heights: np.ndarray) -> Any:
    """The nearest score that is possible."""
    best = score + 1e6
    for c in range(len(heights)):
        if heights[c] > 0:
            held = minimum(maximum(score, edges[c]), edges[c + 1])
            best = where(abs(held - score) < abs(best - score), held, best)
    return best


@inline
def _slice(
    low: Any, high: Any, share: Any, edges: np.ndarray, heights: np.ndarray, current: Any
) -> Any:
    """The quantile `share` of the likelihood between low and high."""
    mass = share * 0.0
    for c in range(len(heights)):
        mass += maximum(minimum(high, edges[c + 1]) - maximum(low, edges[c]), 0.0) * heights[c]
    mass *= share
    for c in range(len(heights)):
        if heights[c] > 0:
            start, end = maximum(low, edges[c]), minimum(high, edges[c + 1])
            drawn = minimum(start + mass / heights[c], end)
            current = where(minimum(mass, end - start) > 0.0, drawn, current)
            mass -= maximum(end - start, 0.0) * heights[c]
    return current
