"""Compiles the kernels of the automatic map."""

import numpy as np

from ..grid import Grid
from ..samples import Samples
from ..simulation.ensemble import Ensemble
from . import AutomaticMap, FittedMap, simulate
from .predictor import Patches


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 2))
    fitted = AutomaticMap().fit(Samples(points, points.sum(axis=1)))
    grid = Grid.covering(0, 0, 1, 1, 0.25)
    fitted.at(grid).exceedance(1.0)
    if isinstance(fitted, FittedMap):
        simulate(fitted, grid, Ensemble(2)).stack()
    # Noise is solved in single precision, and the smooth values above in double.
    AutomaticMap().fit(Samples(points, np.arange(12) % 2 + points[:, 0])).at(grid)
    patches = Patches(points)
    list(patches.of(patches.cover(points)))
