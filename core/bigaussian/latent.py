"""Gaussian correlograms that reproduce given indicator variograms.

Inverting an indicator variogram lag by lag need not give a permissible correlogram (Kyriakidis,
Deutsch and Grant 1999). So the fit searches permissible models, and compares what they imply.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq

from ..models import IndicatorModel, LatentModel, Model, Structure
from ..models.model import MAX_STRUCTURES
from .theory import indicator_variogram

# It keeps the smooth models that clean indicators ask for safe in single precision.
_LEAST_NUGGET = 1.5e-3
_LAGS = np.linspace(0.2, 1.15, 24) ** 2
_ROOTS = np.linspace(0, 1.2, 241)
# What a structure may become, cheapest to simulate first, and the error that ends the search.
_SHAPES = (("sph",), ("cub",), ("exp",), ("sph", "cub"), ("cub", "sph"), ("exp", "cub"))
_CLOSE_ENOUGH = 0.006


def match_latent_model(model: IndicatorModel, dimensions: int = 2) -> LatentModel:
    """Each structure keeps its anisotropy, and changes its shape, range and sill."""
    cases = zip(model.models, model.proportions, model.varies)
    matched = [_match(each, p, dimensions) if varies else each for each, p, varies in cases]
    return LatentModel(model.thresholds, model.proportions, matched)


def latent_variograms(model: LatentModel, lags: ArrayLike) -> np.ndarray:
    """The indicator variograms (K, ...) of the latent fields, at lag vectors (..., 2 or 3)."""
    pairs = zip(model.models, model.proportions)
    return np.array([indicator_variogram(each.covariance(lags), p, p) for each, p in pairs])


def _match(target: Model, p: float, dimensions: int) -> Model:
    if not target.continuous:
        return target
    fits = []
    for shapes in _SHAPES:
        if len(shapes) * len(target.continuous) < MAX_STRUCTURES:
            fits.append(_fit(target, p, dimensions, shapes))
            if fits[-1][0] < _CLOSE_ENOUGH:
                break
    best = min(error for error, _ in fits)
    return next(model for error, model in fits if error < best + _CLOSE_ENOUGH / 2)


def _fit(target: Model, p: float, dimensions: int, shapes: tuple[str, ...]) -> tuple[float, Model]:
    """The error as a share of the sill, and the model with these shapes for each structure."""
    bases = [
        each if each.shape == "hol" else replace(each, shape=shape, exponent=None)
        for each in target.continuous
        for shape in shapes
    ]
    axes = (np.linalg.inv(each.scaling(dimensions)).T for each in target.continuous)
    lags = np.vstack([np.kron(_LAGS[:, None], each) for each in axes])
    lengths = [np.linalg.norm(lags @ each.scaling(dimensions).T, axis=1) for each in bases]
    wanted = target.variogram(lags) / target.sill
    curve = indicator_variogram(1 - _ROOTS**2, p, p) / (p * (1 - p))
    # The parameters are logarithms: of the nugget, the other sills, and factors on the ranges.
    nugget = np.interp(target.nugget / target.sill, curve, _ROOTS) ** 2
    sills = [max(nugget, 0.01), *(each.sill / target.sill / len(shapes) for each in bases)]
    start = np.log([*sills, *[1.0, 0.5][: len(shapes)] * len(target.continuous)]).clip(-12, 12)

    def unpack(free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sills = np.exp(free[: -len(bases)].clip(-12, 12))
        sills *= (1 - _LEAST_NUGGET) / sills.sum()
        return sills[1:], np.exp(free[-len(bases) :].clip(-3, 3))

    def errors(free: np.ndarray) -> np.ndarray:
        parts = zip(bases, lengths, *unpack(free))
        rho = sum(sill * each.correlation_at(h / stretch) for each, h, sill, stretch in parts)
        implied = np.interp(np.sqrt(1 - rho), _ROOTS, curve)
        # A slight pull to the start settles the parameters that change nothing.
        return np.concatenate([implied - wanted, 1e-3 * (free - start)])

    free = leastsq(errors, start, full_output=True, ftol=1e-3)[0]
    structures = [
        replace(each, sill=float(sill), ranges=tuple(stretch * np.array(each.ranges)))
        for each, sill, stretch in zip(bases, *unpack(free))
    ]
    rest = Structure("nug", 1 - sum(each.sill for each in structures))
    return float(np.sqrt(np.mean(errors(free) ** 2))), Model((rest, *structures))
