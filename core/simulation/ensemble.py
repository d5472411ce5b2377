"""What every simulation is asked for, and what it gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..checks import require_whole
from ..grid import Grid
from ..kriging import OrderCorrections
from ..messages import InputError
from ..search.samples import coincidence

MAX_REALIZATIONS = 10_000


@dataclass(frozen=True)
class Ensemble:
    """`count` realizations, of which number r takes path r modulo `paths`.

    With `snap`, a cell that holds samples takes the value of the one nearest its centre.
    """

    count: int = 100
    seed: int = 0
    paths: int = 1
    snap: bool = True

    def __post_init__(self) -> None:
        require_whole(self.count, self.seed, self.paths)
        if not 1 <= self.count <= MAX_REALIZATIONS:
            raise InputError(
                "Ask for 1 to {limit:,} realizations, not {count:,}.",
                limit=MAX_REALIZATIONS,
                count=self.count,
            )
        if self.seed < 0:
            raise InputError("The seed cannot be negative.")
        if self.paths < 1:
            raise InputError("A simulation needs at least one path.")


class Marginal(Protocol):
    """How a Gaussian simulation's values relate to standard scores."""

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        """Of the samples: (samples, realizations), or (samples, 1) if they are the same in all."""

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        """Turn simulated scores (realizations, cells) into values, in place."""


class Part(NamedTuple):
    """Realizations from number `first` on, in these rows and columns of the grid."""

    first: int
    rows: slice
    columns: slice
    values: np.ndarray  # (some, [levels,] rows, columns)


def as_parts(batches: Iterable[np.ndarray | Part]) -> Iterator[Part]:
    """Batches of whole realizations are numbered as they come."""
    first = 0
    for batch in batches:
        if isinstance(batch, Part):
            yield batch
        else:
            yield Part(first, slice(0, batch.shape[-2]), slice(0, batch.shape[-1]), batch)
            first += len(batch)


class Simulation(ABC):
    """Realizations in single precision, NaN outside the mask. They are made as they are read."""

    grid: Grid
    ensemble: Ensemble
    # Of the indicator methods, once the realizations have been read.
    corrections: OrderCorrections | None = None

    @abstractmethod
    def batches(self) -> Iterator[np.ndarray]:
        """All realizations in order, a few at a time: (some, *grid.shape)."""

    def parts(self) -> Iterator[Part]:
        """Tile by tile, and in each all realizations in order. This suits a grid of any size."""
        return as_parts(self.batches())

    def stack(self) -> np.ndarray:
        """All realizations at once: (count, *grid.shape)."""
        stack, done = np.empty(0, np.float32), 0
        for batch in self.batches():
            if done == 0:
                stack = np.empty((self.ensemble.count, *batch.shape[1:]), np.float32)
            stack[done : done + len(batch)] = batch
            done += len(batch)
        return stack


def snapped_cells(grid: Grid, coordinates: np.ndarray, snap: bool) -> tuple[np.ndarray, np.ndarray]:
    """The cells that take a sample's value, and the rows of those samples.

    Without `snap`, they are only those with a sample on their very centre.
    """
    cells = grid.cells_at(coordinates)
    rows = np.flatnonzero(cells >= 0)
    if grid.mask is not None:
        rows = rows[grid.mask[np.unravel_index(cells[rows], grid.shape)]]
    offsets = coordinates[rows] - grid.centres(cells[rows])
    if not snap:
        centred = (np.abs(offsets) <= coincidence(coordinates)).all(axis=1)
        rows, offsets = rows[centred], offsets[centred]
    distances = (np.linalg.norm(offsets, axis=1) / grid.cell_width).round(6)
    rows = rows[np.lexsort((*coordinates[rows].T[::-1], distances, cells[rows]))]
    taken, firsts = np.unique(cells[rows], return_index=True)
    return taken, rows[firsts]
