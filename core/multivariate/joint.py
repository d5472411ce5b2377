"""What every simulation of several variables is given, and what it gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Histogram, back_transform, normal_scores
from ..grid import Grid
from ..messages import InputError
from ..samples import Samples
from ..secondary import correlation_matrix
from ..simulation.ensemble import Ensemble, snapped_cells

MAX_VARIABLES = 16
_WATCHED_CELLS = 2**16
_WATCHED_VALUES = 2**25


@dataclass(frozen=True, eq=False)
class Variable:
    """Without samples it is unconditional. Without a histogram it is standard Gaussian as it is."""

    samples: Samples | None = None
    histogram: Histogram | None = None

    @cached_property
    def scores(self) -> Samples | None:
        if self.samples is None or self.histogram is None:
            return self.samples
        return self.samples.with_values(normal_scores(self.samples, self.histogram))


class JointSimulation(ABC):
    """Realizations of each variable, in single precision and NaN outside the mask.

    `target` holds the correlations (V, V) that the variables' scores are meant to have.
    """

    def __init__(
        self, variables: Sequence[Variable], target: np.ndarray, grid: Grid, ensemble: Ensemble
    ) -> None:
        if not 2 <= len(variables) <= MAX_VARIABLES:
            raise InputError(
                "A multivariate simulation takes 2 to {limit} variables, not {count}.",
                limit=MAX_VARIABLES,
                count=len(variables),
            )
        self.variables, self.target, self.grid, self.ensemble = variables, target, grid, ensemble
        cells = grid.active_cells()
        if len(cells) > _WATCHED_CELLS:
            # A regular step could fall in with the lattices of the path.
            cells = np.unique(
                cells[np.random.default_rng(0).integers(len(cells), size=_WATCHED_CELLS)]
            )
        self.watched = cells
        count = min(ensemble.count, _WATCHED_VALUES // (len(variables) * max(len(cells), 1)))
        self.seen = np.zeros((len(variables), count, len(cells)), np.float32)

    @abstractmethod
    def _scores(self) -> Iterator[tuple[int, np.ndarray]]:
        """As `batches`, before the back-transform."""

    def batches(self) -> Iterator[tuple[int, np.ndarray]]:
        """A variable's number and its next realizations (some, *grid.shape), until all are read."""
        done = [0] * len(self.variables)
        snaps = [self._snaps(variable) for variable in self.variables]
        for index, batch in self._scores():
            flat, histogram = batch.reshape(len(batch), -1), self.variables[index].histogram
            cells, scores, values = snaps[index]
            flat[:, cells] = scores
            seen = self.seen[index, done[index] : done[index] + len(batch)]
            seen[:] = flat[: len(seen), self.watched]
            done[index] += len(batch)
            if histogram is not None:
                back_transform(flat, histogram, out=flat)
                flat[:, cells] = values
            yield index, flat.reshape(batch.shape)

    def stack(self) -> np.ndarray:
        """All realizations at once: (variables, count, *grid.shape)."""
        parts: list[list[np.ndarray]] = [[] for _ in self.variables]
        for index, batch in self.batches():
            parts[index].append(batch)
        return np.array([np.concatenate(each) for each in parts])

    def reached(self) -> np.ndarray:
        """The scores' correlations (some, V, V) in the first realizations, once they are read."""
        return np.array(
            [correlation_matrix(each.astype(float)) for each in self.seen.swapaxes(0, 1)]
        )

    def _snaps(self, variable: Variable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells that take a sample's value, with its score and the value itself."""
        if variable.samples is None or variable.scores is None:
            return np.empty(0, int), np.empty(0), np.empty(0)
        cells, rows = snapped_cells(self.grid, variable.samples.coordinates, self.ensemble.snap)
        return cells, variable.scores.values[rows], variable.samples.values[rows]
