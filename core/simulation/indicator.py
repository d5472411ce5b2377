"""Sequential indicator simulation (Journel 1989, Lesson V, equations 18 and 19)."""

from __future__ import annotations

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..checks import require_type
from ..distributions import Histogram
from ..grid import Grid
from ..kriging.coding import ClassModel, coded, prior_layers
from ..kriging.indicator import ClassKriging
from ..kriging.order_relations import OrderCorrections
from ..lanes import LANES, aligned
from ..messages import InputError
from ..models import CategoryModel, IndicatorModel, JointIndicatorModel
from ..samples import Samples
from ..search import Neighbourhood
from ..soft import SoftData, all_places, honoured_values
from .class_draws import draw_direct, draw_repaying
from .class_weights import DirectWeights, JointWeights, prior_parts
from .classes import ClassValues
from .conditioning import kriged_priors
from .ensemble import Ensemble, Simulation, snapped_cells
from .pipeline import Block, Group
from .random import Stream, random_numbers, stream_keys
from .sequential import SequentialSimulation
from .soft_classes import SoftClasses
from .tiles import Window


class LocalPriors(NamedTuple):
    """Prior probabilities that vary in space. Cells that have none are left out."""

    at_places: np.ndarray  # (K, places): at the samples, and then the soft data
    on_grid: np.ndarray  # (K, *grid.shape)


def simulate_indicators(
    samples: Samples | None,
    grid: Grid,
    model: IndicatorModel | JointIndicatorModel,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    histogram: Histogram,
    simple: bool = True,
    soft: SoftData | None = None,
    priors: LocalPriors | None = None,
) -> Simulation:
    """Draw each cell's class by indicator kriging, and its value from that class of the histogram.

    Without samples it is unconditional. The kriging is `simple` about the model's proportions, or
    else ordinary. For median indicator simulation, give `model.median()`, and for adjacent or full
    cokriging a JointIndicatorModel.
    """
    require_type(grid, Grid)
    require_type(histogram, Histogram)
    require_type(model, IndicatorModel, JointIndicatorModel)
    return _simulate(samples, grid, model, histogram, neighbourhood, ensemble, simple, soft, priors)


def simulate_categories(
    samples: Samples | None,
    grid: Grid,
    model: CategoryModel,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    simple: bool = True,
    soft: SoftData | None = None,
    priors: LocalPriors | None = None,
) -> Simulation:
    """Draw each cell's category. Samples and realizations hold their numbers: 1, 2, ..."""
    return _simulate(samples, grid, model, None, neighbourhood, ensemble, simple, soft, priors)


def _simulate(
    samples: Samples | None,
    grid: Grid,
    model: ClassModel,
    histogram: Histogram | None,
    neighbourhood: Neighbourhood,
    ensemble: Ensemble,
    simple: bool,
    soft: SoftData | None,
    priors: LocalPriors | None,
) -> Simulation:
    places, indicators = all_places(samples, soft, grid.dimensions), coded(model, samples, soft)
    means = prior_layers(model, None if priors is None else priors.at_places, len(places))
    if not np.isfinite(means).all():
        raise InputError("Every sample and soft datum needs its local prior probabilities.")
    weights: DirectWeights | JointWeights
    if isinstance(model, JointIndicatorModel):
        weights = JointWeights(model, simple, neighbourhood)
    else:
        weights = DirectWeights(model, samples, simple)
    method = IndicatorMethod(model, weights, indicators, histogram, ensemble.seed)
    if priors is not None:
        cells = prior_layers(model, priors.on_grid, grid.size)
        known = np.isfinite(cells).all(axis=0).reshape(grid.shape)
        grid = replace(grid, mask=known if grid.mask is None else known & grid.mask)
        method.priors = np.nan_to_num(np.vstack([means.T, cells.T]).astype(np.float32), copy=False)
    honoured = honoured_values(samples, places)
    smooth = neighbourhood.smooth and samples is not None
    held = 4 * len(model) * smooth
    simulation = SequentialSimulation(method, places, honoured, grid, neighbourhood, ensemble, held)
    if smooth and samples is not None:
        given = None if priors is None else priors.at_places
        everywhere = replace(neighbourhood, min_count=0)
        kriging = ClassKriging(samples, model, everywhere, simple=simple, soft=soft, priors=given)
        if simulation.tiled:
            method.kriging = kriging, places
        else:
            method.priors = kriged_priors(kriging, places, grid, len(model), method.priors)
    if soft is not None and len(soft):
        method.soft = SoftClasses(
            soft, places, indicators, means, model, histogram, neighbourhood, ensemble.seed
        )
        method.soft_cells = snapped_cells(grid, soft.coordinates, ensemble.snap)
    return simulation


_Plan = tuple[np.ndarray, np.ndarray, np.ndarray]


class _State(NamedTuple):
    classes: np.ndarray  # (ids, chunks, LANES): the thresholds below the value, or the category
    keys: np.ndarray
    debts: np.ndarray


class IndicatorMethod:
    """For thresholds, or for categories, which have no histogram."""

    state_bytes = 1
    priors: np.ndarray | None = None  # (ids, K)
    kriging: tuple[ClassKriging, np.ndarray] | None = None  # of each tile's priors, with the places
    soft: SoftClasses | None = None
    soft_cells: tuple[np.ndarray, np.ndarray]  # those that hold a soft datum, and its row

    def __init__(
        self,
        model: ClassModel,
        weights: DirectWeights | JointWeights,
        indicators: np.ndarray,
        histogram: Histogram | None,
        seed: int,
    ) -> None:
        self.model, self.weights, self.models, self.seed = model, weights, weights.models, seed
        if isinstance(model, CategoryModel) or histogram is None:
            self.given_classes = indicators.argmax(axis=0)
            self.class_values = ClassValues.of_categories(len(model), seed)
        else:
            self.given_classes = (indicators == 0).sum(axis=0)
            self.class_values = ClassValues.of_thresholds(model.thresholds, histogram, seed)

    def within(self, window: Window) -> IndicatorMethod:
        method, data = copy.copy(self), len(self.given_classes)
        method.class_values = replace(self.class_values, cells=window.own)
        if self.priors is not None:
            method.priors = np.vstack([self.priors[:data], self.priors[data:][window.cells]])
        if self.kriging is not None:
            (kriging, places), grid = self.kriging, window.grid
            places = np.vstack([places, window.whole.centres(window.cells[: -grid.size])])
            method.priors = kriged_priors(kriging, places, grid, len(self.model), method.priors)
        if self.soft is not None:
            inside, cells = window.find(self.soft_cells[0])
            method.soft_cells = cells, self.soft_cells[1][inside]
        return method

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        chunks = len(realizations) // LANES
        classes = aligned((ids, chunks), np.uint8, zeroed=True)
        classes[: len(self.given_classes)] = self.given_classes[:, None, None]
        if self.soft is not None:
            self.soft.draw(classes.reshape(ids, -1), realizations)
        debts = aligned((chunks, len(self.model)), np.float32, zeroed=True)
        return _State(classes, stream_keys(self.seed, Stream.DRAW, realizations), debts)

    def plan(self, block: Block) -> _Plan:
        """The weights, the prior probabilities' part, and where each indicator's weights lie."""
        weights, chosen = self.weights.solve(block.neighbours), self.weights.chosen
        parts = prior_parts(self.weights, weights, block, self.model.proportions, self.priors)
        if isinstance(self.model, IndicatorModel):
            return weights, parts, chosen
        if isinstance(self.model, CategoryModel):
            weights = np.ascontiguousarray(weights[:, chosen])
        return weights, parts, self.weights.starts

    def draw(self, block: Block, plan: _Plan, group: Group) -> OrderCorrections | None:
        count, ids, state = len(self.model), block.neighbours.ids, group.state
        counted = np.arange(len(group.realizations)) < group.count
        uniforms = random_numbers(state.keys, block.cells, normal=False)
        lanes = counted.astype(np.float32).reshape(-1, LANES)
        shared = (state.classes, block.ids, ids, *plan, uniforms, lanes)
        tally = aligned((count, 3), np.float32, zeroed=True)
        categorical = isinstance(self.model, CategoryModel)
        if isinstance(self.model, IndicatorModel):
            draw_direct(*shared, aligned((ids.shape[1] + 2 * count,), np.float32), tally)
        else:
            room = aligned(((ids.shape[1] + 3) * count,), np.float32)
            shares = self.model.proportions if categorical else np.empty(0)
            draw_repaying(*shared, room, tally, state.debts, shares)
        return None if categorical else OrderCorrections.of(len(block.cells) * group.count, tally)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        classes = group.state.classes
        self.class_values.read(classes, group.realizations, first, values)
        if self.soft is not None:
            (cells, rows), some = self.soft_cells, slice(first, first + len(values))
            drawn = classes.reshape(len(classes), -1)[self.soft.first + rows, some].astype(int)
            values[:, cells] = self.soft.values(rows, drawn, group.realizations[some]).T
