"""What the samples say about a model: the likelihood, and the variogram's long lags."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ..messages import InputError
from .experimental import experimental_variograms
from .family import RANGE, SILL, VAGUE, VERTICAL, Family, Prior, lag_products
from .lags import Lags, survey_spans
from .likelihood import Conditioning

FIT_POINTS = 1200
_CURVE_POINTS = 4000
_CURVE_LAGS = Lags(0.04, 10)
_CLUMP = 25
# An error of a quarter of the variance at one lag costs about one unit of deviance.
_CURVE_WEIGHT = 15.0


def snapped(numbers: np.ndarray) -> np.ndarray:
    """Numbers of order 1, rounded so that a change of origin or unit leaves the same bits."""
    return np.round(numbers * 2.0**26) / 2.0**26


class Layout:
    """The samples' places, in a form that does not depend on row order, origin or unit.

    `rows` are the samples that the likelihood uses, and `curve_rows` those of the variogram.
    """

    def __init__(self, coordinates: np.ndarray, values: np.ndarray) -> None:
        if len(coordinates) < 3:
            raise InputError(
                "A variogram needs at least 3 samples, but there are {count}.",
                count=len(coordinates),
            )
        if np.ptp(values) == 0:
            raise InputError(
                "Every sample has the value {value}, so there is no variogram to fit.",
                value=float(values[0]),
            )
        spans = survey_spans(coordinates)
        self.length = float(np.linalg.norm(spans))
        self.dimensions = 3 if len(spans) == 3 and spans[2] > 0 else 2
        points = snapped((coordinates - coordinates.min(axis=0)) / self.length)
        points = points[:, : self.dimensions]
        random = np.random.default_rng(0)
        shuffled = random.permutation(np.lexsort((values, *points.T)))
        self.rows = shuffled[_thin(points[shuffled])]
        self.conditioning = Conditioning(points[self.rows])
        self.prior = _prior(points[self.rows], snapped(spans / self.length))

        self.curve_rows = shuffled[:_CURVE_POINTS]
        self.curve_points = points[self.curve_rows]
        # A lag's variogram is set against the model's mean over some of that lag's own pairs.
        tails, heads = random.choice(self.curve_points, (2, 1500))
        lags = np.ceil(np.linalg.norm(heads - tails, axis=1) / _CURVE_LAGS.width) - 1
        members = lags == np.arange(_CURVE_LAGS.count)[:, None]
        self.curve_lags = members.sum(axis=1) >= 10
        members = members[self.curve_lags]
        used = members.any(axis=0)
        self.curve_means = members[:, used] / members.sum(axis=1, keepdims=True)
        self.products = lag_products(
            np.vstack([self.conditioning.separations, (heads - tails)[used]])
        )


def _prior(points: np.ndarray, spans: np.ndarray) -> Prior:
    """Ranges are expected between the samples' spacing and their extent."""
    means, deviations = VAGUE.means.copy(), VAGUE.deviations.copy()
    places = np.unique(points[:, :2], axis=0)
    if len(places) < 3:
        places = np.unique(points, axis=0)
    spacing = np.median(cKDTree(places).query(places, 2)[0][:, 1])
    shortest = math.log(min(2 * spacing, 0.1))
    means[RANGE], deviations[RANGE] = shortest / 2, -shortest / 2.4
    width = math.hypot(*spans[:2])
    if points.shape[1] == 3 and width > spans[2]:
        means[VERTICAL] = min(means[VERTICAL], math.log(spans[2] / width))
    return Prior(means, deviations)


def _thin(points: np.ndarray) -> np.ndarray:
    """Of shuffled points: a scatter for the long lags, and tight clumps for the short ones."""
    if len(points) <= FIT_POINTS:
        return np.arange(len(points))
    scattered = FIT_POINTS // 2
    tree = cKDTree(points, balanced_tree=False, compact_nodes=False)
    clumps = tree.query(points[: 2 * FIT_POINTS // _CLUMP], _CLUMP)[1].ravel()
    wanted = np.concatenate([np.arange(scattered), clumps, np.arange(scattered, FIT_POINTS)])
    return wanted[np.sort(np.unique(wanted, return_index=True)[1])[:FIT_POINTS]]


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
        self.layout, self._drift = layout, drift
        residuals = drift_residuals(values, drift)
        self.variance = float(residuals.var())
        if self.variance <= 1e-20 * values.var():
            raise InputError(
                "The drift explains the values exactly, which leaves no variogram to fit. "
                "Use fewer drift terms, or more samples."
            )
        self.log_sill = None
        if sill is not None:
            # A sill far from the variance is in other units, and asks for the shape alone.
            ratio = sill / self.variance
            self.log_sill = round(math.log(ratio), 6) if 0.5 < ratio < 2 else 0.0
        self.scores = scores = snapped(residuals / math.sqrt(self.variance))
        terms = _drift_basis(None if drift is None else drift[layout.rows], len(layout.rows))
        self._columns = layout.conditioning.arrange(scores[layout.rows], terms)
        (curve,) = experimental_variograms(
            layout.curve_points, scores[layout.curve_rows], _CURVE_LAGS
        )
        pairs = curve.pairs[layout.curve_lags]
        self._curve = np.nan_to_num(curve.values[layout.curve_lags])
        self._curve_weights = _CURVE_WEIGHT * pairs / (pairs + 100)
        self.weight = 1.0

    def of(self, values: np.ndarray) -> Evidence:
        """The evidence of other values, with the same places and drift."""
        return Evidence(self.layout, values, self._drift)

    def misfit(self, family: Family, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        """The weighted deviance plus the curve's squared error, and the slopes of that sum."""
        correlations, slopes = family.correlation(parameters, self.layout.products)
        sill, split = math.exp(parameters[SILL]), len(self.layout.conditioning.separations)
        deviance = self.layout.conditioning.deviance(self._columns, correlations[:split], sill)
        curve = sill * (1 - self.layout.curve_means @ correlations[split:])
        errors = curve - self._curve
        by_curve = 2 * self._curve_weights * errors
        by_correlation = np.concatenate(
            [self.weight * deviance.by_correlation, -sill * by_curve @ self.layout.curve_means]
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
    if len(drift) != count or not np.isfinite(drift).all():
        raise InputError("The drift needs a finite value of each term at each sample.")
    terms = np.reshape(drift, (count, -1)).astype(float)
    terms = terms[:, np.ptp(terms, axis=0) > 0]
    terms = terms - terms.mean(axis=0)
    basis, strengths, _ = np.linalg.svd(terms / np.linalg.norm(terms, axis=0), full_matrices=False)
    return np.column_stack([constant, basis[:, strengths > 1e-9]])
