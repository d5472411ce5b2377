"""Compiles the kernels of ordered and p-field simulation."""

from __future__ import annotations

import numpy as np

from ..distributions import Histogram
from ..grid import Grid
from ..models.latent import LatentModel
from ..simulation import Ensemble
from ..simulation.ordered import simulate_ordered
from ..simulation.pfield import LocalQuantiles
from ..soft import SoftData


def warm_up() -> None:
    grid, histogram = Grid.covering(0, 0, 3, 3, 1), Histogram(np.arange(2.0), np.arange(2.0))
    model, soft = LatentModel([0.5], [0.5], "sph(3)"), SoftData.intervals([[1, 1]], 0.2, 0.6)
    scores = simulate_ordered(None, grid, model, histogram, ensemble=Ensemble(1), soft=soft).stack()
    LocalQuantiles(model.thresholds, histogram).at(np.full((1, *grid.shape), 0.5), scores)
