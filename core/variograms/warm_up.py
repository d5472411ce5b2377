"""Compiles this package's kernels."""

import numpy as np

from ..samples import Samples
from . import (
    Lags,
    experimental_indicator_variograms,
    experimental_variograms,
    fit_model,
    point_variogram_map,
)


def warm_up() -> None:
    points = np.random.default_rng(0).random((12, 2))
    fit_model(Samples(points, points.sum(axis=1)))
    experimental_variograms(points, points[:, 0], Lags(0.2, 3))
    experimental_indicator_variograms(points, points[:, 0], [0.5], Lags(0.2, 3))
    point_variogram_map(points, points[:, 0], Lags(0.2, 3))
