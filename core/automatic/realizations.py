"""Realizations of the automatic map.

One member is simulated, with its variogram, drift and histogram drawn anew. Its departure from its
own map, in its own standard deviations, then picks the quantile of the stack at each cell. So the
cells follow the stack's distributions, and vary together as that member's errors do.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from ..grid import Grid
from ..lanes import LANES
from ..messages import InputError, stage
from ..methods.data import Places
from ..models import Model
from ..search import Neighbourhood
from ..simulation.ensemble import Ensemble, Simulation, snapped_cells
from ..simulation.gaussian import GaussianMethod
from ..simulation.random import Stream, random_numbers, stream_keys
from ..simulation.sequential import Block, Group, SequentialSimulation
from ..solver.weights import Weights
from ..threads import memory_budget
from .covariance import Covariance
from .method import FittedMap
from .prediction import to_values
from .solution import Solved
from .spool import Spool, Strip
from .surprises import Noise, draw_errors, draw_parameters, draw_wobbles, drift_terms, to_standard
from .system import System, covariances_of

_STRIP = 2**18
# With more samples, drawn variograms differ too little to pay for a variance of their own.
_MOST_DOUBTFUL = 300


@dataclass(frozen=True, eq=False)
class _Draw:
    """What one group of fields is drawn with."""

    variogram: Model
    covariance: Covariance
    solved: Solved | None
    coefficients: np.ndarray
    wobbles: np.ndarray
    at_samples: np.ndarray

    def moves(self, strip: Strip) -> tuple[np.ndarray, np.ndarray]:
        """How far this variogram shifts the map, and how much wider its errors then are."""
        shift, widening = np.zeros(1), np.ones(1)
        if self.solved is not None:
            doubtful = len(self.solved.dual) <= _MOST_DOUBTFUL
            mean, variance = self.solved.at(strip.inputs, doubtful)
            shift = mean - strip.mean
            if doubtful:
                widening = np.sqrt(variance + shift**2) / strip.deviation
        return shift.astype(np.float32), widening.astype(np.float32)


class MapSimulation(Simulation):
    def __init__(
        self,
        fitted: FittedMap,
        where: Grid | Places,
        ensemble: Ensemble,
        seed: int,
        mixing: np.ndarray,
        size: int,
    ) -> None:
        grid = where.targets if isinstance(where, Places) else where
        if not isinstance(grid, Grid):
            raise InputError("Realizations need a grid.")
        self.fitted, self.where, self.grid, self.ensemble = fitted, where, grid, ensemble
        self.seed, self.mixing, self.size = seed, mixing, size
        self.member, coordinates = fitted.stack.members[0], fitted.data.samples.coordinates
        self.distinct = np.unique(coordinates, axis=0, return_index=True)[1]
        # Made here so that a grid beyond the budget is refused before any work.
        model = self.member.family.variogram(self.member.estimate.parameters)
        self._fields(model, np.zeros((len(coordinates), size)), 0, 1)
        self.snapped, self.snapped_rows = snapped_cells(grid, coordinates, ensemble.snap)

    def batches(self) -> Iterator[np.ndarray]:
        count = self.ensemble.count
        with ExitStack() as files:
            strips = Spool(files, memory_budget() // 16)
            with stage(0, 0.15):
                self._prepare(strips)
            for first in range(0, count, 2 * self.size):
                wanted = min(2 * self.size, count - first)
                start, end = (0.15 + 0.85 * done / count for done in (first, first + wanted))
                yield from self._group(strips, first // (2 * self.size), wanted, (start, end))

    def _prepare(self, strips: Spool) -> None:
        fitted, grid = self.fitted, self.grid
        pattern = fitted.survey.predictor([self.member.model])
        for rows, strip in grid.strips(_STRIP):
            given: Grid | Places = strip
            if isinstance(self.where, Places):
                given = Places(strip, [np.asarray(c)[..., rows, :] for c in self.where.covariates])
            covariates = fitted.data.locate(given)[1].reshape(-1, strip.size)
            cells = strip.active_cells()
            points, covariates = strip.centres(cells), covariates[:, cells]
            inputs = fitted.survey.coding.inputs(points, covariates)
            with stage(rows.start / grid.rows, rows.stop / grid.rows):
                mixture = fitted.at(Places(points, list(covariates))).mixture
            with stage(rows.stop / grid.rows, rows.stop / grid.rows):
                (mean,), (variance,) = pattern.at(inputs, local=False)
            level, rest = np.divmod(cells, strip.rows * grid.columns)
            cells = (level * grid.rows + rows.start) * grid.columns + rest
            strips.append(Strip(cells, inputs, mean, np.sqrt(variance), mixture))

    def _draw(self, group: int) -> _Draw:
        survey, member = self.fitted.survey, self.member
        noise = Noise(self.seed, self.mixing, group)
        evidence, parameters = survey.evidence[member.recipe.scale], member.estimate.parameters
        if survey.patches is None:
            parameters = draw_parameters(member, survey, noise)
            covariance = member.family.at(parameters)
            system = System.settled(covariances_of(covariance, *survey.coded), evidence)
            dual = system.damped(system.squared_errors())[0]
            solved = Solved.of(covariance, survey.coded[0], system)._replace(dual=dual)
            errors, coefficients = draw_errors(covariance, survey, system, noise, self.size)
            errors -= drift_terms(covariance, survey.coded[0]) @ coefficients
        else:
            covariance, solved, coefficients = member.model[1], None, np.empty(0)
            errors = np.zeros((len(survey.data), self.size))
        wobbles = draw_wobbles(len(survey.data), noise, self.size)
        variogram = member.family.variogram(parameters)
        return _Draw(variogram, covariance, solved, coefficients, wobbles, errors)

    def _fields(self, model: Model, at_samples: np.ndarray, group: int, count: int) -> Simulation:
        """Of unit sill. Variables that are simulated together share the path."""
        scores = at_samples[self.distinct] / np.sqrt(model.sill)
        method = _Mixed(_Given(scores), model, self.seed + group, self.mixing)
        coordinates = self.fitted.data.samples.coordinates[self.distinct]
        unsnapped, ensemble = np.full(len(scores), np.nan), Ensemble(count, self.seed + group)
        search = Neighbourhood(min_count=0)
        return SequentialSimulation(method, coordinates, unsnapped, self.grid, search, ensemble)

    def _group(
        self, strips: Spool, group: int, wanted: int, span: tuple[float, float]
    ) -> Iterator[np.ndarray]:
        draw, done = self._draw(group), 0
        moves = [draw.moves(strip) for strip in strips]
        pieces = self._fields(draw.variogram, draw.at_samples, group, (wanted + 1) // 2).batches()
        while 2 * done < wanted:
            with stage(*(span if done == 0 else span[1:] * 2)):
                fields = next(pieces).reshape(-1, self.grid.size)
            values = np.full((len(fields), 2, self.grid.size), np.nan, np.float32)
            own = slice(done, done + len(fields))
            for strip, (shift, widening) in zip(strips, moves):
                errors = np.sqrt(draw.variogram.sill) * fields[:, strip.cells] + shift
                if draw.solved is not None:
                    terms = drift_terms(draw.covariance, strip.inputs)
                    errors += (terms @ draw.coefficients[:, own]).T
                errors /= widening * strip.deviation
                for side, sign in enumerate((1.0, -1.0)):
                    scores = np.ascontiguousarray(sign * errors, float)
                    wobbles, samples = sign * draw.wobbles[own], len(self.distinct)
                    to_standard(scores, (strip.mean, strip.deviation), wobbles, samples)
                    to_values(strip.mixture, scores)
                    values[:, side, strip.cells] = scores
            values = values.reshape(-1, self.grid.size)[: wanted - 2 * done]
            self._honour(values)
            done += len(fields)
            yield values.reshape(-1, *self.grid.shape)

    def _honour(self, values: np.ndarray) -> None:
        """A cell takes its sample's value, or stays in its interval. One with an error is free."""
        data, rows = self.fitted.data, self.snapped_rows
        firm = np.ones(len(rows), bool) if data.errors is None else data.errors[rows] == 0
        cells, (lower, upper) = self.snapped[firm], (end[rows[firm]] for end in data.bounds)
        values[:, cells] = np.clip(values[:, cells], lower, upper)


@dataclass(frozen=True, eq=False)
class _Given:
    """A marginal that only holds the samples' scores."""

    at_samples: np.ndarray

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        return np.asarray(self.at_samples[:, realizations])

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        pass


class _Mixed(GaussianMethod):
    """Its noise is a mixing of several variables' streams."""

    def __init__(self, marginal: _Given, model: Model, seed: int, mixing: np.ndarray) -> None:
        super().__init__(marginal, model.with_sill(1.0), seed)
        self.mixing = mixing.astype(np.float32)
        lanes = np.arange(LANES)
        self.keys = [stream_keys(seed, Stream.DRAW, lanes, k) for k in range(len(mixing))]

    def noise(self, block: Block, plan: Weights, group: Group) -> np.ndarray:
        total = np.zeros((len(block.cells), 1, LANES), np.float32)
        for share, keys in zip(self.mixing, self.keys):
            total += share * random_numbers(keys, block.cells, normal=True)
        return total
