"""How a histogram continues beyond the lowest and the highest sample."""

from __future__ import annotations

import numpy as np

from ..messages import InputError

TAILS = ("exponential", "linear", "hyperbolic")

_KNOTS = 12
_OUTERMOST = 10
_DEFAULT_REACH = 3.0  # in tail scales
_HYPERBOLIC_POWER = 1.5  # the heaviest tail that Deutsch and Journel (1998) recommend
_HYPERBOLIC_REACH = 10.0  # in multiples of the highest sample


def upper_tail(
    values: np.ndarray, bound: float | None, shape: str
) -> tuple[np.ndarray, np.ndarray]:
    """Knots above the distinct ascending `values`, and the share of the tail beyond each."""
    top, scale = values[-1], _tail_scale(values)
    if shape == "hyperbolic" and top <= 0:
        raise InputError("A hyperbolic tail needs positive values. Choose another tail.")
    if bound is None:
        bound = top * _HYPERBOLIC_REACH if shape == "hyperbolic" else top + _DEFAULT_REACH * scale
        if top <= 0:
            bound = min(bound, 0.0)
    if shape == "linear" or bound == top or scale == 0:
        return np.array([bound]), np.zeros(1)
    # Evenly spaced on the axis along which the tail decays, up to where nothing is left of it.
    if shape == "hyperbolic":
        decay = np.linspace(0, min(np.log(bound / top) * _HYPERBOLIC_POWER, 12.0), _KNOTS)
        knots = top * np.exp(decay / _HYPERBOLIC_POWER)
    else:
        decay = np.linspace(0, min((bound - top) / scale, 8.0), _KNOTS)
        knots = top + scale * decay
    beyond = 1 - np.expm1(-decay) / np.expm1(-decay[-1])
    return np.minimum(knots[1:], bound), beyond[1:]


def lower_tail(
    values: np.ndarray, bound: float | None, shape: str
) -> tuple[np.ndarray, np.ndarray]:
    """Knots below the distinct ascending `values`, and the share of the tail below each."""
    knots, beyond = upper_tail(
        -values[::-1],
        None if bound is None else -bound,
        "exponential" if shape == "hyperbolic" else shape,
    )
    return 0.0 - knots[::-1], beyond[::-1]


def _tail_scale(values: np.ndarray) -> float:
    """The mean excess of an exponential tail, from the gaps between the highest values.

    The i-th gap from the top, times i, estimates it; their median ignores one wild sample.
    """
    gaps = np.diff(values[-_OUTERMOST - 1 :])[::-1][: max(1, len(values) // 3)]
    if len(gaps) == 0:
        return 0.0
    return float(np.median(gaps * np.arange(1, len(gaps) + 1)))
