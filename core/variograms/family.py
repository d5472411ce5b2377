"""The models that an automatic fit searches, as smooth functions of a parameter vector.

Lengths are in units of the samples' diagonal, and sills in units of their variance. A structure's
ellipsoid is the exponential of a symmetric matrix. Unlike a ratio and an angle, its entries are
unconstrained and stay meaningful at isotropy.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ..models import Model, Structure
from ..models.structure import rotation

SPHERICAL = Structure("sph", 1.0, (1.0,))
EXPONENTIAL = Structure("exp", 1.0, (1.0,))
MATERN = Structure("mat", 1.0, (1.0,), exponent=1.5)
GAUSSIAN = Structure("gau", 1.0, (1.0,))

# Positions in the parameter vector. SILL is a logarithm. NUGGET and SHARE, the first structure's
# part of the rest, are logits. The second structure's geometry is relative to the first's.
SILL, NUGGET, SHARE = 0, 1, 2
FIRST, SECOND = slice(3, 9), slice(9, 15)
RANGE, PLAN, VERTICAL, SECOND_RANGE = 3, slice(4, 6), 6, 9

# Prior mean and deviation, lower and upper bound.
_TABLE = np.array(
    [
        [0.0, 1.0, -6.0, 6.0],  # sill
        [-2.0, 1.5, -9.2, 4.0],  # nugget: at least 1e-4 of the sill, which keeps kriging stable
        [-0.5, 1.0, -4.0, 4.0],  # share
        [-1.5, 1.2, -14.0, 1.0],  # log of the horizontal ranges' geometric mean
        *[[0.0, 0.7, -2.5, 2.5]] * 2,  # log(major / minor) times cos and sin of twice the angle
        [-0.7, 2.0, -14.0, 4.0],  # log(vertical / horizontal range)
        *[[0.0, 0.5, -3.0, 3.0]] * 2,  # tilt
        [1.4, 0.8, 0.4, 5.0],  # the second structure, in the same order
        *[[0.0, 0.4, -1.5, 1.5]] * 3,
        *[[0.0, 0.2, -1.0, 1.0]] * 2,
    ]
)
LOWER, UPPER = _TABLE[:, 2:].T

_BASIS = np.array(
    [
        np.eye(3),
        [[0.5, 0, 0], [0, -0.5, 0], [0, 0, 0]],
        [[0, 0.5, 0], [0.5, 0, 0], [0, 0, 0]],
        [[0, 0, 0], [0, 0, 0], [0, 0, 1]],
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
    ]
).reshape(6, 9)
_STEP = 1e-6

Slopes = Callable[[np.ndarray], np.ndarray]
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]


def lag_products(separations: np.ndarray) -> np.ndarray:
    """The products (d * d, lag) of the lags' components, in which squared lengths are linear."""
    components = np.ascontiguousarray(separations.T)
    return (components[:, None] * components[None, :]).reshape(-1, len(separations))


@dataclass(frozen=True)
class Family:
    """A nugget and one or two structures of the given shapes."""

    shapes: tuple[Structure, ...]
    dimensions: int
    anisotropic: bool = False
    tilted: bool = False

    @property
    def free(self) -> np.ndarray:
        """Which parameters the family uses."""
        geometry = [True, *[self.anisotropic] * 2, self.dimensions == 3, *[self.tilted] * 2]
        nested = len(self.shapes) == 2
        return np.array([True, True, nested, *geometry, *[nested and g for g in geometry]])

    def correlation(
        self, parameters: np.ndarray, products: np.ndarray
    ) -> tuple[np.ndarray, Slopes]:
        """The correlation at non-zero lags, and the map of slopes by it to slopes by parameter."""
        nugget, shares = self._shares(parameters)
        parts = [
            self._structure(shape, geometry, products)
            for shape, geometry in zip(self.shapes, self._geometries(parameters))
        ]

        def slopes(by_correlation: np.ndarray) -> np.ndarray:
            result = np.zeros(len(parameters))
            by_share = np.array([by_correlation @ values for values, _ in parts])
            result[NUGGET] = -nugget * (by_share @ shares)
            result[FIRST] = shares[0] * parts[0][1](by_correlation)
            if len(parts) == 2:
                result[SHARE] = (by_share[0] - by_share[1]) * shares.prod() / (1 - nugget)
                result[SECOND] = shares[1] * parts[1][1](by_correlation)
                result[FIRST] += result[SECOND]
            return result

        total = sum(share * values for share, (values, _) in zip(shares, parts))
        return np.asarray(total), slopes

    def model(self, parameters: np.ndarray, length: float, variance: float) -> Model:
        """The model in the data's units."""
        nugget, shares = self._shares(parameters)
        sill = variance * math.exp(parameters[SILL])
        structures = [Structure("nug", nugget * sill)]
        for shape, share, geometry in zip(self.shapes, shares, self._geometries(parameters)):
            ranges, angles = self._ellipsoid(geometry)
            lengths = tuple(length * each for each in ranges)
            structures.append(
                Structure(shape.shape, float(share * sill), lengths, *angles, shape.exponent)
            )
        return Model(tuple(structures))

    def _shares(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        nugget, share = expit(parameters[[NUGGET, SHARE]])
        split = np.array([share, 1 - share] if len(self.shapes) == 2 else [1.0])
        return float(nugget), (1 - nugget) * split

    def _geometries(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        used = parameters * self.free
        return used[FIRST], used[FIRST] + used[SECOND]

    def _structure(
        self, shape: Structure, geometry: np.ndarray, products: np.ndarray
    ) -> tuple[np.ndarray, Slopes]:
        size = self.dimensions
        logs, axes = np.linalg.eigh((geometry @ _BASIS).reshape(3, 3)[:size, :size])
        metric = (axes * np.exp(-2 * logs)) @ axes.T
        squared = np.maximum(metric.ravel() @ products, 1e-24)
        lengths = np.sqrt(squared)
        values = shape.correlation_at(lengths)

        def slopes(by_correlation: np.ndarray) -> np.ndarray:
            rise = shape.correlation_at(lengths * (1 + _STEP / 2)) - values
            by_metric = (products @ (by_correlation * rise / squared)).reshape(size, size) / _STEP
            # The derivative of a matrix exponential, by the Daleckii-Krein formula.
            gaps = np.maximum(np.abs(logs[:, None] - logs), 1e-12)
            divided = -2 * np.exp(-logs[:, None] - logs) * np.sinh(gaps) / gaps
            by_matrix = np.zeros((3, 3))
            by_matrix[:size, :size] = axes @ (axes.T @ by_metric @ axes * divided) @ axes.T
            return _BASIS @ by_matrix.ravel()

        return values, slopes

    def _ellipsoid(self, geometry: np.ndarray) -> tuple[list[float], tuple[float, float, float]]:
        """The ranges, and GSLIB's three angles."""
        if self.tilted:
            logs, axes = np.linalg.eigh((geometry @ _BASIS).reshape(3, 3))
            major, minor = axes[:, 2] * math.copysign(1, axes[0, 2]), axes[:, 1]
            azimuth = math.degrees(math.atan2(major[0], major[1]))
            dip = math.degrees(math.atan2(major[2], math.hypot(major[0], major[1])))
            _, level, upright = rotation(azimuth, dip)
            rake = (math.degrees(math.atan2(minor @ upright, minor @ level)) + 90) % 180 - 90
            return np.exp(logs[::-1]).tolist(), (azimuth, dip, rake)
        mean, cosine, sine, vertical = geometry[:4]
        half = math.hypot(cosine, sine) / 2
        ranges = np.exp([mean + half, mean - half, mean + vertical]).tolist()
        azimuth = (90 - math.degrees(math.atan2(sine, cosine)) / 2) % 180 if half else 0.0
        count = 3 if self.dimensions == 3 and (half or vertical) else 2 if half else 1
        return ranges[:count], (azimuth, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Prior:
    """Independent normal beliefs about the parameters. They settle what the data leave open."""

    means: np.ndarray
    deviations: np.ndarray

    def penalty(self, parameters: np.ndarray, free: np.ndarray) -> tuple[float, np.ndarray]:
        """-2 log density, and its slopes."""
        scores = free * (parameters - self.means) / self.deviations
        return float(scores @ scores), 2 * scores / self.deviations


VAGUE = Prior(_TABLE[:, 0], _TABLE[:, 1])


def minimise(
    objective: Objective, start: np.ndarray, free: np.ndarray, tolerance: float = 0.02
) -> tuple[float, np.ndarray]:
    """The least value over the free parameters within their bounds, and where it lies."""
    parameters = start.clip(LOWER, UPPER)

    def restricted(point: np.ndarray) -> tuple[float, np.ndarray]:
        parameters[free] = point
        value, slopes = objective(parameters)
        return value, slopes[free]

    bounds = list(zip(LOWER[free], UPPER[free]))
    value, parameters[free] = descend(restricted, parameters[free], bounds, tolerance)
    return value, parameters


def descend(
    objective: Objective, start: np.ndarray, bounds: list[tuple[float, float]], tolerance: float
) -> tuple[float, np.ndarray]:
    """L-BFGS-B, until a step gains less than `tolerance`."""
    # SciPy's test is relative to the value. An offset far above any deviance makes it absolute.
    offset = 1e7 * tolerance
    # Within bounds, its first step is the whole gradient: shrink that to a modest move.
    first_value, first_slopes = objective(start)
    scale = math.sqrt(0.4 / max(float(np.linalg.norm(first_slopes)), 1.0))

    def scaled(move: np.ndarray) -> tuple[float, np.ndarray]:
        value, slopes = (
            objective(start + scale * move) if move.any() else (first_value, first_slopes)
        )
        return value - first_value + offset, slopes * scale

    limits = (np.array(bounds) - start[:, None]) / scale
    options = {"ftol": 1e-7, "gtol": 1e-9, "maxfun": 60, "maxls": 6}
    found = minimize(
        scaled, np.zeros(len(start)), jac=True, method="L-BFGS-B", bounds=limits, options=options
    )
    return float(found.fun - offset + first_value), start + scale * found.x
