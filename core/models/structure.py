"""One structure of a nested variogram model."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..messages import InputError
from .shapes import SHAPES, correlation, matern_curve

EXPONENT_NAMES = {"mat": "nu", "sta": "alpha", "pow": "alpha"}
_EXPONENT_LIMITS = {"mat": (0.2, 20.0), "sta": (0.2, 2.0), "pow": (0.2, 1.99)}


def rotation(azimuth: float, dip: float = 0.0, rake: float = 0.0) -> np.ndarray:
    """The major, minor and third axes as rows, for GSLIB's three angles in degrees."""
    turn, tilt, roll = np.radians([azimuth, dip, rake])
    major = np.array([np.sin(turn) * np.cos(tilt), np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    level = np.array([-np.cos(turn), np.sin(turn), 0.0])
    upright = np.array([-np.sin(turn) * np.sin(tilt), -np.cos(turn) * np.sin(tilt), np.cos(tilt)])
    minor = np.cos(roll) * level + np.sin(roll) * upright
    return np.array([major, minor, np.cos(roll) * upright - np.sin(roll) * level])


@dataclass(frozen=True)
class Structure:
    """A shape with its sill, and its practical ranges in the order major, minor, vertical.

    A range that is left out equals the one before it. `exponent` is nu or alpha.
    """

    shape: str
    sill: float
    ranges: tuple[float, ...] = ()
    azimuth: float = 0.0
    dip: float = 0.0
    rake: float = 0.0
    exponent: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "ranges", tuple(float(length) for length in self.ranges))
        if self.shape not in SHAPES:
            raise InputError(
                "“{shape}” is not a structure. Use one of: {known}.",
                shape=self.shape,
                known=", ".join(SHAPES),
            )
        if not 0 <= self.sill < 1e150:
            raise InputError("A sill must be a finite number of at least 0.")
        if not all(math.isfinite(angle) for angle in (self.azimuth, self.dip, self.rake)):
            raise InputError("An angle must be a finite number of degrees.")
        if self.shape == "nug":
            if self.ranges or self.azimuth or self.dip or self.rake:
                raise InputError("A nugget has no range and no angle.")
        elif not (1 <= len(self.ranges) <= 3 and all(1e-15 < r < 1e31 for r in self.ranges)):
            raise InputError(
                "{shape} needs one to three positive ranges, as in {shape}(60, 30).",
                shape=self.shape,
            )
        self._check_exponent()

    def _check_exponent(self) -> None:
        if self.shape not in EXPONENT_NAMES:
            if self.exponent is not None:
                raise InputError("{shape} takes neither nu nor alpha.", shape=self.shape)
            return
        low, high = _EXPONENT_LIMITS[self.shape]
        if self.exponent is None or not low <= self.exponent <= high:
            raise InputError(
                "{shape} needs {name} from {low:g} to {high:g}, as in {shape}(60, {name}=1.5).",
                shape=self.shape,
                name=EXPONENT_NAMES[self.shape],
                low=low,
                high=high,
            )

    @property
    def axes(self) -> tuple[float, float, float]:
        """All three ranges."""
        major, minor, vertical = (*self.ranges, *self.ranges[-1:] * 2)[:3]
        return major, minor, vertical

    @property
    def curve(self) -> np.ndarray:
        """The table that a Matérn structure is read from; empty for the other shapes."""
        return matern_curve(self.exponent) if self.shape == "mat" else np.empty(0)

    def scaling(self, dimensions: int) -> np.ndarray:
        """The square matrix that turns a lag into one of length 1 at the range.

        In 2-D, a dipping structure is cut by the horizontal plane.
        """
        matrix = rotation(self.azimuth, self.dip, self.rake) / np.array(self.axes)[:, None]
        if dimensions == 3 or not (self.dip or self.rake):
            return np.ascontiguousarray(matrix[:dimensions, :dimensions])
        return np.asarray(np.linalg.qr(matrix[:, :2], mode="r"))

    def correlation(self, lags: np.ndarray) -> np.ndarray:
        """One minus the unit variogram, at lag vectors (..., 2 or 3)."""
        if self.shape == "nug":
            return np.asarray(~lags.any(axis=-1), dtype=float)
        scaled = lags @ self.scaling(lags.shape[-1]).T
        return self.correlation_at(np.sqrt(np.einsum("...i,...i->...", scaled, scaled)))

    def correlation_at(self, h: np.ndarray) -> np.ndarray:
        """The same, at lengths already divided by the range."""
        if self.shape == "nug":
            return np.asarray(h == 0, dtype=float)
        values = correlation(SHAPES.index(self.shape), h, self.exponent or 0.0, self.curve)
        return np.where(h == 0, 1.0, values) if self.exponent else np.asarray(values)
