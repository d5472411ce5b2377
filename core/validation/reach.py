"""How far hidden samples lie from the others, against how far the cells of a map do.

Of several ways to group the samples, map-like folds take the one whose distances are distributed
most like the map's.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull, QhullError, cKDTree

from ..messages import InputError
from ..sphere import on_sphere, spread_over
from .folds import block_folds, choose_block_size, random_folds

_PLACES = 2000
_LEVELS = (np.arange(50) + 0.5) / 50
_MEASURED = 300_000  # hidden samples, beyond which further folds add nothing but time


def map_distances(coordinates: np.ndarray) -> np.ndarray:
    """From places spread evenly within the samples' convex hull, to the nearest sample."""
    if on_sphere(coordinates):
        return np.asarray(cKDTree(coordinates).query(spread_over(coordinates, _PLACES))[0])
    low, span = coordinates.min(axis=0), np.ptp(coordinates, axis=0)
    varying = span > 1e-9 * span.max()
    unit = (coordinates - low)[:, varying] / span[varying]
    places = np.random.default_rng(0).random((10 * _PLACES, varying.sum()))
    try:
        faces = ConvexHull(unit).equations
        for face in faces:
            places = places[places @ face[:-1] + face[-1] <= 0]
    except (QhullError, ValueError):
        places = places[:0]
    if len(places) < _PLACES / 20:  # the samples lie on a line or in a plane
        ends = unit[np.lexsort(unit.T)][
            np.random.default_rng(0).integers(len(unit), size=(2, _PLACES))
        ]
        places = ends[0] + np.linspace(0, 1, _PLACES)[:, None] * (ends[1] - ends[0])
    return np.asarray(cKDTree(unit * span[varying]).query(places[:_PLACES] * span[varying])[0])


def fold_distances(coordinates: np.ndarray, folds: np.ndarray | None) -> np.ndarray:
    """From each hidden sample to the nearest that may predict it. None leaves one out."""
    if folds is None:
        asked = coordinates[:: 1 + len(coordinates) // (10 * _PLACES)]
        return np.asarray(cKDTree(coordinates).query(asked, 2)[0][:, 1])
    found = []
    for fold in np.unique(folds)[: max(1, _MEASURED // len(coordinates))]:
        hidden = coordinates[folds == fold]
        tree = cKDTree(coordinates[folds != fold], balanced_tree=False, compact_nodes=False)
        found.append(tree.query(hidden[:: 1 + len(hidden) // _PLACES])[0])
    return np.concatenate(found)


def map_like_folds(
    coordinates: np.ndarray, count: int, seed: int, wanted: np.ndarray
) -> tuple[np.ndarray, float]:
    """The folds whose distances are most like `wanted`, and their blocks' side: 0 for none."""
    goal = np.quantile(wanted, _LEVELS)

    def mismatch(folds: np.ndarray) -> float:
        return float(np.abs(np.quantile(fold_distances(coordinates, folds), _LEVELS) - goal).mean())

    best = random_folds(coordinates, count, seed), 0.0
    least, largest = mismatch(best[0]), choose_block_size(coordinates, count)
    for size in np.geomspace(min(goal.mean(), largest) or largest, largest, 14).tolist():
        try:
            folds = block_folds(coordinates, count, seed, size)
        except InputError:  # too few blocks, as where there are few drillholes
            continue
        if (found := mismatch(folds)) < least:
            best, least = (folds, size), found
    return best
