"""Grade-tonnage curves: how much lies above each cutoff at a block size, and its mean."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..distributions import exceeds


def block_faces(length: int, cells: float) -> np.ndarray:
    """Where blocks of this many cells meet along an axis, in cells. The last may be cut short."""
    faces = np.round(np.arange(math.ceil(length / cells)) * cells, 6)
    return np.append(faces[faces < length], length)


def block_means(
    values: np.ndarray, sizes: np.ndarray, faces: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The mean of each block that holds a value, and the size of its part that does.

    `sizes` are those of the cells. `faces` bound the blocks along each axis of `values`, and need
    not be whole numbers: a cell counts by its overlap.
    """
    known = np.isfinite(values)
    size = np.where(known, sizes, 0.0)
    total = np.where(known, values, 0.0) * size
    for axis, along in enumerate(faces):
        if not np.array_equal(along, np.arange(values.shape[axis] + 1)):
            overlaps = _overlaps(along, values.shape[axis])
            size, total = (_summed(each, overlaps, axis) for each in (size, total))
    held = size > 0
    # In single precision, so that a block of values at the cutoff does not exceed it.
    return (total[held] / size[held]).astype(np.float32), size[held]


def above_cutoffs(values: np.ndarray, sizes: np.ndarray, cutoffs: Sequence[float]) -> np.ndarray:
    """(2, K): the size above each of the rising cutoffs, and there the sum of size x value."""
    passed = np.zeros(len(values), np.uint8)
    for cutoff in cutoffs:
        passed += exceeds(values, float(cutoff))
    sums = [np.bincount(passed, terms, len(cutoffs) + 1) for terms in (sizes, sizes * values)]
    return np.cumsum(np.array(sums)[:, ::-1], axis=1)[:, -2::-1]


def ranked(outcomes: np.ndarray, levels: Sequence[float]) -> list[int]:
    """The index of the outcome at each probability: the i-th lowest of R is at (i - 1/2) / R."""
    order = np.argsort(outcomes, kind="stable")
    return [int(order[min(int(level * len(order)), len(order) - 1)]) for level in levels]


def _overlaps(faces: np.ndarray, length: int) -> sparse.csr_matrix:
    """(blocks, length): the share of each cell that lies in each block."""
    edges = np.union1d(faces, np.arange(math.ceil(faces[0]), faces[-1]))
    middles = (edges[:-1] + edges[1:]) / 2
    places = np.searchsorted(faces, middles) - 1, middles.astype(int)
    return sparse.csr_matrix((np.diff(edges), places), shape=(len(faces) - 1, length))


def _summed(values: np.ndarray, overlaps: sparse.csr_matrix, axis: int) -> np.ndarray:
    front = np.moveaxis(values, axis, 0)
    sums = overlaps @ front.reshape(len(front), -1)
    return np.moveaxis(sums.reshape(-1, *front.shape[1:]), 0, axis)
