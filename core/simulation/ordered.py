"""Ordered indicator simulation: one Gaussian field per threshold, from the same random numbers.

A cell's class is the number of fields that exceed their own threshold. Each threshold so keeps
its own continuity, while fields that share their residuals (Babak 2008, chapter 6) stay so alike
that classes follow each other in order. With equal models it is sequential Gaussian simulation.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..bigaussian import match_latent_model
from ..compiled import kernel
from ..distributions import Histogram, back_transform, normal_scores
from ..elementary import maximum, minimum
from ..grid import Grid
from ..lanes import LANES, aligned, like, load, store, where
from ..models import IndicatorModel
from ..models.latent import LatentModel
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.stability import stabilised
from ..solver.weights import Weights, solve
from .ensemble import Ensemble, Simulation, snapped_cells
from .gaussian import draw_field
from .gibbs import GibbsSampler, Likelihoods
from .random import Stream, random_numbers, stream_keys
from .sequential import Block, Group, SequentialSimulation

_SCORE_LIMIT = 7.0


def simulate_ordered(
    samples: Samples | None,
    grid: Grid,
    model: LatentModel | IndicatorModel,
    histogram: Histogram,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    soft: Any = None,
) -> Simulation:
    """Realizations with the histogram, and with each threshold's own indicator variogram.

    An indicator model is matched by a latent one first. Without any data it is unconditional.
    """
    if isinstance(model, IndicatorModel):
        model = match_latent_model(model, grid.dimensions)
    coordinates = np.empty((0, grid.dimensions)) if samples is None else samples.coordinates
    values = np.empty(0) if samples is None else samples.values
    method = OrderedMethod(samples, model, histogram, ensemble.seed)
    return SequentialSimulation(method, coordinates, values, grid, neighbourhood, ensemble)


class _State(NamedTuple):
    fields: np.ndarray  # (models, ids, chunks, LANES)
    keys: np.ndarray


class OrderedMethod:
    def __init__(
        self, samples: Samples | None, model: LatentModel, histogram: Histogram, seed: int
    ) -> None:
        self.histogram, self.seed = histogram, seed
        self.scores = np.empty(0) if samples is None else normal_scores(samples, histogram)
        # The histogram sets the levels, so that a score and its value fall in the same class.
        levels, kept = np.unique(ndtri(histogram.cdf(model.thresholds)), return_index=True)
        splits = np.abs(levels) < _SCORE_LIMIT
        levels, kept = (levels[splits], kept[splits]) if splits.any() else (np.zeros(1), kept[:1])
        distinct = list(dict.fromkeys(model.models[k] for k in kept))
        self.levels = levels.astype(np.float32)
        self.chosen = np.array([distinct.index(model.models[k]) for k in kept])
        coordinates = None if samples is None else samples.coordinates
        self.models = stabilised(distinct, coordinates, [self.scores] * len(distinct))
        self.state_bytes = 4 * len(distinct)

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        fields = aligned((len(self.models), ids, len(realizations) // LANES), np.float32, True)
        fields[:, : len(self.scores)] = self.scores[:, None, None]
        return _State(fields, stream_keys(self.seed, Stream.DRAW, realizations))

    def plan(self, block: Block) -> list[Weights]:
        return [solve(block.neighbours, model, dtype=np.float32) for model in self.models]

    def draw(self, block: Block, plan: list[Weights], group: Group) -> None:
        noise = random_numbers(group.state.keys, block.cells, normal=True)
        for field, weights in zip(group.state.fields, plan):
            draw_field(field, block, weights, noise)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        room = aligned((64,), np.float32)
        _crossings(group.state.fields, self.chosen, self.levels, first, room, values)
        back_transform(values, self.histogram, out=values)


@kernel
def _crossings(
    fields: np.ndarray,
    chosen: np.ndarray,
    levels: np.ndarray,
    first: int,
    room: np.ndarray,
    scores: np.ndarray,
) -> None:
    count, cells = scores.shape
    chunk, lane, samples = first // LANES, first % LANES, fields.shape[1] - cells
    for start in range(0, cells, len(room)):
        size = min(len(room), cells - start)
        for i in range(size):
            above, below = like(room, np.inf), like(room, -np.inf)
            number = like(room, 0.0)
            for k in range(len(levels)):
                excess = load(fields, (chosen[k], samples + start + i, chunk)) - levels[k]
                above = where(excess > 0.0, minimum(above, excess), above)
                below = where(excess > 0.0, below, maximum(below, excess))
                number = where(excess > 0.0, number + 1.0, number)
            score, share = below + levels[0], above / (above - below)
            for k in range(1, len(levels)):
                score = where(
                    number == k, share * (levels[k] - levels[k - 1]) + levels[k - 1], score
                )
            store(room, (i,), where(number == len(levels), above + levels[-1], score))
        for r in range(count):
            for i in range(size):
                scores[r, np.uint64(start + i)] = room[i, lane + r]
