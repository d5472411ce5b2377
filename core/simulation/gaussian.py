"""Gaussian simulation (Babak 2008, chapter 2)."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from ..checks import require_type
from ..compiled import kernel
from ..distributions import Histogram
from ..grid import Grid
from ..lanes import LANES, aligned, load, store
from ..messages import InputError, warn
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.stability import stabilised
from ..solver.weights import Weights, solve
from .collocated import Collocated, Residuals
from .conditioning import AboutKrigedMean
from .ensemble import Ensemble, Marginal, Simulation
from .lu import LuSimulation
from .marginals import Bootstrapped, NormalScores, Standardised
from .pipeline import Block, Group
from .random import Stream, random_numbers, stream_keys
from .sequential import SequentialSimulation
from .states import read_state
from .tiles import Window, narrowed


def simulate_gaussian(
    samples: Samples | None,
    grid: Grid,
    model: Model,
    neighbourhood: Neighbourhood = Neighbourhood(),
    ensemble: Ensemble = Ensemble(),
    *,
    histogram: Histogram | None = None,
    mean: float | None = None,
    bootstrap: bool = False,
    lu: bool = False,
    secondary: Collocated | None = None,
) -> Simulation:
    """Sequential Gaussian simulation, or exact LU simulation. Without samples it is unconditional.

    With a `histogram`, normal scores are simulated and back-transformed, and the model is rescaled
    to a sill of 1; `bootstrap` then draws each realization's own histogram. Without one, the values
    are taken to be Gaussian about `mean`, by default the samples' or else 0. A `secondary` variable
    makes it a cosimulation.
    """
    require_type(grid, Grid)
    require_type(model, Model)
    model.require_bounded()
    coordinates = np.empty((0, grid.dimensions)) if samples is None else samples.coordinates
    values = np.empty(0) if samples is None else samples.values
    if mean is None:
        mean = 0.0 if samples is None else samples.mean
    if not np.isfinite(mean):
        raise InputError("The mean must be a finite number.")
    marginal: Marginal = Standardised(values, mean, model.sill)
    if histogram is not None:
        marginal = NormalScores(samples, histogram)
    scores = marginal.scores(np.arange(1)).ravel()
    (model,) = stabilised([model.with_sill(1.0)], coordinates if samples else None, [scores])
    if bootstrap:
        if samples is None or histogram is None:
            raise InputError("Histogram uncertainty needs samples and the normal-score transform.")
        marginal = Bootstrapped(samples, histogram, model, ensemble.seed)
    if secondary is not None:
        grid = secondary.covered(grid, len(values))
        marginal = Residuals(marginal, secondary) if secondary.intrinsic else marginal
    method: GaussianMethod
    if secondary is not None and not secondary.intrinsic:
        if lu:
            raise InputError(
                "Collocated cosimulation is sequential. With LU simulation, use the intrinsic form."
            )
        warn(
            "Collocated cosimulation inflates the variance, often by a quarter or more, so the "
            "realizations are more extreme than the histogram. The intrinsic form does not."
        )
        method = MarkovMethod(marginal, model, ensemble.seed, secondary)
    elif lu:
        return LuSimulation(marginal, model, coordinates, values, grid, ensemble)
    else:
        marginal = AboutKrigedMean(marginal, coordinates, model, grid, neighbourhood)
        method = GaussianMethod(marginal, model, ensemble.seed)
    return SequentialSimulation(method, coordinates, values, grid, neighbourhood, ensemble)


class _State(NamedTuple):
    field: np.ndarray
    keys: np.ndarray


class GaussianMethod:
    state_bytes = 4

    def __init__(self, marginal: Marginal, model: Model, seed: int) -> None:
        self.marginal, self.models, self.seed = marginal, [model], seed

    def within(self, window: Window) -> GaussianMethod:
        method = copy.copy(self)
        method.marginal = narrowed(self.marginal, window)
        return method

    def start(self, ids: int, realizations: np.ndarray) -> _State:
        field = start_field(ids, len(realizations), self.marginal.scores(realizations))
        return _State(field, stream_keys(self.seed, Stream.DRAW, realizations))

    def plan(self, block: Block) -> Weights:
        return solve(block.neighbours, self.models[0], dtype=np.float32)

    def draw(self, block: Block, plan: Weights, group: Group) -> None:
        draw_field(group.state.field, block, plan, self.noise(block, plan, group))

    def noise(self, block: Block, plan: Weights, group: Group) -> np.ndarray:
        return random_numbers(group.state.keys, block.cells, normal=True)

    def read(self, group: Group, first: int, values: np.ndarray) -> None:
        read_state(group.state.field, first, values)
        self.marginal.restore(values, group.realizations[first : first + len(values)])


class MarkovMethod(GaussianMethod):
    """Collocated cokriging under Markov model I (2.31), as an update of simple kriging."""

    def __init__(self, marginal: Marginal, model: Model, seed: int, secondary: Collocated) -> None:
        super().__init__(marginal, model, seed)
        self.correlation = float(secondary.correlation)
        self.secondary = np.ravel(secondary.on_grid).astype(np.float32)

    def plan(self, block: Block) -> Weights:
        plan, squared = super().plan(block), self.correlation**2
        kept = (1 - squared) / (1 - squared * (1 - plan.variance))
        return plan._replace(weights=plan.weights * kept[:, None], variance=plan.variance * kept)

    def noise(self, block: Block, plan: Weights, group: Group) -> np.ndarray:
        # The collocated value's weight is rho / (1 - rho²) times the cokriging variance.
        deviations = np.sqrt(plan.variance.ravel()[: len(block.cells)])
        pull = self.correlation / (1 - self.correlation**2) * deviations
        noise = super().noise(block, plan, group)
        noise += (pull * self.secondary[block.cells])[:, None, None]
        return noise


def start_field(ids: int, realizations: int, scores: np.ndarray) -> np.ndarray:
    """A state (ids, chunks, LANES) that begins with the scores (samples, realizations or 1)."""
    field = aligned((ids, realizations // LANES), np.float32, zeroed=True)
    field.reshape(ids, realizations)[: len(scores)] = scores
    return field


def draw_field(field: np.ndarray, block: Block, plan: Weights, noise: np.ndarray) -> None:
    """Each cell gets its kriged mean, plus noise (cells, chunks, LANES) times its deviation."""
    ids = block.neighbours.ids
    _draw_scores(field, block.ids, ids, plan.weights, np.sqrt(plan.variance), noise)


@kernel
def _draw_scores(
    field: np.ndarray,
    rows: np.ndarray,
    ids: np.ndarray,
    weights: np.ndarray,
    deviations: np.ndarray,
    noise: np.ndarray,
) -> None:
    chunks = field.shape[1]
    for i in range(len(rows)):
        batch, lane, first = i // LANES, i % LANES, 0
        # Four sums at once share each neighbour's id and weight, and do not wait for each other.
        while chunks - first > 1:
            a, b, c, d = first, first + 1, min(first + 2, chunks - 1), min(first + 3, chunks - 1)
            spread = deviations[batch, lane]
            sum_a, sum_b = load(noise, (i, a)) * spread, load(noise, (i, b)) * spread
            sum_c, sum_d = load(noise, (i, c)) * spread, load(noise, (i, d)) * spread
            for j in range(ids.shape[1]):
                near, weight = ids[i, j], weights[batch, j, lane]
                sum_a += load(field, (near, a)) * weight
                sum_b += load(field, (near, b)) * weight
                sum_c += load(field, (near, c)) * weight
                sum_d += load(field, (near, d)) * weight
            store(field, (rows[i], a), sum_a)
            store(field, (rows[i], b), sum_b)
            store(field, (rows[i], c), sum_c)
            store(field, (rows[i], d), sum_d)
            first += 4
        for chunk in range(first, chunks):
            total = load(noise, (i, chunk)) * deviations[batch, lane]
            for j in range(ids.shape[1]):
                total += load(field, (ids[i, j], chunk)) * weights[batch, j, lane]
            store(field, (rows[i], chunk), total)
