"""The automatic models of indicator cokriging, of probability kriging and of categories."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..bigaussian.theory import gaussian_correlation, indicator_variogram
from ..distributions import rank_scores
from ..messages import progress, stage
from ..models import CategoryModel, Coregionalization, IndicatorModel, JointIndicatorModel, Model
from ..models.by_class import checked_thresholds
from ..models.categories import check_category_count
from ..models.coregionalization import deviations
from ..models.joint_indicator import check_scheme, system_members
from ..samples import Samples
from ..variograms.coregionalization import fit_by_least_squares
from ..variograms.fitting import fit_model
from ..variograms.indicator_fitting import fit_indicator_model
from .coding import gaussian_covariances, uniform_scores

_FEWEST_OF_A_CATEGORY = 8


def fit_joint_indicator_model(
    samples: Samples, thresholds: ArrayLike, scheme: str, *, linear: bool = False
) -> JointIndicatorModel:
    """The model of "adjacent" or "full" indicator cokriging, or of "probability" kriging.

    Its cross variograms are bi-Gaussian or, if `linear`, linear models of coregionalization.
    """
    check_scheme(scheme)
    if linear:
        with stage(0, 0.7):
            direct = fit_indicator_model(samples, thresholds)
        with stage(0.7, 1):
            return fit_linear_models(samples, direct, scheme)
    limits, shares = checked_thresholds(thresholds, samples.proportions(thresholds))
    gaussian = fit_model(samples.with_values(rank_scores(samples.values)), sill=1.0)
    return JointIndicatorModel(scheme, limits, shares, gaussian=(gaussian,))


def fit_linear_models(samples: Samples, direct: IndicatorModel, scheme: str) -> JointIndicatorModel:
    """The scheme's linear models of coregionalization, built from the direct models' structures."""
    count, indicators = len(direct), direct.indicators(samples.values)
    shares = indicators.mean(axis=1)
    scores = uniform_scores(samples, direct.thresholds, direct.proportions)
    variables = np.vstack([indicators, scores])
    declustered = np.append(direct.proportions * (1 - direct.proportions), 1 / 12)
    fitted, systems = [], system_members(scheme, count)
    for number, members in enumerate(systems):
        own = [k for k in members if k < count]
        middle = int(np.abs(shares - 0.5).argmin()) if scheme == "full" else number
        guides = [direct.models[k] for k in sorted(own, key=lambda k: abs(k - middle))]
        sill = np.atleast_2d(np.cov(variables[members], bias=True))
        models = [direct.models[k] for k in own]
        expected = partial(_expected, models=models, shares=shares[own], sill=sill)
        found = fit_by_least_squares(
            samples.coordinates, variables[members], guides=guides, sill=sill, expected=expected
        )
        scales = np.sqrt(declustered[members]) / deviations(sill)
        fitted.append(Coregionalization(found.basis, found.sills * np.outer(scales, scales)))
        progress((number + 1) / len(systems))
    return JointIndicatorModel(scheme, direct.thresholds, direct.proportions, tuple(fitted))


def _expected(
    lags: np.ndarray, models: Sequence[Model], shares: np.ndarray, sill: np.ndarray
) -> np.ndarray:
    """The direct models, with the cross variograms of Gaussian fields that would have them."""
    direct = np.array([m.variogram(lags) / m.sill for m in models]).T * shares * (1 - shares)
    rho = gaussian_correlation(direct, shares)
    if len(sill) > len(shares):
        covariances = gaussian_covariances(np.append(rho[:, 0], 1.0), shares, ranked=True)
        return np.asarray(sill * (1 - covariances[:-1] / (covariances[-1] + 1e-300)))
    return indicator_variogram((rho[:, :, None] + rho[:, None]) / 2, shares[:, None], shares)


def fit_category_model(
    samples: Samples, names: Sequence[str], shared: bool = False, priors: np.ndarray | None = None
) -> CategoryModel:
    """A model for each category or, if `shared`, that of the commonest for all.

    A rare category takes the commonest one's model too. With `priors` (categories, n), the models
    are those of the departures from them.
    """
    check_category_count(len(names))
    indicators = CategoryModel(names, np.ones(len(names)), "nug").indicators(samples.values)
    counts = indicators.sum(axis=1)
    commonest = int(counts.argmax())
    shared = shared or len(names) == 2
    own = [commonest] if shared else {commonest, *np.flatnonzero(counts >= _FEWEST_OF_A_CATEGORY)}
    models = {}
    for done, k in enumerate(sorted(own)):
        with stage(done / len(own), (done + 1) / len(own)):
            if priors is None:
                coded = samples.with_values(1 - indicators[k])
                models[k] = fit_indicator_model(coded, [0.5]).models[0]
            else:
                models[k] = fit_model(samples.with_values(indicators[k] - priors[k]))
    chosen = [models.get(k, models[commonest]) for k in range(len(names))]
    return CategoryModel(names, indicators @ samples.weights, chosen)
