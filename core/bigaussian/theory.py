"""Direct and cross indicator variograms of a Gaussian field (Derakhshan and Deutsch, section 2).

Throughout, rho is the correlation of two normal scores, and p and q are the shares of the field
below two thresholds. Arguments broadcast against each other.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri, owens_t

from ..messages import InputError
from ..models import Model, Structure

_TINY = 1e-100
_POSA_RATIO = (-0.37, 2.46, -4.65, 0.123, 5.26)
_POSA_LIMIT = 3.0


def indicator_sill(p: ArrayLike, q: ArrayLike) -> np.ndarray:
    """The covariance of two indicators at one place."""
    return np.asarray(np.minimum(p, q) * (1 - np.maximum(p, q)))


def indicator_variogram(rho: ArrayLike, p: ArrayLike, q: ArrayLike | None = None) -> np.ndarray:
    """The variogram of a Gaussian field's indicators, where its scores correlate by `rho`.

    `p` and `q` are the shares below two thresholds; without `q` it is a direct variogram. It is
    the chance that one score is below both thresholds and the other is above both.

    The paper's integral is a sum of two of Owen's T functions, which stay exact as rho nears 1.
    """
    q = p if q is None else q
    (h, k), (rho, spread) = _scores(p, q), _correlation(rho)
    wedges = owens_t(h, (k - rho * h) / (h * spread)) + owens_t(k, (h - rho * k) / (k * spread))
    gamma = wedges + 0.5 * (h * k < 0) - np.abs(np.subtract(p, q)) / 2
    most = np.minimum(np.minimum(p, q), 1 - np.maximum(p, q))
    return np.where(rho == 1, 0.0, np.where(rho == -1, most, np.clip(gamma, 0.0, most)))


def indicator_covariance(rho: ArrayLike, p: ArrayLike, q: ArrayLike) -> np.ndarray:
    covariance = indicator_sill(p, q) - indicator_variogram(rho, p, q)
    return np.where(np.equal(rho, 0), 0.0, covariance)


def model_variograms(model: Model, proportions: ArrayLike, lags: ArrayLike) -> np.ndarray:
    """All (K, K, ...) variograms at lag vectors (..., 2 or 3), from a normal-score model."""
    model.require_bounded()
    rho = model.covariance(lags) / model.sill
    shares = np.reshape(proportions, (-1,) + (1,) * rho.ndim)
    return indicator_variogram(rho, shares[:, None], shares[None, :])


def slope_in_correlation(rho: ArrayLike, p: ArrayLike, q: ArrayLike) -> np.ndarray:
    """d gamma / d rho: minus the bivariate density. Times d rho / dh, it is the slope in h."""
    (h, k), (rho, spread) = _scores(p, q), _correlation(rho)
    exponent = -0.5 * (h**2 + ((k - rho * h) / spread) ** 2)
    return np.asarray(-np.exp(exponent) / (2 * np.pi * spread))


def slope_in_proportion(rho: ArrayLike, p: ArrayLike, q: ArrayLike) -> np.ndarray:
    """d gamma / dp with q held. At the kink p = q, it is the mean of the two sides."""
    (h, k), (rho, spread) = _scores(p, q), _correlation(rho)
    return np.asarray(np.heaviside(np.subtract(q, p), 0.5) - ndtr((k - rho * h) / spread))


def gaussian_correlation(gamma: ArrayLike, p: ArrayLike, q: ArrayLike | None = None) -> np.ndarray:
    """The rho that gives an indicator variogram this value, or -1 or 1 where none does."""
    q = p if q is None else q
    # Bisecting the angle, in which a direct variogram is nearly straight, resolves rho near 1.
    angle = np.full(np.broadcast(gamma, p, q).shape, np.pi / 2)
    for step in np.pi / 2.0 ** np.arange(2, 50):
        angle += np.where(indicator_variogram(np.cos(angle), p, q) < gamma, step, -step)
    return np.where(np.isnan(gamma), np.nan, np.cos(angle))


def journel_posa(p: float, model: Model) -> Model:
    """Two exponentials within about 10% of the direct variogram, beyond a tenth of the range.

    Journel and Posa (1990) derived it for one spherical structure without a nugget.
    """
    if model.nugget > 0 or [s.shape for s in model.continuous] != ["sph"]:
        raise InputError(
            "The Journel-Posa approximation needs one spherical structure and no nugget."
        )
    score = abs(float(ndtri(p)))
    if not score <= _POSA_LIMIT:
        raise InputError("The Journel-Posa approximation needs a proportion of 0.0014 to 0.9986.")
    (given,), ratio = model.continuous, float(np.polyval(_POSA_RATIO, score))
    sill, angles = p * (1 - p) / (1 + ratio), (given.azimuth, given.dip, given.rake)
    long = Structure("exp", ratio * sill, given.ranges, *angles)
    return Model((long, Structure("exp", sill, tuple(0.3 * r for r in given.ranges), *angles)))


def _scores(p: ArrayLike, q: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The thresholds' normal scores, kept finite and off 0, where the formulas have limits."""
    scores = [np.clip(ndtri(np.asarray(share, dtype=float)), -40, 40) for share in (p, q)]
    if any(np.isnan(score).any() for score in scores):
        raise InputError("A proportion must be a number from 0 to 1.")
    h, k = (np.where(score == 0, _TINY, score) for score in scores)
    return h, k


def _correlation(rho: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """It, with the deviation of one score given the other."""
    if (np.abs(rho) > 1 + 1e-9).any():
        raise InputError("A correlation must be a number from -1 to 1.")
    held = np.clip(np.asarray(rho, dtype=float), -1, 1)
    return held, np.maximum(np.sqrt((1 - held) * (1 + held)), _TINY)
