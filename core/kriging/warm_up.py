"""Compiles the kernels of the search, the solver and kriging."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..models import IndicatorModel, JointIndicatorModel
from ..samples import Samples
from ..search import Neighbourhood
from . import krige, krige_indicators


def warm_up() -> None:
    samples = Samples([[0, 0], [1, 0], [0, 1]], [1, 2, 3])
    model = IndicatorModel([2], [0.5], "sph(3)")
    for count in (2, 0):
        krige_indicators(samples, np.ones((1, 2)), model, Neighbourhood(count))
    krige_indicators(samples, Grid.covering(0, 0, 1, 1, 0.05), model)
    many = Samples(np.indices((20, 20)).reshape(2, -1).T, np.arange(400))
    krige(many, np.ones((1, 2)), model.models[0], Neighbourhood(smooth=True))
    joint = JointIndicatorModel("full", model.thresholds, model.proportions, gaussian=model.models)
    krige_indicators(samples, np.ones((1, 2)), joint)
