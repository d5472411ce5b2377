"""Geostatistics on arrays: no files and no QGIS.

The names here are the library's public interface, and docs/library.md lists their public
parameters and members. Each is imported on first use, so that the models can be had without
loading numba.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

_SOURCES = {
    "messages": "DataWarning InputError",
    "samples": "Samples",
    "soft": "SoftData",
    "grid": "Grid",
    "models": "Coregionalization IndicatorModel Model SavedModel Structure",
    "search": "Neighbourhood",
    "distributions": "Histogram LocalDistributions Realizations back_transform decluster "
    "normal_scores",
    "variograms": "Direction Lags Variogram experimental_indicator_variograms "
    "experimental_variograms fit_indicator_model fit_model",
    "variograms.joint_likelihood": "fit_coregionalization",
    "bigaussian": "gaussian_correlation indicator_variogram",
    "kriging": "Estimate IndicatorEstimate Kriging LeaveOneOut krige krige_indicators",
    "kriging.joint": "Cokriging",
    "kriging.fitting": "fit_joint_indicator_model",
    "simulation": "Ensemble Simulation simulate_gaussian simulate_indicators",
    "simulation.ordered": "simulate_ordered",
    "methods.data": "Covariate Data Places",
    "methods.kriging": "KrigingMethod",
    "methods.cokriging": "CokrigingMethod",
    "methods.indicator": "IndicatorMethod",
    "methods.multigaussian": "MultiGaussianMethod",
    "methods.inverse_distance": "InverseDistanceMethod",
    "automatic": "AutomaticMap",
    "methods.validation": "cross_validate",
    "decisions": "multistep_connectivity",
}
_MODULE_OF = {name: module for module, names in _SOURCES.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
