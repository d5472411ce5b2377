"""The local correction of the residuals' correlations (Babak 2008, section 6.5).

A simulated value is a weighted sum of the residuals drawn before it (6.28). Those weights are
found by simulating unit impulses, a few at a time, which needs no matrix of all pairs of cells.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from ..compiled import kernel
from ..grid import Grid
from ..lanes import LANES, aligned, like, load, store
from ..messages import InputError, progress
from ..models import Model
from ..search import Neighbourhood
from ..search.neighbourhood import MAX_NEIGHBOURS
from ..simulation.ensemble import Ensemble, Marginal
from ..simulation.gaussian import GaussianMethod
from ..simulation.path import multigrid_path
from ..simulation.random import Stream, stream_keys
from ..simulation.sequential import Block, Group
from ..solver.weights import Weights
from ..threads import memory_budget
from .settling import settle

# The time grows with up to the square of the cells.
MAX_CELLS = 250_000
_CHUNKS = 4
_IMPULSES = _CHUNKS * LANES
# An impulse that has faded to this size no longer counts.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class LocalCorrection:
    """Arrays (cells, V, V) hold 0 outside the mask."""

    target: np.ndarray  # (V, V): the correlations in each cell, given the samples
    factors: np.ndarray  # the Cholesky factors of the residuals' correlations
    reached: np.ndarray  # the exact correlations in each cell; NaN where a sample fixes a value


class PathRecorder(GaussianMethod):
    """Keeps each cell's neighbouring cells (negative for samples), weights and deviation."""

    def __init__(self, marginal: Marginal, model: Model, seed: int) -> None:
        super().__init__(marginal, model, seed)
        self.blocks: list[tuple[np.ndarray, ...]] = []

    def draw(self, block: Block, plan: Weights, group: Group) -> None:
        count = len(block.cells)
        others = block.neighbours.ids[:count] - (block.ids[0] - block.cells[0])
        weights = plan.weights.swapaxes(1, 2).reshape(-1, others.shape[1])[:count]
        self.blocks.append((block.cells, others, weights, np.sqrt(plan.variance.ravel()[:count])))


class _Steps(NamedTuple):
    """By place on the path and variable. A place of -1 is no earlier cell."""

    places: np.ndarray  # (n, V, neighbours)
    weights: np.ndarray  # (n, V, neighbours)
    deviations: np.ndarray  # (n, V)


def check_size(
    grid: Grid, variables: int, neighbourhood: Neighbourhood, ensemble: Ensemble
) -> None:
    if ensemble.paths > 1:
        raise InputError(
            "The local correction is worked out for one path. Set PATHS to 1, or use the global "
            "correction."
        )
    neighbours = neighbourhood.max_count or MAX_NEIGHBOURS
    each = variables * (16 * neighbours + 4 * _IMPULSES + 24 * variables)
    cells, limit = len(grid.active_cells()), min(MAX_CELLS, memory_budget() // each)
    if cells > limit or 8 * variables**2 * grid.size > memory_budget() // 2:
        raise InputError(
            "The local correction takes at most {limit:,} cells here, and the grid has {cells:,}. "
            "Use larger cells, or the global correction.",
            limit=limit,
            cells=cells if cells > limit else grid.size,
        )


def correct_locally(
    recorders: Sequence[PathRecorder], target: np.ndarray, grid: Grid, seed: int
) -> LocalCorrection:
    # Each variable skips the cells of its own samples, but they all keep this order.
    (key,) = stream_keys(seed, Stream.PATH, np.zeros(1))
    path = multigrid_path(grid, np.empty(0, int), key)
    steps = _steps(recorders, path.ranks, len(path.cells))
    cells, count = steps.deviations.shape
    covariances = np.zeros((cells, count, count))
    factors = np.zeros((cells, count, count), np.float32)
    responses = aligned((cells, count, _CHUNKS), np.float32)
    users = _users(steps.places)
    for first in range(0, cells, _IMPULSES):
        mixes = aligned((count, count, _CHUNKS), np.float32, zeroed=True)
        _follow_impulses(first, steps, users, target, responses, mixes, covariances, factors)
        progress((first / cells) ** 0.5)

    deviations = np.sqrt(np.einsum("cii->ci", covariances))
    deviations[deviations == 0] = np.nan
    covariances += np.tril(covariances, -1).swapaxes(1, 2)
    by_cell = np.zeros((2, grid.size, count, count), np.float32)
    by_cell[0, path.cells] = factors
    by_cell[1, path.cells] = covariances / deviations[:, :, None] / deviations[:, None, :]
    return LocalCorrection(target, *by_cell)


def _steps(recorders: Sequence[PathRecorder], ranks: np.ndarray, cells: int) -> _Steps:
    width = max((block[1].shape[1] for each in recorders for block in each.blocks), default=1)
    shape = (cells, len(recorders), width)
    steps = _Steps(np.full(shape, -1, np.int32), np.zeros(shape, np.float32), np.zeros(shape[:2]))
    for variable, recorder in enumerate(recorders):
        for own, others, weights, deviations in recorder.blocks:
            used = (ranks[own], variable, slice(others.shape[1]))
            steps.places[used] = np.where((others >= 0) & (weights != 0), ranks[others.clip(0)], -1)
            steps.weights[used], steps.deviations[used[:2]] = weights, deviations
    return steps


def _users(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each place, where its list starts; and the lists of the places that it neighbours."""
    used = places >= 0
    later = np.repeat(np.arange(len(places), dtype=np.int32), used.sum(axis=(1, 2)))
    links = csr_matrix((np.ones(len(later), bool), (places[used], later)), 2 * (len(places),))
    return links.indptr.astype(np.int64), links.indices.astype(np.int32)


@kernel
def _follow_impulses(
    first: int,
    steps: _Steps,
    users: tuple[np.ndarray, np.ndarray],
    target: np.ndarray,
    responses: np.ndarray,
    mixes: np.ndarray,
    covariances: np.ndarray,
    factors: np.ndarray,
) -> None:
    """Settle the residuals at the places from `first` on, and add what they give later cells.

    `responses` (n, V, chunks, LANES) is room for each cell's weights on those residuals, and
    `mixes` (V, V, chunks, LANES) for their correlations. `covariances` (n, V, V) is lower
    triangular.
    """
    (places, weights, deviations), (starts, later) = steps, users
    cells, count, width = places.shape
    touched = np.zeros(cells, np.bool_)
    alive = np.zeros((cells + 1, count), np.bool_)
    wanted, factor = np.zeros((count, count)), np.zeros((count, count))
    pull, sums = np.zeros(count), np.empty((1, LANES), np.float32)
    for place in range(first, cells):
        own, spreads = place - first, False
        if own >= _IMPULSES and not touched[place]:
            continue
        for v in range(count):
            for j in range(width):
                other = places[place, v, j]
                if alive[other, v]:
                    for chunk in range(_CHUNKS):
                        added = load(responses, (other, v, chunk)) * weights[place, v, j]
                        if alive[place, v]:
                            added += load(responses, (place, v, chunk))
                        store(responses, (place, v, chunk), added)
                    alive[place, v] = True
        for v in range(count):
            for w in range(v, -1, -1):
                if alive[place, v] and alive[place, w]:
                    total = like(responses, 0.0)
                    for chunk in range(_CHUNKS):
                        pair = load(responses, (place, v, chunk)) * load(mixes, (v, w, chunk))
                        total += pair * load(responses, (place, w, chunk))
                    store(sums, (0,), total)
                    added_up = 0.0
                    for lane in range(LANES):
                        added_up += sums[0, lane]
                    covariances[place, v, w] += added_up
                    if v == w and added_up < _NEGLIGIBLE**2:
                        alive[place, v] = False
            spreads |= alive[place, v]
        if spreads or own < _IMPULSES:
            for link in range(starts[place], starts[place + 1]):
                touched[later[link]] = True
        if own < _IMPULSES:
            settle(covariances[place], deviations[place], target, wanted, factor, pull)
            for v in range(count):
                if not alive[place, v]:
                    for chunk in range(_CHUNKS):
                        store(responses, (place, v, chunk), 0.0)
                alive[place, v] = True
                responses[place, v, own // LANES, own % LANES] = deviations[place, v]
                for w in range(v + 1):
                    mixes[v, w, own // LANES, own % LANES] = wanted[v, w]
                    factors[place, v, w] = factor[v, w]
