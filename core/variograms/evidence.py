"""What the samples say about a model: the likelihood, and the experimental variogram."""

from __future__ import annotations

import copy
import math
from typing import Callable

import numpy as np

from ..messages import InputError
from .family import SILL, Family
from .layout import Layout, snapped

# An error of a fifth of the variance in one bin costs about one unit of deviance.
_CURVE_WEIGHT = 25.0
_FEWEST_FOR_ANISOTROPY = 25


class Evidence:
    """The misfit of models to one variable, less its drift, at the places of a layout.

    The likelihood rules the short lags, on which kriging depends. It hardly tells a long range
    with a high sill from a shorter one with a lower sill, so the variogram has a small say too.
    `log_sill`, relative to the variance, is None unless the `sill` is known.
    """

    def __init__(
        self,
        layout: Layout,
        values: np.ndarray,
        drift: np.ndarray | None = None,
        sill: float | None = None,
    ) -> None:
        self.layout, self._given = layout, (values, drift, sill)
        values, drift = values[layout.pool], None if drift is None else drift[layout.pool]
        residuals = drift_residuals(values, drift)
        # A rare extreme that the likelihood does not see must not set the scale.
        residuals = residuals.clip(residuals[layout.rows].min(), residuals[layout.rows].max())
        self.variance = float(residuals.var())
        if self.variance <= 1e-20 * values[layout.rows].var():
            raise InputError(
                "The drift explains the values exactly, which leaves no variogram to fit. "
                "Use fewer drift terms, or more samples."
            )
        self.log_sill = None
        if sill is not None:
            # A sill far from the variance is in other units, and asks for the shape alone.
            ratio = sill / self.variance
            self.log_sill = round(math.log(ratio), 6) if 0.5 < ratio < 2 else 0.0
        self._terms = _drift_basis(None if drift is None else drift[layout.rows], len(layout.rows))
        self._observe(snapped(residuals / math.sqrt(self.variance)))

    def across_lines(self) -> Evidence | None:
        """That of the layout's rows `across`, if they have enough to say."""
        (values, drift, sill), layout = self._given, self.layout
        if layout.across is None or len(layout.across) < _FEWEST_FOR_ANISOTROPY:
            return None
        rows = layout.pool[layout.across]
        try:
            thinned = Layout(layout.coordinates[rows], values[rows])
            thinned.held[:], thinned.across = False, None
            return Evidence(thinned, values[rows], None if drift is None else drift[rows], sill)
        except InputError:
            return None  # they all have one value, or the drift explains them

    def recoded(self, code: Callable[[np.ndarray], np.ndarray]) -> Evidence:
        """The evidence of a transform of the residuals, with the same places and drift."""
        other, scores = copy.copy(self), code(self._scores)
        other._observe(scores / scores.std())
        return other

    def _observe(self, scores: np.ndarray) -> None:
        layout = self.layout
        self._scores, self.weight = scores, 1.0
        self._columns = layout.conditioning.arrange(scores[layout.rows], self._terms)
        self._curve = layout.bins.variogram(scores)
        self._curve_weights = _CURVE_WEIGHT * layout.bins.counts / (layout.bins.counts + 100)

    def misfit(self, family: Family, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """The weighted deviance plus the curve's squared error, and the slopes of that sum."""
        correlations, slopes = family.correlation(parameters, self.layout.products)
        sill, split = math.exp(parameters[SILL]), len(self.layout.conditioning.separations)
        deviance = self.layout.conditioning.deviance(self._columns, correlations[:split], sill)
        curve = sill * (1 - self.layout.bins.means @ correlations[split:])
        errors = curve - self._curve
        by_curve = 2 * self._curve_weights * errors
        by_correlation = np.concatenate(
            [self.weight * deviance.by_correlation, -sill * by_curve @ self.layout.bins.means]
        )
        result = slopes(by_correlation)
        result[SILL] = self.weight * deviance.by_log_sill + by_curve @ curve
        return self.weight * deviance.value + float(self._curve_weights @ errors**2), result

    def temper(self, family: Family, parameters: np.ndarray) -> None:
        """Trust the likelihood only as far as the errors are Gaussian.

        Its slopes vary (kurtosis - 1) / 2 times as much as it assumes. Unless that is undone, a
        few large errors pass for strong evidence of anisotropy or of another structure.
        """
        conditioning = self.layout.conditioning
        correlations, _ = family.correlation(parameters, self.layout.products)
        correlations = correlations[: len(conditioning.separations)]
        squares = conditioning.deviance(self._columns, correlations, 1.0).errors ** 2
        self.weight = 2 / max(2.0, float(squares.var() / max(squares.mean() ** 2, 1e-300)))


def drift_residuals(values: np.ndarray, drift: np.ndarray | None) -> np.ndarray:
    """The values less their least-squares fit by a constant and the drift terms (point, term)."""
    centred = values - values.mean()
    if drift is None:
        return centred
    basis = _drift_basis(drift, len(values))
    return centred - basis @ (basis.T @ centred)


def _drift_basis(drift: np.ndarray | None, count: int) -> np.ndarray:
    """Orthonormal columns that span a constant and the drift. Redundant terms drop out."""
    constant = np.full((count, 1), count**-0.5)
    if drift is None or np.size(drift) == 0:
        return constant
    terms = np.reshape(drift, (count, -1)).astype(float)
    terms = terms[:, np.ptp(terms, axis=0) > 0]
    terms = terms - terms.mean(axis=0)
    basis, strengths, _ = np.linalg.svd(terms / np.linalg.norm(terms, axis=0), full_matrices=False)
    return np.column_stack([constant, basis[:, strengths > 1e-9]])
