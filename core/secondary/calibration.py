"""How covariates in their own units become one secondary variable of mean 0 and variance 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from ..messages import InputError, warn
from ..samples import Samples
from .correlations import correlation_matrix
from .merge import merge_weights

_SCORE_KNOTS = np.linspace(-3.5, 3.5, 141)


@dataclass(frozen=True, eq=False)
class Secondary:
    """The arrays have one entry per covariate. `tables` hold values and their normal scores."""

    tables: Sequence[tuple[np.ndarray, np.ndarray]] | None
    means: np.ndarray
    deviations: np.ndarray
    weights: np.ndarray
    correlation: float  # of the merged variable with the primary one
    correlations: np.ndarray  # of each covariate with it at the samples; NaN without samples

    def scores(self, covariates: Sequence[ArrayLike] | np.ndarray) -> np.ndarray:
        """The merged variable. It is NaN where a covariate with any weight is."""
        total = np.zeros(np.shape(covariates[0]))
        for k in np.flatnonzero(self.weights).tolist():
            layer = np.asarray(covariates[k], dtype=float)
            if self.tables is not None:
                layer = np.interp(layer, *self.tables[k])
            total += (layer - self.means[k]) * (self.weights[k] / self.deviations[k])
        return total


def calibrate(
    samples: Samples | None,
    at_samples: ArrayLike | None,
    region: ArrayLike | None = None,
    *,
    normal: bool = False,
    correlation: float | None = None,
    means: ArrayLike | None = None,
    variances: ArrayLike | None = None,
    names: Sequence[str] = (),
) -> Secondary:
    """Standardise and merge covariates, given at the samples (m, n) and over the region (m, k).

    With `normal`, each is first turned into its normal scores over the region. Means, variances
    and correlations are those at the weighted samples, so that the secondary variable predicts
    the primary one as a regression does. With a given `correlation`, which is the merged
    variable's, the means and variances are the region's, unless they are given too. The region
    defaults to the samples.
    """
    spread = np.atleast_2d(np.asarray(at_samples if region is None else region, dtype=float))
    count = len(spread)
    names = names or [str(number + 1) for number in range(count)]
    if samples is None and (correlation is None or count > 1):
        raise InputError(
            "Without samples, no correlation can be measured. Give one covariate and its "
            "CORRELATION."
        )
    known = spread if samples is None else np.atleast_2d(np.asarray(at_samples, dtype=float))
    if not (np.isfinite(known).all() and np.isfinite(spread).all() and spread.size) or (
        samples is not None and known.shape != (count, len(samples))
    ):
        raise InputError("Each covariate needs a number at every sample, and over the region.")
    tables = [_score_table(values) for values in spread] if normal else None
    if tables is not None:
        known, spread = (
            np.array([np.interp(row, *table) for row, table in zip(values, tables)])
            for values in (known, spread)
        )

    shares = None if samples is None else samples.weights
    own_means, deviations = _moments(
        *((known, shares) if correlation is None else (spread, None)), names
    )
    centres = own_means if means is None else np.asarray(means, dtype=float)
    if variances is not None:
        deviations = np.sqrt(np.maximum(variances, 0.0))
    if not (centres.shape == deviations.shape == (count,) and deviations.min() > 0):
        raise InputError("Give one mean and one positive variance for each covariate, or none.")

    weights, measured = np.ones(1), np.full(count, np.nan)
    if samples is not None:
        matrix = correlation_matrix(np.vstack([samples.values, known]), shares)
        measured = matrix[0, 1:]
        weights = _merged(matrix, names, len(samples)) if count > 1 else weights
    if correlation is None:
        correlation = float(weights @ measured)
    elif count > 1:
        weights = weights / math.sqrt(weights @ correlation_matrix(spread) @ weights)
    return Secondary(tables, centres, deviations, weights, correlation, measured)


def _moments(
    values: np.ndarray, weights: np.ndarray | None, names: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    means = np.average(values, axis=1, weights=weights)
    deviations = np.sqrt(np.average((values - means[:, None]) ** 2, axis=1, weights=weights))
    for name, deviation, mean in zip(names, deviations, means):
        if not deviation > 1e-12 * abs(mean):
            raise InputError(
                "The covariate “{name}” is constant at the samples or over the whole area, so it "
                "tells nothing. Leave it out.",
                name=name,
            )
    return means, deviations


def _merged(matrix: np.ndarray, names: Sequence[str], samples: int) -> np.ndarray:
    if samples < len(names) + 2:
        raise InputError(
            "{samples} samples cannot weigh {count} covariates. Use fewer covariates.",
            samples=samples,
            count=len(names),
        )
    merge = merge_weights(matrix[0, 1:], matrix[1:, 1:])
    for index in merge.redundant:
        warn(
            "The covariate “{name}” is redundant: at the samples it repeats those before it. "
            "It is left out.",
            name=names[index],
        )
    if samples < 10 * (len(names) - len(merge.redundant)):
        warn(
            "{samples} samples are few for weighing {count} covariates, so the merged correlation "
            "is optimistic. Use fewer covariates.",
            samples=samples,
            count=len(names) - len(merge.redundant),
        )
    if merge.correlation == 0:
        return np.eye(len(names))[0]
    return merge.weights / merge.correlation


def _score_table(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equal values share the score of their middle rank, so that no noise enters the map."""
    distinct, counts = np.unique(values, return_counts=True)
    scores = ndtri((counts.cumsum() - counts / 2) / len(values))
    kept = np.unique(np.searchsorted(scores, _SCORE_KNOTS).clip(0, len(scores) - 1))
    return distinct[kept], scores[kept]
