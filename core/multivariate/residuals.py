"""Univariate simulations whose random residuals are correlated (Babak 2008, chapter 6).

A random number depends on its seed, variable, realization and cell alone. So each variable is
simulated on its own, with its own samples and search, from a mix of the variables' numbers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..grid import Grid
from ..kriging import krige
from ..lanes import LANES
from ..messages import InputError, stage
from ..models import Model
from ..search import Neighbourhood
from ..secondary import nearest_correlations
from ..simulation.conditioning import AboutKrigedMean
from ..simulation.ensemble import Ensemble, Marginal
from ..simulation.gaussian import GaussianMethod
from ..simulation.marginals import Standardised
from ..simulation.random import Stream, random_numbers, stream_keys
from ..simulation.sequential import Block, Group, SequentialSimulation
from ..solver.stability import stabilised
from ..solver.weights import Weights
from .joint import MAX_VARIABLES, JointSimulation, Variable
from .local import LocalCorrection, PathRecorder, check_size, correct_locally

# A pilot run has about this many values, and random numbers that no variable uses.
_PILOT_VALUES = 2**22
_PILOT_STREAM = MAX_VARIABLES


@dataclass(frozen=True, eq=False)
class GlobalCorrection:
    """Matrices (V, V). Residuals of correlation r give variables of correlation a + b r (6.8)."""

    a: np.ndarray
    b: np.ndarray
    wanted: np.ndarray  # the residuals' correlations that would meet the target, maybe beyond ±1
    smallest_eigenvalue: float  # of those, cut off at ±1
    used: np.ndarray  # the nearest valid ones

    @classmethod
    def towards(cls, target: np.ndarray, a: np.ndarray, b: np.ndarray) -> GlobalCorrection:
        wanted = np.divide(target - a, b, out=np.zeros_like(b), where=b > 0)
        np.fill_diagonal(wanted, 1.0)
        possible = wanted.clip(-1, 1)
        smallest = float(np.linalg.eigvalsh(possible)[0])
        return cls(a, b, wanted, smallest, nearest_correlations(possible))

    @property
    def expected(self) -> np.ndarray:
        return np.asarray(self.a + self.b * self.used)


class CorrelatedResiduals(JointSimulation):
    """Each variable keeps its own model, rescaled to a sill of 1. `correlations` are the targets.

    The `correction` is found at once. It meets them over the whole grid, or with `local` in each
    cell as far as that is possible.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        models: Sequence[Model],
        correlations: ArrayLike,
        grid: Grid,
        neighbourhood: Neighbourhood = Neighbourhood(),
        ensemble: Ensemble = Ensemble(),
        *,
        local: bool = False,
    ) -> None:
        super().__init__(variables, _checked(correlations, len(variables)), grid, ensemble)
        if len(models) != len(variables):
            raise InputError(
                "There are {variables} variables but {models} models. Give one model for each, "
                "separated by |.",
                variables=len(variables),
                models=len(models),
            )
        self.neighbourhood = neighbourhood
        self.models = [_prepared(model, each) for model, each in zip(models, variables)]
        self._data = [self._places_and_scores(each) for each in variables]
        self._marginals = [
            AboutKrigedMean(Standardised(scores, 0.0, 1.0), places, model, grid, neighbourhood)
            for (places, scores), model in zip(self._data, self.models)
        ]
        self.correction: GlobalCorrection | LocalCorrection
        if local:
            check_size(grid, len(variables), neighbourhood, ensemble)
            self.correction = self._local_correction()
            self._factors = self.correction.factors
        else:
            self.correction = GlobalCorrection.towards(self.target, *self._pilot())
            self._factors = np.linalg.cholesky(self.correction.used).astype(np.float32)

    def _scores(self) -> Iterator[tuple[int, np.ndarray]]:
        for index in range(len(self.variables)):
            method = _Mixed(*self._setting(index), self._factors[..., index, : index + 1])
            with stage(index / len(self.variables), (index + 1) / len(self.variables)):
                for batch in self._simulation(index, method, self.ensemble).batches():
                    yield index, batch

    def _places_and_scores(self, variable: Variable) -> tuple[np.ndarray, np.ndarray]:
        if variable.scores is None:
            return np.empty((0, self.grid.dimensions)), np.empty(0)
        return variable.scores.coordinates, variable.scores.values

    def _setting(self, index: int) -> tuple[Marginal, Model, int]:
        return self._marginals[index], self.models[index], self.ensemble.seed

    def _simulation(self, index: int, method: Any, ensemble: Ensemble) -> SequentialSimulation:
        places, scores = self._data[index]
        return SequentialSimulation(method, places, scores, self.grid, self.neighbourhood, ensemble)

    def _pilot(self) -> tuple[np.ndarray, np.ndarray]:
        """a from the fields that no residual moves, and b from fully dependent residuals."""
        count = LANES * int(np.clip(_PILOT_VALUES // (LANES * len(self.watched)), 2, 16))
        ensemble = Ensemble(count, self.ensemble.seed, 1, self.ensemble.snap)
        fields = np.empty((len(self.variables), count, len(self.watched)), np.float32)
        for index in range(len(fields)):
            simulation = self._simulation(index, _Pilot(*self._setting(index)), ensemble)
            with stage(index / len(fields), (index + 1) / len(fields)):
                parts = [b.reshape(len(b), -1)[:, self.watched] for b in simulation.batches()]
            fields[index] = np.concatenate(parts)
        fields -= fields.mean(axis=2, keepdims=True, dtype=float)
        fields[:, 1:] -= fields[:, :1]
        products = np.einsum("irc,jrc->rij", fields, fields, dtype=float)
        fixed, random = products[0], products[1:].mean(axis=0)
        deviations = np.sqrt(np.diag(fixed + random)).clip(1e-100)
        scale = np.outer(deviations, deviations)
        return fixed / scale, random / scale

    def _local_correction(self) -> LocalCorrection:
        ensemble = Ensemble(1, self.ensemble.seed, 1, self.ensemble.snap)
        recorders = [PathRecorder(*self._setting(index)) for index in range(len(self.variables))]
        for index, recorder in enumerate(recorders):
            with stage(0.2 * index / len(recorders), 0.2 * (index + 1) / len(recorders)):
                self._simulation(index, recorder, ensemble).stack()
        with stage(0.2, 0.25):
            target = self._local_target()
        with stage(0.25, 1):
            return correct_locally(recorders, target, self.grid, self.ensemble.seed)

    def _local_target(self) -> np.ndarray:
        """The correlations given the samples that, in every cell alike, meet the target overall."""
        points = self.grid.centres(self.watched)
        means = np.zeros((len(self.variables), len(points)))
        deviations = np.ones_like(means)
        for index, (variable, model) in enumerate(zip(self.variables, self.models)):
            if variable.scores is not None:
                with stage(index / len(means), (index + 1) / len(means)):
                    kriged = krige(variable.scores, points, model, mean=0.0)
                means[index], deviations[index] = kriged.estimate, np.sqrt(kriged.variance)
                cells, scores, _ = self._snaps(variable)
                _, held, rows = np.intersect1d(self.watched, cells, return_indices=True)
                means[index, held], deviations[index, held] = scores[rows], 0
        means -= means.mean(axis=1, keepdims=True)
        fixed, random = means @ means.T, deviations @ deviations.T
        totals = np.sqrt(np.diag(fixed + random)).clip(1e-100)
        scale = np.outer(totals, totals)
        return GlobalCorrection.towards(self.target, fixed / scale, random / scale).used


class _Mixed(GaussianMethod):
    """`mix` weighs the variables' independent numbers: (variables,) or (cells, variables)."""

    def __init__(self, marginal: Marginal, model: Model, seed: int, mix: np.ndarray) -> None:
        super().__init__(marginal, model, seed)
        self.mix = mix

    def start(self, ids: int, realizations: np.ndarray) -> Any:
        sources = range(self.mix.shape[-1])
        keys = [stream_keys(self.seed, Stream.DRAW, realizations, k) for k in sources]
        return super().start(ids, realizations)._replace(keys=np.array(keys))

    def noise(self, block: Block, plan: Weights, group: Group) -> np.ndarray:
        shares = self.mix if self.mix.ndim == 1 else self.mix[block.cells].T[..., None, None]
        parts = (random_numbers(keys, block.cells, normal=True) for keys in group.state.keys)
        return np.asarray(sum(share * part for share, part in zip(shares, parts)))


class _Pilot(GaussianMethod):
    """Realization 0 has no residuals at all."""

    def start(self, ids: int, realizations: np.ndarray) -> Any:
        keys = stream_keys(self.seed, Stream.DRAW, realizations, _PILOT_STREAM)
        return super().start(ids, realizations)._replace(keys=keys)

    def noise(self, block: Block, plan: Weights, group: Group) -> np.ndarray:
        noise = super().noise(block, plan, group)
        if group.realizations[0] == 0:
            noise[:, 0, 0] = 0
        return noise


def _prepared(model: Model, variable: Variable) -> Model:
    model.require_bounded()
    scores = variable.scores
    if scores is None:
        return stabilised([model.with_sill(1.0)])[0]
    return stabilised([model.with_sill(1.0)], scores.coordinates, [scores.values])[0]


def _checked(correlations: ArrayLike, count: int) -> np.ndarray:
    matrix = np.asarray(correlations, dtype=float)
    if not (
        matrix.shape == (count, count)
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and np.abs(matrix).max(initial=0) <= 1 + 1e-9
    ):
        raise InputError(
            "The correlations must lie from -1 to 1, in a symmetric {count} by {count} matrix "
            "with a diagonal of 1.",
            count=count,
        )
    return matrix
