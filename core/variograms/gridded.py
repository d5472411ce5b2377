"""Variograms of grids and stacks of grids, along an offset of whole cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..messages import InputError
from .experimental import classify, indicator_matrix


def grid_variograms(stack: np.ndarray, offset: Sequence[int], count: int) -> np.ndarray:
    """The variogram (..., lag) of each grid at 1 to `count` times `offset`.

    `offset` counts cells along the last axes of `stack`: (rows, columns) or (levels, rows,
    columns). NaN cells are left out, and a lag without pairs is NaN.
    """
    grids = stack.reshape((-1, *stack.shape[-len(offset) :]))
    gamma = np.full((len(grids), count), np.nan)
    for index, grid in enumerate(grids):
        for lag, (tails, heads) in enumerate(_shifted(grid.astype(float), offset, count)):
            steps = (heads - tails).ravel()
            steps = steps[np.isfinite(steps)]
            if len(steps):
                gamma[index, lag] = np.square(steps).mean() / 2
    return gamma.reshape((*stack.shape[: -len(offset)], count))


def grid_transitions(
    stack: np.ndarray, thresholds: Sequence[float] | np.ndarray, offset: Sequence[int], count: int
) -> np.ndarray:
    """Counts (..., lag, tail class, head class) of the cells 1 to `count` offsets apart."""
    grids = stack.reshape((-1, *stack.shape[-len(offset) :]))
    size = len(thresholds) + 2  # the last class holds the empty cells
    counts = np.zeros((len(grids), count, size * size), np.int64)
    for index, grid in enumerate(grids):
        classes = np.where(np.isfinite(grid), classify(grid, thresholds), size - 1).astype(np.int16)
        for lag, (tails, heads) in enumerate(_shifted(classes, offset, count)):
            counts[index, lag] = np.bincount((tails * size + heads).ravel(), minlength=size * size)
    return counts.reshape((*stack.shape[: -len(offset)], count, size, size))[..., :-1, :-1]


def grid_indicator_variograms(
    stack: np.ndarray, thresholds: Sequence[float] | np.ndarray, offset: Sequence[int], count: int
) -> np.ndarray:
    """The direct and cross indicator variograms (..., K, K, lag) of each grid."""
    return np.moveaxis(indicator_matrix(grid_transitions(stack, thresholds, offset, count)), -3, -1)


def _shifted(
    grid: np.ndarray, offset: Sequence[int], count: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    if not any(offset):
        raise InputError("The offset of a grid's variogram must be at least one cell.")
    for lag in range(1, count + 1):
        tails, heads = [], []
        for size, step in zip(grid.shape, offset):
            shift = min(abs(step) * lag, size)
            early, late = slice(0, size - shift), slice(shift, size)
            tails.append(early if step >= 0 else late)
            heads.append(late if step >= 0 else early)
        yield grid[tuple(tails)], grid[tuple(heads)]
