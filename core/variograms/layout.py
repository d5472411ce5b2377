"""The samples that a fit uses, in a form that ignores their row order, origin and unit."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..messages import InputError
from ..sphere import on_sphere
from .family import PLAN, RANGE, SECOND, SECOND_RANGE, VAGUE, VERTICAL, Prior, lag_products
from .lags import survey_spans
from .likelihood import Conditioning
from .thinning import across_lines, every_scale

_POOL_POINTS = 50_000
_CURVE_PAIRS = 125_000
_CURVE_REACH = 0.4
_BIN_GROWTH = 1.4
_BIN_WITNESSES = 48


def snapped(numbers: np.ndarray) -> np.ndarray:
    """Numbers of order 1, rounded so that a change of origin or unit leaves the same bits."""
    return np.round(numbers * 2.0**26) / 2.0**26


class Layout:
    """Places in units of the survey's diagonal, `length`.

    `pool` numbers the samples in use, shuffled. The likelihood takes the `most` at `rows` of it.
    `products` holds the likelihood's lags, followed by those of the bins' witnesses.
    No fit may move the parameters that are `held`. On the globe, those are all of anisotropy. Where
    the samples lie on lines, short lags run only along them, so that a model's wrong shape would
    pass for anisotropy: it is then held at what the rows `across` say.
    """

    def __init__(self, coordinates: np.ndarray, values: np.ndarray, most: int = 2500) -> None:
        if len(coordinates) < 3:
            raise InputError(
                "A variogram needs at least 3 samples, but there are {count}.",
                count=len(coordinates),
            )
        if np.ptp(values) == 0:
            raise InputError(
                "Every sample has the value {value}, so there is no variogram to fit.",
                value=float(values[0]),
            )
        spans = survey_spans(coordinates)
        self.length = float(np.linalg.norm(spans))
        self.dimensions = 3 if len(spans) == 3 and spans[2] > 0 else 2
        points = snapped((coordinates - coordinates.min(axis=0)) / self.length)
        points = points[:, : self.dimensions]
        random = np.random.default_rng(0)
        pool = _pool(points, values)
        self.pool = pool[random.permutation(np.lexsort((values[pool], *points[pool].T)))]
        points = points[self.pool]
        self.rows = every_scale(points, values[self.pool], most)
        self.conditioning = Conditioning(points[self.rows])
        self.coordinates, self.is_round = coordinates, on_sphere(coordinates)
        self.prior = _prior(points[self.rows], snapped(spans / self.length), self.is_round)
        gaps = cKDTree(points[self.rows]).query(points[self.rows], 2)[0][:, 1]
        self.closest = max(float(np.quantile(gaps, 0.1)), 1e-5)  # the spacing of a tenth of them
        self.bins = PairBins(points, random, self.is_round)
        self.held, self.across = np.zeros(len(VAGUE.means), bool), None
        if self.is_round:
            self.held[PLAN.start :], self.held[SECOND_RANGE] = True, False
        elif self.dimensions == 2:
            across = across_lines(points[self.rows], self.conditioning.order)
            if across is not None:
                self.across = self.rows[across]
                self.held[PLAN] = self.held[SECOND][1:3] = True
        self.products = lag_products(
            np.vstack([self.conditioning.separations, self.bins.separations])
        )


class PairBins:
    """Pairs by distance, in steps that grow so as to cover every scale; in 3-D, flat or steep.

    Azimuths are pooled, since chance differences between them would pass for anisotropy.
    A bin's variogram is set against the model's mean over a few of its own pairs, its witnesses,
    so a wide bin brings no bias. `means` (bin, witness) takes those means.
    """

    def __init__(self, points: np.ndarray, random: np.random.Generator, is_round: bool) -> None:
        tails, heads = random.permutation(_pairs(points, random), axis=1)
        steps = points[heads] - points[tails]
        lengths = np.linalg.norm(steps, axis=1)
        near = np.flatnonzero((lengths > 0) & (lengths < _CURVE_REACH))
        steps, lengths = steps[near], lengths[near]
        steep = (2 * (steps[:, 2:] ** 2).sum(axis=1) > lengths**2) & (not is_round)
        rings = np.floor(np.log(_CURVE_REACH / lengths) / math.log(_BIN_GROWTH))
        _, self._bins, self.counts = np.unique(
            (2 * rings + steep).astype(np.int16), return_inverse=True, return_counts=True
        )
        self._tails, self._heads = tails[near], heads[near]
        order = np.argsort(self._bins, kind="stable")
        ranks = np.arange(len(order)) - (self.counts.cumsum() - self.counts)[self._bins[order]]
        witnesses = order[ranks < _BIN_WITNESSES]
        members = self._bins[witnesses] == np.arange(len(self.counts))[:, None]
        self.separations = steps[witnesses]
        self.means = members / members.sum(axis=1, keepdims=True)

    def variogram(self, values: np.ndarray) -> np.ndarray:
        squares = (values[self._heads] - values[self._tails]) ** 2
        return np.asarray(np.bincount(self._bins, squares) / self.counts / 2)


def _pairs(points: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """(2, pair): all pairs, or random ones and enough close ones."""
    count = len(points)
    if count**2 <= 2 * _CURVE_PAIRS:
        return np.array(np.triu_indices(count, 1))
    pairs = [random.integers(count, size=(2, _CURVE_PAIRS))]
    while count > 500:
        nearest = cKDTree(points[:count]).query(points[: min(count, 2000)], 13)[1][:, 1:]
        pairs.append(np.array([np.indices(nearest.shape)[0].ravel(), nearest.ravel()]))
        count //= 6
    return np.hstack(pairs)


def _pool(points: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A random subset of a huge layer, drawn by a hash of the places, which needs no sorting."""
    if len(points) <= _POOL_POINTS:
        return np.arange(len(points))
    hashes = np.zeros(len(points), np.uint64)
    for axis in points.T:
        hashes = (hashes ^ (axis * 2.0**26).astype(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    drawn = hashes <= np.partition(hashes, _POOL_POINTS)[_POOL_POINTS]
    if np.ptp(values[drawn]) == 0:
        drawn |= values != values[drawn][0]
    return np.flatnonzero(drawn)


def _prior(points: np.ndarray, spans: np.ndarray, is_round: bool) -> Prior:
    """Ranges are expected between the samples' spacing and their extent."""
    means, deviations = VAGUE.means.copy(), VAGUE.deviations.copy()
    places = np.unique(points[:, :2], axis=0)
    if len(places) < 3 or is_round:
        places = np.unique(points, axis=0)
    spacing = np.median(cKDTree(places).query(places, 2)[0][:, 1])
    shortest = math.log(min(2 * spacing, 0.1))
    means[RANGE], deviations[RANGE] = shortest / 2, -shortest / 2.4
    width = math.hypot(*spans[:2])
    if is_round:
        means[VERTICAL] = 0.0
    elif points.shape[1] == 3 and width > spans[2]:
        means[VERTICAL] = min(means[VERTICAL], math.log(spans[2] / width))
    return Prior(means, deviations)
