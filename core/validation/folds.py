"""Ways to split samples into folds. None depends on the order of the rows."""

from __future__ import annotations

import math

import numpy as np

from ..messages import InputError
from ..sphere import enclosing_cap, flatten, on_sphere

BLOCKS_PER_FOLD = 3


def random_folds(coordinates: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Each sample's fold, from 0. The folds differ in size by at most one."""
    if not 2 <= count <= len(coordinates):
        raise InputError(
            "The number of folds must be from 2 to the {samples} samples, not {count}.",
            samples=len(coordinates),
            count=count,
        )
    folds = np.empty(len(coordinates), np.int64)
    folds[np.lexsort(coordinates.T)] = np.random.default_rng(seed).permutation(len(folds)) % count
    return folds


def choose_block_size(coordinates: np.ndarray, folds: int) -> float:
    """The side of the squares of which a few for each fold hold samples."""
    size = float(np.ptp(_plan(coordinates), axis=0).max()) or 1.0
    for _ in range(100):
        if _blocks(coordinates, size).max() + 1 >= min(BLOCKS_PER_FOLD * folds, len(coordinates)):
            break
        size *= 0.9
    return size


def block_folds(coordinates: np.ndarray, count: int, seed: int, size: float) -> np.ndarray:
    """Squares of this size go whole to the folds."""
    if not 0 < size < math.inf:
        raise InputError("The size of the blocks must be a positive distance.")
    blocks = _blocks(coordinates, size)
    members = np.bincount(blocks)
    if not 2 <= count <= len(members):
        raise InputError(
            "Blocks of {size:g} put the samples into {blocks} group(s), which cannot make {count} "
            "folds. Use smaller blocks, or from 2 to as many folds as there are groups.",
            size=size,
            blocks=len(members),
            count=count,
        )
    return group_folds(blocks, count, seed)


def group_folds(groups: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Groups, numbered from 0, go whole to the folds, each to the one that is smallest so far."""
    members = np.bincount(groups)
    folds, filled = np.empty(len(members), np.int64), np.zeros(count, np.int64)
    for group in np.random.default_rng(seed).permutation(len(members)):
        folds[group] = filled.argmin()
        filled[folds[group]] += members[group]
    return np.asarray(folds[groups])


def _plan(coordinates: np.ndarray) -> np.ndarray:
    if on_sphere(coordinates):
        return flatten(coordinates, enclosing_cap(coordinates)[0])
    return coordinates[:, :2]


def _blocks(coordinates: np.ndarray, size: float) -> np.ndarray:
    plan = _plan(coordinates)
    plan = plan - plan.min(axis=0)
    column, row = np.floor(np.round(plan / size, 6) * (1 - 1e-9)).T
    return np.asarray(np.unique(column + 1j * row, return_inverse=True)[1])
