"""Compiles the kernels of simulation."""

from __future__ import annotations

from ..distributions import Histogram
from ..grid import Grid
from ..models import CategoryModel, IndicatorModel, Model
from ..samples import Samples
from . import Ensemble, simulate_categories, simulate_gaussian, simulate_indicators


def warm_up() -> None:
    samples = Samples([[0, 0], [1, 0], [0, 1]], [1, 2, 3])
    grid, histogram, one = Grid.covering(0, 0, 3, 3, 1), Histogram.of(samples), Ensemble(1)
    model = Model.parse("sph(3)")
    simulate_gaussian(samples, grid, model, ensemble=one).stack()
    indicators = IndicatorModel([2], [0.5], model)
    simulate_indicators(samples, grid, indicators, histogram, ensemble=one).stack()
    simulate_categories(samples, grid, CategoryModel("abc", [1, 1, 1], model), ensemble=one).stack()
