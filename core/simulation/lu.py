"""Exact Gaussian simulation from one Cholesky factor of all covariances (Babak 2008, chapter 2)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from ..checks import require_distinct, require_same_dimensions
from ..grid import Grid
from ..lanes import LANES
from ..messages import InputError, progress
from ..models import Model
from ..solver.covariances import covariance_matrix
from .ensemble import Ensemble, Marginal, Simulation, snapped_cells
from .random import Stream, random_numbers, stream_keys

MAX_NODES = 10_000


def covariance_factor(model: Model, points: np.ndarray) -> np.ndarray:
    """The lower triangle L, such that L times white noise has the model's covariances."""
    matrix = covariance_matrix(model, points, points)
    matrix[np.diag_indices(len(points))] += model.nugget + 1e-10 * model.sill
    try:
        return np.asarray(cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False))
    except LinAlgError:
        raise InputError("The covariance matrix is singular. Add a nugget to the model.") from None


class LuSimulation(Simulation):
    """`model` has a sill of 1."""

    def __init__(
        self,
        marginal: Marginal,
        model: Model,
        coordinates: np.ndarray,
        honoured: np.ndarray,
        grid: Grid,
        ensemble: Ensemble,
    ) -> None:
        require_same_dimensions(coordinates.shape[1], grid.dimensions)
        nodes = len(coordinates) + (grid.size if grid.mask is None else int(grid.mask.sum()))
        if nodes > MAX_NODES:
            raise InputError(
                "LU simulation takes at most {limit:,} cells and samples together, and here there "
                "are {nodes:,}. Use larger cells, or the sequential method.",
                limit=MAX_NODES,
                nodes=nodes,
            )
        require_distinct(coordinates)
        self.marginal, self.model, self.grid, self.ensemble = marginal, model, grid, ensemble
        self.coordinates = coordinates
        self.snapped, rows = snapped_cells(grid, coordinates, ensemble.snap)
        self.snapped_values = honoured[rows]

    def batches(self) -> Iterator[np.ndarray]:
        cells = np.setdiff1d(self.grid.active_cells(), self.snapped).astype(np.int32)
        points = np.vstack([self.coordinates, self.grid.centres(cells)])
        factor, known = covariance_factor(self.model, points), len(self.coordinates)
        for first in range(0, self.ensemble.count, LANES):
            realizations = np.arange(first, first + LANES)
            keys = stream_keys(self.ensemble.seed, Stream.DRAW, realizations)
            noise = np.empty((len(points), LANES))
            noise[known:] = random_numbers(keys, cells, normal=True)[:, 0]
            if known:
                scores = self.marginal.scores(realizations)
                noise[:known] = solve_triangular(factor[:known, :known], scores, lower=True)
            count = min(LANES, self.ensemble.count - first)
            values = np.full((count, self.grid.size), np.nan, np.float32)
            values[:, cells] = (factor @ noise)[known:, :count].T
            self.marginal.restore(values, realizations[:count])
            values[:, self.snapped] = self.snapped_values
            progress((first + count) / self.ensemble.count)
            yield values.reshape(count, *self.grid.shape)
