"""Sequential indicator simulation (Journel 1989, Lesson V, equations 18 and 19)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..distributions import Histogram
from ..grid import Grid
from ..kriging.indicator import distinct_models
from ..kriging.order_relations import OrderCorrections, correct_order
from ..lanes import LANES, aligned, like, load, store, where
from ..models import IndicatorModel
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.weights import SIMPLE, solve
from .classes import ClassValues
from .ensemble import Ensemble, Simulation
from .random import Stream, random_numbers, stream_keys
from .sequential import Block, Group, SequentialSimulation

# As in GSLIB: ordinary kriging from fewer neighbours would only copy their classes.
ORDINARY_FROM = 4


def simulate_indicators(
    samples: Samples | None,
    grid: Grid,
    model: IndicatorModel,
    histogram: Histogram,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    ordinary: bool = False,
) -> Simulation:
    """Draw each cell's class by indicator kriging, and its value from that class of the histogram.

    Without samples it is unconditional. For median indicator simulation, give `model.median()`.
    """
    coordinates = np.empty((0, grid.dimensions)) if samples is None else samples.coordinates
    values = np.empty(0) if samples is None else samples.values
    method = IndicatorMethod(samples, model, histogram, ensemble.seed, ordinary)
    return SequentialSimulation(method, coordinates, values, grid, neighbourhood, ensemble)


class _State(NamedTuple):
    classes: np.ndarray  # (ids, chunks, LANES): the number of thresholds below the value
    keys: np.ndarray


class IndicatorMethod:
    state_bytes = 1

    def __init__(
        self,
        samples: Samples | None,
        model: IndicatorModel,
        histogram: Histogram,
        seed: int,
        ordinary: bool,
    ) -> None:
        self.models, self.chosen = distinct_models(model, samples)
        self.proportions, self.seed = model.proportions, seed
        self.ordinary_from = ORDINARY_FROM if ordinary else SIMPLE
        values = np.empty(0) if samples is None else samples.values
        self.sample_classes = np.searchsorted(model.thresholds, values)
        self.class_values = ClassValues(model.thresholds, histogram, seed)

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        classes = aligned((ids, len(realizations) // LANES), np.uint8, zeroed=True)
        classes[: len(self.sample_classes)] = self.sample_classes[:, None, None]
        return _State(classes, stream_keys(self.seed, Stream.DRAW, realizations))

    def plan(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """Weights (batches, models, capacity, LANES), and the global proportions' part."""
        solved = [
            solve(block.neighbours, model, ordinary_from=self.ordinary_from, dtype=np.float32)
            for model in self.models
        ]
        weights = np.stack([each.weights for each in solved], axis=1)
        rest = 1 - weights.sum(axis=2)[:, self.chosen]
        return weights, np.ascontiguousarray(rest * self.proportions[:, None], dtype=np.float32)

    def draw(
        self, block: Block, plan: tuple[np.ndarray, np.ndarray], group: Group
    ) -> OrderCorrections:
        thresholds, neighbours = len(self.proportions), block.neighbours
        counted = np.arange(len(group.realizations)) < group.count
        tally = aligned((thresholds, 3), np.float32, zeroed=True)
        _draw_classes(
            group.state.classes,
            block.ids,
            neighbours.ids,
            *plan,
            self.chosen,
            random_numbers(group.state.keys, block.cells, normal=False),
            counted.astype(np.float32).reshape(-1, LANES),
            aligned((neighbours.ids.shape[1] + 2 * thresholds,), np.float32),
            tally,
        )
        return OrderCorrections.of(len(block.cells) * group.count, tally)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        self.class_values.read(group.state.classes, group.realizations, first, values)


@kernel
def _draw_classes(
    classes: np.ndarray,
    rows: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    prior_parts: np.ndarray,
    chosen: np.ndarray,
    uniforms: np.ndarray,
    counted: np.ndarray,
    room: np.ndarray,
    tally: np.ndarray,
) -> None:
    capacity, thresholds = ids.shape[1], len(chosen)
    nearby, cdf, upward = room[:capacity], room[capacity:-thresholds], room[-thresholds:]
    for i in range(len(rows)):
        batch, lane = i // LANES, i % LANES
        for chunk in range(classes.shape[1]):
            for j in range(capacity):
                store(nearby, (j,), load(classes, (ids[i, j], chunk)))
            for k in range(thresholds):
                model, limit = np.uint64(chosen[k]), like(cdf, k)
                total = like(cdf, prior_parts[batch, k, lane])
                for j in range(capacity):
                    below = load(nearby, (j,)) <= limit
                    total = where(below, total + weights[batch, model, j, lane], total)
                store(cdf, (k,), total)
            correct_order(cdf, upward, tally, load(counted, (chunk,)))
            drawn, uniform = like(cdf, 0.0), load(uniforms, (i, chunk))
            for k in range(thresholds):
                drawn = where(uniform > load(cdf, (k,)), drawn + 1.0, drawn)
            store(classes, (rows[i], chunk), drawn)
