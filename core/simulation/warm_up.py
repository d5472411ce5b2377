"""Compiles the kernels of simulation."""

from __future__ import annotations

import numpy as np

from ..distributions import Histogram
from ..grid import Grid
from ..models import CategoryModel, IndicatorModel, LatentModel, Model
from ..samples import Samples
from ..soft import SoftData
from . import Ensemble, simulate_categories, simulate_gaussian, simulate_indicators
from .ordered import simulate_ordered
from .pfield import LocalQuantiles


def warm_up() -> None:
    samples = Samples([[0, 0], [1, 0], [0, 1]], [1, 2, 3])
    grid, histogram, one = Grid.covering(0, 0, 3, 3, 1), Histogram.of(samples), Ensemble(1)
    model = Model.parse("sph(3)")
    simulate_gaussian(samples, grid, model, ensemble=one).stack()
    indicators = IndicatorModel([2], [0.5], model)
    simulate_indicators(samples, grid, indicators, ensemble=one, histogram=histogram).stack()
    simulate_categories(samples, grid, CategoryModel("abc", [1, 1, 1], model), ensemble=one).stack()
    latent, soft = LatentModel([2], [0.5], model), SoftData.intervals([[1, 1]], 1.2, 2.6)
    values = simulate_ordered(None, grid, latent, ensemble=one, histogram=histogram, soft=soft)
    LocalQuantiles(latent.thresholds, histogram).at(np.full((1, *grid.shape), 0.5), values.stack())
