"""Compiles the kernels of multivariate simulation."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..models import Coregionalization
from ..simulation import Ensemble
from . import CorrelatedResiduals, LmcSimulation, Variable


def warm_up() -> None:
    grid, pair, one = Grid.covering(0, 0, 3, 3, 1), [Variable()] * 2, Ensemble(1)
    model = Coregionalization("sph(3)", [np.eye(2)])
    LmcSimulation(pair, model, grid, ensemble=one).stack()
    CorrelatedResiduals(pair, model.models, model.sill, grid, ensemble=one, local=True)
