"""Each structure's correlation as a function of the lag divided by the range.

The formulas serve NumPy arrays and the solver's lanes alike, so they use only arithmetic and the
functions of `elementary`.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np

from ..elementary import exp, floor, log, maximum, minimum, sin, take

SHAPES = ("nug", "sph", "exp", "gau", "cub", "mat", "sta", "hol", "pow")
NUGGET, SPHERICAL, EXPONENTIAL, GAUSSIAN, CUBIC, MATERN, STABLE, HOLE, POWER = range(len(SHAPES))

# The Matérn curve is tabulated at even steps of log(lag), where it is smooth for every nu.
CURVE_START, CURVE_STEP, CURVE_SIZE = -24.0, 1 / 128, 3840


def interpolate(table: Any, position: Any) -> Any:
    """The cubic through the four entries around a fractional index, held within the table."""
    position = minimum(maximum(position, 1.0), len(table) - 3.0)
    index = floor(position)
    t = position - index
    outer = take(table, index + 2.0) * (t + 1.0) - take(table, index - 1.0) * (t - 2.0)
    inner = take(table, index) * (t - 1.0) - take(table, index + 1.0) * t
    return outer * t * (t - 1.0) * (1 / 6) + inner * (t + 1.0) * (t - 2.0) * 0.5


def correlation(shape: int, h: Any, exponent: float, curve: Any) -> Any:
    """One minus the unit variogram, for any shape but the nugget. `curve` is the Matérn table."""
    if shape == SPHERICAL:
        t = minimum(h, 1.0)
        return 1.0 - t * (1.5 - 0.5 * t * t)
    if shape == EXPONENTIAL:
        return exp(-3.0 * h)
    if shape == GAUSSIAN:
        return exp(-3.0 * h * h)
    if shape == CUBIC:
        t = minimum(h, 1.0)
        return 1.0 - t * t * (7.0 - t * (8.75 - t * t * (3.5 - 0.75 * t * t)))
    h = maximum(h, 1e-30)
    if shape == HOLE:
        return sin(math.pi * h) / (math.pi * h)
    if shape == MATERN:
        return interpolate(curve, (log(h) - CURVE_START) * (1 / CURVE_STEP))
    power = exp(exponent * log(h))
    return exp(-3.0 * power) if shape == STABLE else 1.0 - power


@lru_cache(maxsize=32)
def matern_curve(nu: float) -> np.ndarray:
    """The Matérn correlation, scaled to fall to exp(-3) at the range as `exp` and `gau` do.

    It is summed as a gamma mixture of Gaussian curves, which needs no Bessel function.
    """
    log_scales = np.arange(-min(28.0 / nu, 70.0) - 3, 5.0, 0.25 / max(1.0, math.sqrt(nu)))
    shares = np.exp(nu * log_scales - np.exp(log_scales))
    shares /= shares.sum()
    rates = np.exp(-log_scales) / 4

    low, high = 1e-3, 100.0
    for _ in range(60):
        middle = (low + high) / 2
        reached = shares @ np.exp(-rates * middle**2) < math.exp(-3)
        low, high = (low, middle) if reached else (middle, high)
    lags = low * np.exp(CURVE_START + CURVE_STEP * np.arange(CURVE_SIZE))
    return np.exp(-np.outer(lags**2, rates)) @ shares
