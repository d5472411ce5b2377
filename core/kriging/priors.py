"""Local prior probabilities from covariates, by a logistic regression on the samples.

Thresholds share their slopes (proportional odds), so the priors never cross. Each covariate
enters by its rank among the samples and that rank's square: skew and units play no part, a peak
at middle values is found, and nothing is extrapolated.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, log_softmax, logit, softmax

from ..distributions import rank_scores
from ..messages import InputError
from ..samples import Samples

# Normal priors on the slopes of a standardised rank and of its square, as precisions.
_PRECISIONS = np.array([0.25, 4.0])
_KNOTS = 200

Ranks = list[tuple[np.ndarray, np.ndarray]]
Loss = Callable[[np.ndarray], tuple[float, np.ndarray]]


@dataclass(frozen=True, eq=False)
class CovariatePriors:
    """`explained` is the share of the classes' deviance that the covariates remove."""

    ranks: Ranks
    intercepts: np.ndarray  # (K,)
    slopes: np.ndarray  # (terms,) for thresholds, (K, terms) for categories
    explained: float

    @classmethod
    def of_thresholds(
        cls, values: np.ndarray, covariates: np.ndarray, thresholds: np.ndarray
    ) -> CovariatePriors:
        """From the samples' values (n,) and covariates (p, n)."""
        ranks, terms = _design(covariates, len(values))
        present, classes = np.unique(np.searchsorted(thresholds, values), return_inverse=True)
        shares = np.bincount(classes) / len(values)
        cuts = len(present) - 1

        def edges(steps: np.ndarray) -> np.ndarray:
            rising = np.cumsum(np.concatenate([steps[:1], np.exp(steps[1:])]))
            return np.concatenate([[-np.inf], rising, [np.inf]])

        def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
            bounds, shift = edges(parameters[:cuts]), parameters[cuts:] @ terms
            low, high = expit(bounds[classes] - shift), expit(bounds[classes + 1] - shift)
            chance = np.maximum(high - low, 1e-300)
            by_low, by_high = low * (1 - low) / chance, -high * (1 - high) / chance
            by_edge = np.bincount(classes, by_low)[1:] + np.bincount(classes, by_high)[:-1]
            by_step = by_edge[::-1].cumsum()[::-1]
            by_step[1:] *= np.exp(parameters[1:cuts])
            return -np.log(chance).sum(), np.concatenate([by_step, -terms @ (by_low + by_high)])

        flat = logit(shares.cumsum()[:-1])
        start = np.concatenate([flat[:1], np.log(np.diff(flat)), np.zeros(len(terms))])
        precisions = np.concatenate([np.zeros(cuts), np.resize(_PRECISIONS, len(terms))])
        found, explained = _regress(loss, start, precisions)
        below = np.searchsorted(present, np.arange(len(thresholds)), side="right")
        return cls(ranks, edges(found[:cuts])[below], found[cuts:], explained)

    @classmethod
    def of_categories(
        cls, values: np.ndarray, covariates: np.ndarray, count: int
    ) -> CovariatePriors:
        """From the samples' categories (n,), numbered 1 to `count`, and covariates (p, n)."""
        ranks, terms = _design(covariates, len(values))
        design = np.vstack([np.ones(len(values)), terms])
        observed = values == np.arange(1, count + 1)[:, None]

        def loss(parameters: np.ndarray) -> tuple[float, np.ndarray]:
            logs = log_softmax(parameters.reshape(count, -1) @ design, axis=0)
            return -logs[observed].sum(), ((np.exp(logs) - observed) @ design.T).ravel()

        start = np.zeros((count, len(design)))
        start[:, 0] = np.log(np.maximum(observed.mean(axis=1), 1e-12))
        # A category may well prefer middle values, so squares are as free as the ranks.
        precisions = np.tile([0.0, *[_PRECISIONS[0]] * len(terms)], count)
        found, explained = _regress(loss, start.ravel(), precisions)
        table = found.reshape(count, -1)
        return cls(ranks, table[:, 0], table[:, 1:], explained)

    def at(self, covariates: np.ndarray) -> np.ndarray:
        """(K, ...) from covariates (p, ...), with NaN where one is missing."""
        terms = _terms(self.ranks, covariates)
        shift = np.tensordot(self.slopes, terms, axes=1)
        intercepts = self.intercepts.reshape(-1, *[1] * (terms.ndim - 1))
        if self.slopes.ndim == 1:
            return np.asarray(expit(intercepts - shift))
        return np.asarray(softmax(intercepts + shift, axis=0))


def detrended(samples: Samples, covariates: np.ndarray) -> Samples:
    """The same values, dealt out in the order of what the covariates leave unexplained.

    Their indicator variograms stand for those of the departures from the local priors.
    """
    _, terms = _design(covariates, len(samples))
    design = np.vstack([np.ones(len(samples)), terms]).T
    scores = rank_scores(samples.values)
    residuals = scores - design @ np.linalg.lstsq(design, scores, rcond=None)[0]
    dealt = np.empty(len(samples))
    dealt[np.lexsort((*samples.coordinates.T, residuals.round(9)))] = np.sort(samples.values)
    return samples.with_values(dealt)


def _design(covariates: np.ndarray, count: int) -> tuple[Ranks, np.ndarray]:
    if np.ndim(covariates) != 2 or covariates.shape[1] != count or np.isnan(covariates).any():
        raise InputError("Each covariate needs a value at every sample.")
    ranks = []
    for layer in covariates:
        values, counts = np.unique(layer, return_counts=True)
        kept = np.unique(np.linspace(0, len(values) - 1, _KNOTS).round().astype(int))
        ranks.append((values[kept], ((counts.cumsum() - counts / 2) / count)[kept]))
    return ranks, _terms(ranks, covariates)


def _terms(ranks: Ranks, covariates: np.ndarray) -> np.ndarray:
    """The first two Legendre polynomials of each rank, with unit variance."""
    terms = []
    for (values, shares), layer in zip(ranks, covariates):
        centred = np.where(np.isnan(layer), np.nan, 2 * np.interp(layer, values, shares) - 1)
        terms += [np.sqrt(3) * centred, np.sqrt(5) * (1.5 * centred**2 - 0.5)]
    return np.array(terms)


def _regress(loss: Loss, start: np.ndarray, precisions: np.ndarray) -> tuple[np.ndarray, float]:
    def penalised(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        value, slopes = loss(parameters)
        return value + precisions @ parameters**2 / 2, slopes + precisions * parameters

    options = {"ftol": 1e-13, "gtol": 1e-7, "maxiter": 500}
    found = minimize(penalised, start, jac=True, method="L-BFGS-B", options=options).x
    before = loss(start)[0]
    return found, float(1 - loss(found)[0] / before) if before > 0 else 0.0
