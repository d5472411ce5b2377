"""Gaussian correlograms that reproduce given indicator variograms.

Inverting an indicator variogram lag by lag need not give a permissible correlogram (Kyriakidis,
Deutsch and Grant 1999). So the fit searches permissible models, and compares what they imply.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import leastsq
from scipy.special import expit, logit

from ..models import IndicatorModel, Model, Structure
from ..models.latent import LatentModel
from ..samples import Samples
from ..variograms import fit_indicator_model
from .theory import gaussian_correlation, indicator_variogram

# It keeps the smooth models that clean indicators ask for safe in single precision.
_LEAST_NUGGET = 1.5e-3
_LAGS = np.linspace(0.2, 1.15, 24) ** 2
_ROOTS = np.linspace(0, 1.2, 241)
# In the order of their cost to simulate. The first is taken that misses by this share of the sill.
_SHAPES = ("sph", "exp", "cub", "sta")
_CLOSE_ENOUGH = 0.004


def fit_latent_model(samples: Samples, thresholds: ArrayLike) -> LatentModel:
    """The latent model that matches the indicator variograms fitted to these samples."""
    return match_latent_model(fit_indicator_model(samples, thresholds), samples.dimensions)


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
    given = target.continuous
    if not given:
        return target
    scalings = [structure.scaling(dimensions) for structure in given]
    lags = np.vstack([np.kron(_LAGS[:, None], np.linalg.inv(each).T) for each in scalings])
    lengths = [np.linalg.norm(lags @ each.T, axis=1) for each in scalings]
    wanted = target.variogram(lags) / target.sill
    curve = indicator_variogram(1 - _ROOTS**2, p, p) / (p * (1 - p))
    nugget = 1 - float(gaussian_correlation(target.nugget / target.sill * p * (1 - p), p))
    count, sills = len(given), np.array([structure.sill for structure in given])
    start = np.r_[
        logit(np.clip(nugget, 0.01, 0.99)), 0.0, np.zeros(count), np.log(sills / sills[0])
    ]

    def unpack(free: np.ndarray, shape: str) -> tuple[float, list[Structure], np.ndarray]:
        """The nugget, the structures with their given ranges, and the factors on those."""
        free = free.clip(-12, 12)
        nugget = _LEAST_NUGGET + (1 - _LEAST_NUGGET) * float(expit(free[0]))
        exponent = 0.2 + 1.74 * float(expit(free[1] + 1)) if shape == "sta" else None
        shares = np.exp(free[2 + count :])
        structures = [
            replace(each, sill=sill)
            if each.shape == "hol"
            else replace(each, sill=sill, shape=shape, exponent=exponent)
            for each, sill in zip(given, ((1 - nugget) * shares / shares.sum()).tolist())
        ]
        return nugget, structures, np.exp(free[2 : 2 + count].clip(-3, 3))

    def errors(free: np.ndarray, shape: str) -> np.ndarray:
        _, structures, stretches = unpack(free, shape)
        parts = zip(structures, lengths, stretches)
        rho = sum(each.sill * each.correlation_at(h / stretch) for each, h, stretch in parts)
        # A slight pull to the start settles the parameters that change nothing.
        implied = np.interp(np.sqrt(1 - rho), _ROOTS, curve)
        return np.concatenate([implied - wanted, 1e-3 * (free - start)])

    fits = []
    for shape in _SHAPES:
        free, _, found, *_ = leastsq(errors, start, (shape,), full_output=True, ftol=1e-3)
        fits.append((float(np.sqrt(np.mean(found["fvec"] ** 2))), shape, free))
        if fits[-1][0] < _CLOSE_ENOUGH:
            break
    _, shape, free = min(fits, key=lambda fit: fit[0])
    nugget, structures, stretches = unpack(free, shape)
    stretched = (
        replace(each, ranges=tuple(stretch * length for length in each.ranges))
        for each, stretch in zip(structures, stretches)
    )
    return Model((Structure("nug", nugget), *stretched))
