"""Sequential cosimulation by simple cokriging under a linear model of coregionalization."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..grid import Grid
from ..kriging.joint import Cokriging
from ..lanes import LANES, aligned, like, load, store
from ..messages import InputError, stage
from ..models.coregionalization import Coregionalization, JointModel
from ..search import Neighbourhood
from ..secondary.heterotopic import pool
from ..simulation.ensemble import Ensemble
from ..simulation.pipeline import Block, Group
from ..simulation.random import Stream, random_numbers, stream_keys
from ..simulation.sequential import SequentialSimulation
from ..simulation.states import read_state
from ..solver.cokriging import MAX_EQUATIONS, cosolve, require_solvable
from ..solver.stability import stable_joint
from .joint import JointSimulation, Variable


class LmcSimulation(JointSimulation):
    """Each variable of the model is rescaled to a sill of 1.

    As in `simulation.conditioning`, the sequence simulates residuals from the cokriged maps.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        model: Coregionalization,
        grid: Grid,
        neighbourhood: Neighbourhood = Neighbourhood(),
        ensemble: Ensemble = Ensemble(),
    ) -> None:
        if len(model) != len(variables) or not (model.sill.diagonal() > 0).all():
            raise InputError(
                "The coregionalization needs a positive sill for each of the {count} variables, "
                "and for no others.",
                count=len(variables),
            )
        require_solvable(len(model) * neighbourhood.max_count)
        scales = np.sqrt(np.outer(model.sill.diagonal(), model.sill.diagonal()))
        standard = Coregionalization(model.basis, model.sills / scales, model.names)
        super().__init__(variables, standard.sill, grid, ensemble)
        self.model, self.neighbourhood = standard, neighbourhood
        self.places, self.values = pool([each.scores for each in variables], grid.dimensions)
        known = np.isfinite(self.values)
        self.method = _Method(stable_joint(standard), known, grid.size, ensemble)
        # A cell is left out of the path only for a sample that has every variable.
        honoured = np.where(known.all(axis=0), 0.0, np.nan)
        self.driver = SequentialSimulation(
            self.method, self.places, honoured, grid, neighbourhood, ensemble
        )

    def _scores(self) -> Iterator[tuple[int, np.ndarray]]:
        with stage(0, 0.3):
            means = self._cokriged_means()
        done = 0
        with stage(0.3, 1):
            for batch in self.driver.batches():
                others = [self.method.waiting.pop(done + r) for r in range(len(batch))]
                done += len(batch)
                yield 0, batch + means[0]
                for index in range(1, len(means)):
                    fields = np.array([each[index - 1] for each in others])
                    yield index, fields.reshape(batch.shape) + means[index]

    def _cokriged_means(self) -> np.ndarray:
        """(V, *grid.shape), with NaN outside the mask."""
        count = len(self.variables)
        means = np.zeros((count, *self.grid.shape), np.float32)
        if len(self.places):
            search = replace(self.neighbourhood, min_count=0)
            if np.isfinite(self.values).sum() <= MAX_EQUATIONS and search.radius == math.inf:
                search = Neighbourhood(0, 0)
            model, wanted = self.method.model, range(count)
            kriging = Cokriging(self.places, self.values, model, search, means=0.0, wanted=wanted)
            for rows, strip in self.grid.strips(2**21 // count):
                with stage(rows.start / self.grid.rows, rows.stop / self.grid.rows):
                    means[..., rows, :] = kriging.estimates(strip)
        if self.grid.mask is not None:
            means[:, ~self.grid.mask] = np.nan
        return means


class _State(NamedTuple):
    fields: np.ndarray  # (V, ids, chunks, LANES)
    keys: list[np.ndarray]


class _Plan(NamedTuple):
    weights: np.ndarray  # (batches, V, neighbours * V, LANES)
    factors: np.ndarray  # (targets, V, V): the Cholesky factors of the errors' covariances


class _Method:
    """The driver hands out the first variable. The others wait here, by realization."""

    def __init__(
        self, model: JointModel, known: np.ndarray, cells: int, ensemble: Ensemble
    ) -> None:
        self.model, self.models, self.seed = model, model.models, ensemble.seed
        self.known = (
            None if known.all() else np.vstack([known.T, np.ones((cells, len(model)), bool)])
        )
        self.state_bytes = 8 * len(model)
        self.waiting: dict[int, np.ndarray] = {}

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        count = len(self.model)
        fields = aligned((count, ids, len(realizations) // LANES), np.float32, zeroed=True)
        keys = [stream_keys(self.seed, Stream.DRAW, realizations, v) for v in range(count)]
        return _State(fields, keys)

    def plan(self, block: Block) -> _Plan:
        solved = cosolve(block.neighbours, self.model, known=self.known)
        count = len(self.model)
        errors = np.moveaxis(solved.covariance, -1, 1).reshape(-1, count, count)
        return _Plan(solved.weights.astype(np.float32), _factors(errors).astype(np.float32))

    def draw(self, block: Block, plan: _Plan, group: Group) -> None:
        noise = np.array([random_numbers(k, block.cells, normal=True) for k in group.state.keys])
        _draw_jointly(group.state.fields, block.ids, block.neighbours.ids, *plan, noise)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        read_state(group.state.fields[0], first, values)
        others = np.empty((len(self.model) - 1, *values.shape), np.float32)
        for field, read in zip(group.state.fields[1:], others):
            read_state(field, first, read)
        self.waiting.update(zip(group.realizations[first:].tolist(), others.swapaxes(0, 1)))


def _factors(matrices: np.ndarray) -> np.ndarray:
    """Cholesky factors that allow for a variable with no error left, as at a sample."""
    factors = np.zeros_like(matrices)
    for j in range(matrices.shape[1]):
        column = matrices[:, j:, j] - np.einsum("nik,nk->ni", factors[:, j:], factors[:, j])
        pivots = np.where(column[:, :1] > 1e-10, column[:, :1], np.inf)
        factors[:, j:, j] = column / np.sqrt(pivots)
    return factors


@kernel
def _draw_jointly(
    fields: np.ndarray,
    rows: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    factors: np.ndarray,
    noise: np.ndarray,
) -> None:
    """Each cell gets its cokriged means, plus noise (V, cells, chunks, LANES) times its factor."""
    count = len(fields)
    for i in range(len(rows)):
        batch, lane = i // LANES, i % LANES
        for v in range(count):
            for chunk in range(fields.shape[2]):
                total = like(fields, 0.0)
                for a in range(count):
                    total += load(noise, (a, i, chunk)) * factors[i, v, a]
                    for j in range(ids.shape[1]):
                        weight = weights[batch, v, j * count + a, lane]
                        total += load(fields, (a, ids[i, j], chunk)) * weight
                store(fields, (v, rows[i], chunk), total)
