"""What realizations reproduce: histogram, variograms and class transitions."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..grid import Grid
from ..messages import InputError
from ..threads import parallel_map
from ..variograms import grid_transitions, grid_variograms
from ..variograms.experimental import classify

LAGS = 20
# Variograms come from evenly spaced lines of a realization with more cells.
MOST_CELLS = 30_000
LEVELS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class GridAxis:
    """Lags of `step`, 2 `step`, ... cells along x, y or z, which are the coordinates 0, 1 and 2."""

    grid: Grid
    coordinate: int
    step: int
    count: int

    @classmethod
    def all_of(cls, grid: Grid) -> list[GridAxis]:
        """Out to half of each side that has two cells or more."""
        axes = []
        for coordinate, cells in enumerate(grid.shape[::-1]):
            step = math.ceil(cells // 2 / LAGS)
            if step:
                axes.append(cls(grid, coordinate, step, cells // 2 // step))
        return axes

    @property
    def distances(self) -> np.ndarray:
        return np.arange(1, self.count + 1) * self.step * self.grid.cell_size[self.coordinate]

    @property
    def lags(self) -> np.ndarray:
        return np.outer(self.distances, np.eye(self.grid.dimensions)[self.coordinate])

    def lines(self, realization: np.ndarray) -> np.ndarray:
        """(lines, cells along this axis)."""
        along = np.moveaxis(realization, -1 - self.coordinate, -1)
        return along.reshape(-1, along.shape[-1])[:: 1 + realization.size // MOST_CELLS]

    def variogram(
        self, realization: np.ndarray, transform: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        return grid_variograms(transform(self.lines(realization)), (0, self.step), self.count)

    def transitions(self, realization: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
        """Counts (lag, class, class)."""
        return grid_transitions(self.lines(realization), thresholds, (0, self.step), self.count)


@dataclass(frozen=True, eq=False)
class Reproduction:
    """The statistics of each realization (the first axis). Lists have one entry per grid axis."""

    means: np.ndarray
    quantiles: np.ndarray  # at LEVELS
    proportions: np.ndarray  # of each indicator
    variograms: list[np.ndarray]  # (realizations, lag)
    indicator_variograms: list[np.ndarray]  # (realizations, indicator, lag)
    transitions: np.ndarray  # (class, class), of adjacent cells in all realizations together

    @classmethod
    def measure(
        cls,
        realizations: Iterable[np.ndarray],
        axes: list[GridAxis],
        thresholds: np.ndarray,
        members: np.ndarray,
        transform: Callable[[np.ndarray], np.ndarray],
    ) -> Reproduction:
        """`members` (indicator, class) says in which classes between the thresholds each is 1."""

        def statistics(realization: np.ndarray) -> tuple[Any, ...]:
            values = realization[np.isfinite(realization)]
            if len(values) == 0:
                raise InputError("A realization has no values at all.")
            classes = np.bincount(classify(values, thresholds), minlength=len(thresholds) + 1)
            return (
                values.mean(dtype=float),
                np.quantile(values[:: 1 + len(values) // (10 * MOST_CELLS)], LEVELS),
                members @ classes / len(values),
                [axis.variogram(realization, transform) for axis in axes],
                [set_variograms(a.transitions(realization, thresholds), members) for a in axes],
                adjacent_transitions(realization, thresholds),
            )

        means, quantiles, shares, plain, indicator, adjacent = zip(
            *parallel_map(statistics, realizations)
        )
        return cls(
            np.array(means),
            np.array(quantiles),
            np.array(shares),
            [np.array(each) for each in zip(*plain)],
            [np.array(each) for each in zip(*indicator)],
            np.sum(adjacent, axis=0),
        )


def adjacent_transitions(realization: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """Counts (class, class) of the cells that share a side, in both orders."""
    offsets = np.eye(realization.ndim, dtype=int).tolist()
    counts = sum(grid_transitions(realization, thresholds, each, 1)[0] for each in offsets)
    return np.asarray(counts + np.transpose(counts))


def jump_share(transitions: np.ndarray, classes: int = 3) -> float:
    """The share of the pairs that are at least this many classes apart."""
    first, second = np.indices(transitions.shape)
    return float(transitions[np.abs(first - second) >= classes].sum() / max(transitions.sum(), 1))


def set_variograms(transitions: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The variograms (sets, lag) of the indicators of sets of classes, given as (sets, class)."""
    differs = members[:, :, None] != members[:, None, :]
    pairs = transitions.sum(axis=(1, 2))
    return np.asarray(
        np.einsum("lab,sab->sl", transitions, differs) / np.where(pairs, 2 * pairs, np.nan)
    )
