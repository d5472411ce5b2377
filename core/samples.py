"""Point samples of one variable."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .checks import as_numbers, as_points
from .messages import InputError


@dataclass(frozen=True, eq=False, init=False)
class Samples:
    """Coordinates (n, 2 or 3), values (n,) and declustering weights (n,), which sum to 1."""

    coordinates: np.ndarray
    values: np.ndarray
    weights: np.ndarray

    def __init__(
        self, coordinates: ArrayLike, values: ArrayLike, weights: ArrayLike | None = None
    ) -> None:
        points = as_points(coordinates)
        numbers = np.ascontiguousarray(as_numbers(values))
        shares = np.ones(len(points)) if weights is None else as_numbers(weights)
        if len(points) == 0:
            raise InputError("There are no samples.")
        if numbers.shape != (len(points),) or shares.shape != (len(points),):
            raise InputError(
                "Each of the {count} points needs one value and one weight.", count=len(points)
            )
        if not np.isfinite(numbers).all():
            raise InputError("Some values are missing or infinite. Leave those samples out.")
        if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.sum() > 0):
            raise InputError("Weights must be numbers of at least 0, and not all 0.")
        object.__setattr__(self, "coordinates", points)
        object.__setattr__(self, "values", numbers)
        object.__setattr__(self, "weights", shares / shares.sum())

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dimensions(self) -> int:
        return int(self.coordinates.shape[1])

    @property
    def mean(self) -> float:
        """The weighted mean."""
        return float(self.weights @ self.values)

    @property
    def variance(self) -> float:
        """The weighted variance."""
        return float(self.weights @ (self.values - self.mean) ** 2)

    def proportions(self, thresholds: ArrayLike) -> np.ndarray:
        """The weighted share of the values that are at most each threshold."""
        limits = as_numbers(thresholds).ravel()
        below = np.array([self.weights[self.values <= limit].sum() for limit in limits])
        return np.where(limits >= self.values.max(), 1.0, np.minimum(below, 1.0))

    def with_values(self, values: ArrayLike) -> Samples:
        return Samples(self.coordinates, values, self.weights)

    def with_weights(self, weights: ArrayLike) -> Samples:
        return Samples(self.coordinates, self.values, weights)

    def subset(self, rows: np.ndarray) -> Samples:
        """The samples at these indices, or where this boolean array is true."""
        return Samples(self.coordinates[rows], self.values[rows], self.weights[rows])
