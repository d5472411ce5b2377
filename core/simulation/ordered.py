"""Ordered indicator simulation: one Gaussian field per threshold, from the same random numbers.

A cell's class is the number of fields that exceed their own threshold. Each threshold so keeps
its own continuity, while fields that share their residuals (Babak 2008, chapter 6) stay so alike
that classes follow each other in order. With equal models it is sequential Gaussian simulation.
"""

from __future__ import annotations

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..bigaussian import match_latent_model
from ..checks import require_same_dimensions, require_type
from ..compiled import lean_kernel
from ..distributions import Histogram, back_transform, normal_scores
from ..elementary import maximum, minimum
from ..grid import Grid
from ..lanes import LANES, aligned, like, load, store, where
from ..models import IndicatorModel, LatentModel
from ..samples import Samples
from ..search import Neighbourhood
from ..soft import SoftData, all_places, honoured_values
from ..solver.stability import stabilised
from ..solver.weights import Weights, solve
from .conditioning import kriged_mean
from .ensemble import Ensemble, Simulation, snapped_cells
from .gaussian import draw_field
from .gibbs import SCORE_LIMIT, GibbsSampler, Likelihoods
from .pipeline import Block, Group
from .random import Stream, random_numbers, stream_keys
from .sequential import SequentialSimulation
from .tiles import Window


def simulate_ordered(
    samples: Samples | None,
    grid: Grid,
    model: LatentModel | IndicatorModel,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    histogram: Histogram,
    soft: SoftData | None = None,
) -> Simulation:
    """Realizations with the histogram, and with each threshold's own indicator variogram.

    An indicator model is matched by a latent one first. Without any data it is unconditional.
    """
    require_type(grid, Grid)
    require_type(model, IndicatorModel, LatentModel)
    if isinstance(model, IndicatorModel):
        model = match_latent_model(model, grid.dimensions)
    method = OrderedMethod(samples, soft or None, grid, model, histogram, neighbourhood, ensemble)
    honoured = honoured_values(samples, method.places)
    return SequentialSimulation(method, method.places, honoured, grid, neighbourhood, ensemble)


class _State(NamedTuple):
    residuals: np.ndarray  # (models, ids, chunks, LANES): each field less its kriged map
    keys: np.ndarray


class OrderedMethod:
    def __init__(
        self,
        samples: Samples | None,
        soft: SoftData | None,
        grid: Grid,
        model: LatentModel,
        histogram: Histogram,
        neighbourhood: Neighbourhood,
        ensemble: Ensemble,
    ) -> None:
        self.grid, self.histogram, self.neighbourhood = grid, histogram, neighbourhood
        self.places, self.seed = all_places(samples, soft, grid.dimensions), ensemble.seed
        require_same_dimensions(self.places.shape[1], grid.dimensions)
        self.first_cell = len(self.places)  # the id of the grid's first cell
        self.scores = np.empty(0) if samples is None else normal_scores(samples, histogram)
        # The histogram sets the levels, so that a score and its value fall in the same class.
        levels, kept = np.unique(ndtri(histogram.cdf(model.thresholds)), return_index=True)
        splits = np.abs(levels) < SCORE_LIMIT
        levels, kept = (levels[splits], kept[splits]) if splits.any() else (np.zeros(1), kept[:1])
        shapes = {model.models[k].text(12): model.models[k] for k in kept}
        self.levels = levels.astype(np.float32)
        self.chosen = np.array([list(shapes).index(model.models[k].text(12)) for k in kept])
        coordinates = None if samples is None else samples.coordinates
        self.models = stabilised(list(shapes.values()), coordinates, [self.scores] * len(shapes))
        self.state_bytes = 4 * len(shapes)
        self.likelihoods = soft and Likelihoods.of(soft, model.thresholds, histogram)
        self.soft_cells = soft and _SoftCells.of(soft, len(self.scores), grid, ensemble.snap)

    @cached_property
    def sampler(self) -> GibbsSampler | None:
        if not self.likelihoods:
            return None
        return GibbsSampler(self.places, self.scores, self.likelihoods, self.models)

    @cached_property
    def typical(self) -> np.ndarray:
        """(models, data): each field's typical scores."""
        known, typical = len(self.scores), np.empty((len(self.models), len(self.places)))
        typical[:, :known] = self.scores
        if self.sampler:
            typical[:, known:] = self.sampler.draw(self.seed, np.arange(LANES)).mean(axis=-1)
        return typical

    @cached_property
    def means(self) -> np.ndarray:
        """(models, ids): the typical scores at the data, and their kriged map."""
        means = np.zeros((len(self.models), self.first_cell + self.grid.size), np.float32)
        means[:, : len(self.places)] = self.typical
        for mean, scores, model in zip(means[:, self.first_cell :], self.typical, self.models):
            mean[:] = kriged_mean(self.places, scores, model, self.grid, self.neighbourhood)
        return means

    def within(self, window: Window) -> OrderedMethod:
        data, method = self.typical.shape[1], copy.copy(self)
        method.grid, method.first_cell = window.grid, data + len(window.cells) - window.grid.size
        if "means" in vars(self):
            method.means = self.means[:, np.concatenate([np.arange(data), data + window.cells])]
        if self.soft_cells:
            inside, cells = window.find(self.soft_cells.cells)
            method.soft_cells = _SoftCells(cells, *(each[inside] for each in self.soft_cells[1:]))
        return method

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        means, soft = self.means, slice(len(self.scores), len(self.places))
        residuals = aligned((len(means), ids, len(realizations) // LANES), np.float32, zeroed=True)
        if self.sampler:
            drawn = self.sampler.draw(self.seed, realizations)
            residuals.reshape(len(means), ids, -1)[:, soft] = drawn - means[:, soft, None]
        return _State(residuals, stream_keys(self.seed, Stream.DRAW, realizations))

    def plan(self, block: Block) -> list[Weights]:
        return [solve(block.neighbours, model, dtype=np.float32) for model in self.models]

    def draw(self, block: Block, plan: list[Weights], group: Group) -> None:
        noise = random_numbers(group.state.keys, block.cells, normal=True)
        for field, weights in zip(group.state.residuals, plan):
            draw_field(field, block, weights, noise)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        self._fill(group, first, self.first_cell, values)
        if self.soft_cells:
            at_data = np.empty((len(values), len(self.places)), np.float32)
            self._fill(group, first, 0, at_data)
            cells, ids, lowest, highest = self.soft_cells
            values[:, cells] = np.clip(at_data[:, ids], lowest, highest)

    def _fill(self, group: Group, first: int, first_id: int, values: np.ndarray) -> None:
        fields = (group.state.residuals, self.means, self.chosen)
        _crossings(fields, self.levels, first, first_id, aligned((64,), np.float32), values)
        back_transform(values, self.histogram, out=values)


class _SoftCells(NamedTuple):
    """The cells that take the value drawn at a soft datum, with its id and its bounds."""

    cells: np.ndarray
    ids: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @classmethod
    def of(cls, soft: SoftData, first_id: int, grid: Grid, snap: bool) -> _SoftCells:
        cells, rows = snapped_cells(grid, soft.coordinates, snap)
        lower, upper = (bound[rows].astype(np.float32) for bound in (soft.lower, soft.upper))
        return cls(cells, first_id + rows, np.nextafter(lower, upper), upper)


@lean_kernel
def _crossings(
    fields: tuple[np.ndarray, np.ndarray, np.ndarray],
    levels: np.ndarray,
    first: int,
    first_id: int,
    room: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Fill scores (some, ids) with the level at which the fields' excess falls through 0.

    The excesses are taken in falling order, so that there is one crossing, within the class.
    """
    residuals, means, chosen = fields
    count, ids = scores.shape
    chunk, lane = first // LANES, first % LANES
    for start in range(0, ids, len(room)):
        size = min(len(room), ids - start)
        for i in range(size):
            at, number = first_id + start + i, like(room, 0.0)
            above, below = like(room, np.inf), like(room, -np.inf)
            for k in range(len(levels)):
                excess = load(residuals, (chosen[k], at, chunk)) + means[chosen[k], at] - levels[k]
                above = where(excess > 0.0, minimum(above, excess), above)
                below = where(excess > 0.0, below, maximum(below, excess))
                number = where(excess > 0.0, number + 1.0, number)
            score, share = below + levels[0], above / (above - below)
            for k in range(1, len(levels)):
                between = share * (levels[k] - levels[k - 1]) + levels[k - 1]
                score = where(number == k, between, score)
            store(room, (i,), where(number == len(levels), above + levels[-1], score))
        for r in range(count):
            for i in range(size):
                scores[r, np.uint64(start + i)] = room[i, lane + r]
