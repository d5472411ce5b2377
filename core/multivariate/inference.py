"""The correlations and the coregionalization of normal scores, however they are sampled."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..messages import note
from ..models import Coregionalization, Model
from ..samples import Samples
from ..secondary import correlation_matrix, nearest_correlations
from ..secondary.correlations import as_correlations
from ..secondary.heterotopic import FEWEST_SHARED, pool, shared_counts
from ..variograms.coregionalization import fit_by_least_squares, matrix_power
from ..variograms.joint_likelihood import fit_by_likelihood


def measured_correlations(
    scores: Sequence[Samples], models: Sequence[Model], names: Sequence[str]
) -> np.ndarray:
    """Each pair's weighted correlation at the places that it shares, or else a fitted one."""
    places, values = pool(scores)
    _, weights = pool([each.with_values(each.weights) for each in scores])
    matrix = np.eye(len(scores))
    for a, b in combinations(range(len(scores)), 2):
        pair = values[[a, b]]
        shares = weights[a if len(scores[a]) <= len(scores[b]) else b]
        both = np.isfinite(pair).all(axis=0) & (shares > 0)
        if both.sum() >= min(FEWEST_SHARED, len(places)):
            found = correlation_matrix(pair[:, both], shares[both])
        else:
            note(
                "“{first}” and “{second}” share only {count} places, so their correlation comes "
                "from nearby samples. It misses any that their nuggets have.",
                first=names[a],
                second=names[b],
                count=int(both.sum()),
            )
            fitted = fit_by_likelihood(places, pair, guides=[models[a], models[b]])
            found = as_correlations(fitted.sill)
        matrix[a, b] = matrix[b, a] = found[0, 1]
    return matrix


def fit_scores_coregionalization(
    scores: Sequence[Samples],
    models: Sequence[Model],
    correlations: np.ndarray,
    names: Sequence[str] = (),
) -> Coregionalization:
    """With the structures of the variables' own `models`, and sills that sum to `correlations`."""
    places, values = pool(scores)
    total = nearest_correlations(correlations)
    if shared_counts(values).min() >= FEWEST_SHARED:
        return fit_by_least_squares(places, values, names=names, guides=models, sill=total)
    fitted = fit_by_likelihood(places, values, names, models)
    change = matrix_power(total, 0.5) @ matrix_power(fitted.sill, -0.5)
    return Coregionalization(fitted.basis, change @ fitted.sills @ change.T, names)
