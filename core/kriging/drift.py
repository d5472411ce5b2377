"""The terms of a drift: powers of the coordinates, and covariates."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from ..messages import InputError
from ..solver.weights import POINT, Support
from ..sphere import on_sphere
from .regression import Classes


class Drift:
    """Terms of about unit size, without the constant. `covariates` is (n, count)."""

    def __init__(self, coordinates: np.ndarray, degree: int, covariates: np.ndarray) -> None:
        if degree not in (0, 1, 2):
            raise InputError("The trend's degree must be 0, 1 or 2, not {degree}.", degree=degree)
        axes = range(coordinates.shape[1])
        self.products = [
            list(product)
            for power in range(1, degree + 1)
            for product in combinations_with_replacement(axes, power)
        ]
        if degree == 2 and on_sphere(coordinates):
            self.products.pop()  # the three squares sum to a constant
        known = np.hstack([coordinates, covariates])
        self.centre, spread = known.mean(axis=0), known.std(axis=0)
        self.spread = np.where(spread > 1e-13 * np.abs(self.centre), spread, np.inf)
        self.at_samples = self.terms(coordinates, covariates)

        design = np.column_stack([np.ones(len(coordinates)), self.at_samples])
        strengths = np.linalg.svd(design, compute_uv=False)
        if len(strengths) < design.shape[1] or strengths[-1] < 1e-6 * strengths[0]:
            raise InputError(
                "The samples cannot resolve the drift: they are too few or lie on one line, or a "
                "covariate is constant or repeats another. Use fewer terms, or ordinary kriging."
            )

    def terms(
        self, points: np.ndarray, covariates: np.ndarray, support: Support = POINT
    ) -> np.ndarray:
        """(n, terms), averaged over the support."""
        dimensions = points.shape[1]
        scaled = (np.hstack([points, covariates]) - self.centre) / self.spread
        offsets = support.points[:, :dimensions] / self.spread[:dimensions]
        # A support is symmetric, so only the squares gain from being averaged over it.
        powers = [
            scaled[:, product].prod(axis=1)
            + support.points[:, 3] @ offsets[:, product].prod(axis=1)
            for product in self.products
        ]
        return np.column_stack([*powers, scaled[:, dimensions:]])


class Terms:
    """A kriging's whole drift: that of numbers, if any, and then the classes of each layer."""

    def __init__(
        self,
        drift: Drift | None,
        codes: np.ndarray,
        values: np.ndarray,
        sill: float,
        support: Support,
    ) -> None:
        self.drift, self._codes, self._support = drift, codes, support
        self.classes = [Classes(layer, values, sill) for layer in codes]
        self.any = drift is not None or bool(self.classes)

    def at_samples(self) -> tuple[np.ndarray, np.ndarray]:
        """(n, terms), and the precision of each coefficient's prior."""
        terms = [] if self.drift is None else [self.drift.at_samples]
        precisions = [np.zeros(each.shape[1]) for each in terms]
        for classes, layer in zip(self.classes, self._codes):
            terms.append(classes.terms(layer)[0])
            precisions.append(np.full(len(classes.codes), 1 / classes.variance))
        return np.hstack(terms), np.concatenate(precisions)

    def at(self, points: np.ndarray, covariates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(points, terms), and the variance that classes without samples add."""
        numbers, codes = np.hsplit(covariates, [covariates.shape[1] - len(self.classes)])
        terms = [] if self.drift is None else [self.drift.terms(points, numbers, self._support)]
        unsampled = np.zeros(len(points))
        for classes, layer in zip(self.classes, codes.T):
            own, variance = classes.terms(layer)
            terms.append(own)
            unsampled += variance
        return np.hstack(terms), unsampled
