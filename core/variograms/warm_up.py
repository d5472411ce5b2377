"""Compile this package's kernels by running tiny problems."""

import numpy as np

from ..samples import Samples
from . import Lags, experimental_variograms, fit_model, indicator_variograms, point_variogram_map


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 2))
    fit_model(Samples(points, points.sum(axis=1)))
    experimental_variograms(points, points[:, 0], Lags(0.2, 3))
    indicator_variograms(points, points[:, 0], [0.5], Lags(0.2, 3))
    point_variogram_map(points, points[:, 0], Lags(0.2, 3))
