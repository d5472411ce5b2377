"""Samples laid apart for a fit, so that no two that a boundary parts are compared as neighbours.

They are split into pieces, and pieces that may not meet go to different copies of the plane, side
by side. Distances within a piece are the true ones, so any method can fit its model there.
"""

from __future__ import annotations

import math
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np
from scipy.spatial import cKDTree

from ..grid import Grid
from ..methods.data import Covariate, Data
from ..methods.kriging import KrigingMethod
from ..methods.protocol import Fitted, Method
from ..samples import Samples
from .barriers import Barriers

_NEIGHBOURS = 24
_THINNED = 150  # samples, whose neighbours show the boundaries at long lags too
_DETOUR = 1.3  # two samples are parted if their path is this many times their distance
_GAP = 0.5  # between two copies of the plane, as a share of the samples' extent

AnyFitted = TypeVar("AnyFitted", bound=Fitted)


def fit_apart(method: Method, data: Data, layers: np.ndarray) -> Fitted:
    """Fit with each sample in the copy of the plane that `layers` numbers, and put them back."""
    points = data.samples.coordinates
    if not layers.any():
        return method.fit(data)
    # The declustering must not see the copies. Kriging of the values seldom needs any.
    if not isinstance(method, KrigingMethod) or method.kind == "simple":
        data = data.with_fixed_weights()
    samples = Samples(laid_apart(points, layers), data.samples.values, data.samples.weights)
    return placed(method.fit(replace(data, samples=samples)), points)


def laid_apart(points: np.ndarray, layers: np.ndarray) -> np.ndarray:
    side = math.ceil(math.sqrt(layers.max() + 1))
    extent, moved = np.ptp(points[:, :2], axis=0), points.copy()
    moved[:, :2] += np.column_stack([layers % side, layers // side]) * (
        extent + _GAP * extent.max()
    )
    return moved


def placed(fitted: AnyFitted, coordinates: np.ndarray) -> AnyFitted:
    """The same fit, with its samples at these places."""

    def moved(samples: Samples) -> Samples:
        return Samples(coordinates, samples.values, samples.weights)

    held = {each.name: getattr(fitted, each.name) for each in fields(fitted)}
    own = {name: moved(value) for name, value in held.items() if isinstance(value, Samples)}
    return replace(fitted, data=replace(fitted.data, samples=moved(fitted.data.samples)), **own)


def with_trend_as_drift(method: Method, data: Data) -> tuple[Method, Data]:
    """A trend in the coordinates as covariates, which stay with a sample when it is moved."""
    if not (isinstance(method, KrigingMethod) and method.trend):
        return method, data
    points = data.samples.coordinates
    centre, spread = points.mean(axis=0), points.std(axis=0)
    axes = np.flatnonzero(spread).tolist()
    terms = [[a] for a in axes] + [[a, b] for a in axes for b in axes if a <= b] * (
        method.trend - 1
    )

    def covariate(term: list[int]) -> Covariate:
        def at(targets: Grid | np.ndarray) -> np.ndarray:
            if isinstance(targets, Grid):
                return at(targets.centres()).reshape(targets.shape)
            return np.asarray(((targets[:, term] - centre[term]) / spread[term]).prod(axis=1))

        return Covariate("".join("xyz"[axis] for axis in term), at(points), source=at)

    covariates = [*map(covariate, terms), *data.covariates]
    return replace(method, kind="external drift"), replace(data, covariates=covariates)


def zone_layers(points: np.ndarray, zones: np.ndarray) -> np.ndarray:
    """Zones that are not neighbours can share a copy of the plane."""
    pairs = np.vstack([_pairs(rows, near) for rows, near in _neighbours(points)])
    return _coloured(zones, pairs[zones[pairs[:, 0]] != zones[pairs[:, 1]]])


def barrier_layers(points: np.ndarray, barriers: Barriers) -> np.ndarray:
    plan, site = np.unique(points[:, :2], axis=0, return_inverse=True)
    joined, parted = [], []
    for rows, near in _neighbours(plan):
        straight = np.linalg.norm(plan[near] - plan[rows, None], axis=2)
        lengths = barriers.distances(plan[rows], plan[near], _DETOUR * straight.max(axis=1))
        is_parted = (lengths > _DETOUR * straight).ravel()
        parted.append(_pairs(rows, near)[is_parted])
        joined.append(_pairs(rows, near[:, :8])[~is_parted.reshape(near.shape)[:, :8].ravel()])
    pieces = _grown(plan, np.vstack(joined), np.vstack(parted))
    return np.asarray(_coloured(pieces, np.vstack(parted))[site.ravel()])


def _neighbours(points: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Rows and their nearest rows: of all the points, and of a thinned copy."""
    order, found = np.lexsort(points.T), []
    for rows in (order, order[cKDTree(points[order]).indices[:: 1 + len(points) // _THINNED]]):
        ranks = np.arange(min(_NEIGHBOURS, len(rows))) + 1
        found.append((rows, rows[cKDTree(points[rows]).query(points[rows], ranks)[1]]))
    return found


def _pairs(rows: np.ndarray, near: np.ndarray) -> np.ndarray:
    return np.column_stack([np.repeat(rows, near.shape[1]), near.ravel()])


def _grown(points: np.ndarray, joined: np.ndarray, parted: np.ndarray) -> np.ndarray:
    """Pieces grow along the shortest `joined` pairs first, and never hold a `parted` pair."""
    if not len(parted):
        return np.zeros(len(points), int)
    parents, foes = list(range(len(points))), _foes(parted)

    def root(k: int) -> int:
        while parents[k] != k:
            parents[k] = parents[parents[k]]
            k = parents[k]
        return k

    lengths = np.linalg.norm(points[joined[:, 0]] - points[joined[:, 1]], axis=1)
    for pair in joined[np.argsort(lengths, kind="stable")].tolist():
        small, large = sorted(map(root, pair), key=lambda k: len(foes.get(k, ())))
        if small != large and large not in foes.get(small, ()):
            parents[small] = large
            for foe in foes.pop(small, ()):
                foes[foe].remove(small)
                foes[foe].add(large)
                foes[large].add(foe)
    return np.array([root(k) for k in range(len(points))])


def _foes(pairs: np.ndarray) -> dict[int, set[int]]:
    foes: dict[int, set[int]] = {}
    for first, second in np.unique(pairs, axis=0).tolist():
        foes.setdefault(first, set()).add(second)
        foes.setdefault(second, set()).add(first)
    return foes


def _coloured(pieces: np.ndarray, parted: np.ndarray) -> np.ndarray:
    """Each sample's layer. The largest pieces choose first, and take the first that is free."""
    foes, sizes = _foes(pieces[parted]), np.bincount(pieces)
    layers = np.full(len(sizes), -1)
    for piece in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        taken = set(layers[list(foes.get(piece, ()))].tolist())
        layers[piece] = min(set(range(len(taken) + 1)) - taken)
    return np.asarray(layers[pieces])
