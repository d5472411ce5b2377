"""Experimental variograms, and the models fitted to samples."""

from .evidence import drift_residuals
from .experimental import (
    Estimator,
    Variogram,
    cross_variograms,
    experimental_indicator_variograms,
    experimental_variograms,
)
from .fitting import fit_model
from .gridded import grid_indicator_variograms, grid_transitions, grid_variograms
from .indicator_fitting import fit_indicator_model
from .lags import Direction, Lags
from .maps import VariogramMap, fit_map, grid_variogram_map, point_variogram_map

__all__ = [
    "Direction",
    "Estimator",
    "Lags",
    "Variogram",
    "VariogramMap",
    "cross_variograms",
    "drift_residuals",
    "experimental_indicator_variograms",
    "experimental_variograms",
    "fit_indicator_model",
    "fit_map",
    "fit_model",
    "grid_indicator_variograms",
    "grid_transitions",
    "grid_variogram_map",
    "grid_variograms",
    "point_variogram_map",
]
