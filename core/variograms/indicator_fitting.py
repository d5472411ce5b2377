"""Automatic variogram models of a variable's indicators.

An indicator alone says little, least of all at an extreme threshold. So each starts from the
variogram that the normal scores imply for it, were the field Gaussian. The indicators' own
likelihoods then bend that by amounts that vary smoothly from threshold to threshold.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..bigaussian.theory import indicator_covariance
from ..distributions import rank_scores
from ..messages import progress, stage
from ..models import IndicatorModel, Model
from ..models.by_class import checked_thresholds
from ..samples import Samples
from . import family as f
from .evidence import Evidence
from .family import Family
from .fitting import Candidate, best_candidate
from .layout import Layout

_MOST_POINTS = 800
_MAX_ANCHORS = 5
_MIN_MINORITY = 5
# How far a parameter is expected to stray from the Gaussian case, and over what span of scores.
_DEPARTURE = np.array([0.0, 0.8, 0.5, 0.4, 0.25, 0.25, 0.3, 0.1, 0.1, 0.3, 0, 0, 0, 0, 0])
_TURNING = 0.9
_SMOOTHNESS = 1.2
_EXTREME_SCORE = 2.5


def fit_indicator_model(
    samples: Samples, thresholds: ArrayLike, *, median: bool = False
) -> IndicatorModel:
    """A model for each threshold or, with `median`, the median indicator's model for all."""
    limits, proportions = checked_thresholds(thresholds, samples.proportions(thresholds))
    fitted_at = limits
    layout = Layout(samples.coordinates, samples.values, _MOST_POINTS)
    if median:
        cuts = np.unique(samples.values)[:-1]
        order = np.argsort(samples.values)
        ends = np.searchsorted(samples.values[order], cuts, side="right") - 1
        shares = samples.weights[order].cumsum()[ends]
        fitted_at = cuts[[np.abs(shares - 0.5).round(9).argmin()]]
    return IndicatorModel(limits, proportions, _fit_models(layout, samples.values, fitted_at))


def _fit_models(layout: Layout, values: np.ndarray, thresholds: np.ndarray) -> list[Model]:
    normal = np.zeros(len(values))
    normal[layout.pool] = rank_scores(values[layout.pool])
    with stage(0.0, 0.4):
        gaussian = best_candidate(Evidence(layout, normal, sill=float(normal[layout.pool].var())))
    below = np.array([np.count_nonzero(values <= limit) for limit in thresholds])
    scores = ndtri(below / len(values)).clip(-_EXTREME_SCORE, _EXTREME_SCORE)
    anchors = _anchors(values[layout.pool[layout.rows]], thresholds, scores)
    evidence = {k: Evidence(layout, (values <= thresholds[k]).astype(float)) for k in anchors}

    # An indicator's variogram is never smooth at the origin.
    rest = gaussian.family.shapes[1:]
    families = [replace(gaussian.family, shapes=(s, *rest)) for s in (f.EXPONENTIAL, f.SPHERICAL)]
    expected = {family: _gaussian_case(gaussian, family, scores) for family in families}
    if not anchors:
        return [families[0].model(each, layout.length, 1.0) for each in expected[families[0]]]
    for k in anchors:
        evidence[k].temper(families[0], expected[families[0]][k])
    fits = [_bend(family, expected[family], scores, evidence, _DEPARTURE) for family in families]
    progress(0.8)
    score, family, parameters = min(fits, key=lambda fit: fit[0])
    if layout.held[f.PLAN].all():
        return [family.model(each, layout.length, 1.0) for each in parameters]

    # Lows and highs may run in different directions, which the normal scores cannot show.
    turning, departure = replace(family, anisotropic=True), _DEPARTURE.copy()
    departure[f.PLAN] = _TURNING
    turned_score, _, turned = _bend(turning, expected[family], scores, evidence, departure)
    votes = _votes(scores[anchors]).sum()
    # Two more parameters a vote gain that much by chance: ask for a deviation more.
    if turned_score + 2 * votes + 2 * np.sqrt(votes) < score:
        family, parameters = turning, turned
    return [family.model(each, layout.length, 1.0) for each in parameters]


def _votes(scores: np.ndarray) -> np.ndarray:
    """Close thresholds repeat each other's evidence, and so share one vote."""
    return np.asarray(1 / np.exp(-0.5 * ((scores[:, None] - scores) / 0.3) ** 2).sum(axis=1))


def _anchors(values: np.ndarray, thresholds: np.ndarray, scores: np.ndarray) -> list[int]:
    """A few well spread thresholds that have enough samples on both sides."""
    below = np.count_nonzero(values <= thresholds[:, None], axis=1)
    usable = np.flatnonzero(np.minimum(below, len(values) - below) >= _MIN_MINORITY)
    usable = usable[np.unique(below[usable], return_index=True)[1]]
    if len(usable) > _MAX_ANCHORS:
        wanted = np.linspace(scores[usable[0]], scores[usable[-1]], _MAX_ANCHORS)
        usable = np.unique(usable[np.abs(scores[usable] - wanted[:, None]).argmin(axis=1)])
    return [int(k) for k in usable]


def _gaussian_case(gaussian: Candidate, family: Family, scores: np.ndarray) -> np.ndarray:
    """Parameters (threshold, parameter) that follow the bi-Gaussian indicator correlograms."""
    nested = len(family.shapes) == 2
    reach = np.exp(gaussian.parameters[f.RANGE] + nested * gaussian.parameters[f.SECOND_RANGE])
    lags = np.zeros((24, family.dimensions))
    lags[:, 0] = np.geomspace(0.03, 1.0, len(lags)) * min(reach, 0.5)
    products = f.lag_products(lags)
    correlations, _ = gaussian.family.correlation(gaussian.parameters, products)
    free = np.isin(np.arange(len(f.VAGUE.means)), [f.NUGGET, f.RANGE])
    knots, fitted = np.array([0.0, 1.25, _EXTREME_SCORE]), [gaussian.parameters.copy()]
    fitted[0][[f.SILL, f.NUGGET]] = 0.0, -1.0
    for share in ndtr(knots):
        target = indicator_covariance(correlations, share, share) / (share * (1 - share))

        def objective(
            parameters: np.ndarray, target: np.ndarray = target
        ) -> tuple[float, np.ndarray]:
            values, slopes = family.correlation(parameters, products)
            errors = values - target
            # Towards the nugget's bound the slope vanishes, and the fit would not come back.
            barrier = np.exp(-3.5 - parameters[f.NUGGET])
            by_parameter = slopes(200 * errors)
            by_parameter[f.NUGGET] -= barrier
            return float(100 * errors @ errors + barrier), by_parameter

        fitted.append(f.minimise(objective, fitted[-1], free, tolerance=1e-3)[1])
    return np.column_stack([np.interp(scores**2, knots**2, row) for row in np.array(fitted[1:]).T])


def _bend(
    family: Family,
    expected: np.ndarray,
    scores: np.ndarray,
    evidence: dict[int, Evidence],
    departure: np.ndarray,
) -> tuple[float, Family, np.ndarray]:
    """The best departure from `expected`, under a Gaussian process prior over the thresholds."""
    anchors = list(evidence)
    likeness = np.exp(-0.5 * ((scores[:, None] - scores[anchors]) / _SMOOTHNESS) ** 2)
    strengths, modes = np.linalg.eigh(likeness[anchors])
    kept = strengths > 0.02 * strengths[-1]
    modes = likeness @ modes[:, kept] / np.sqrt(strengths[kept])
    votes = _votes(scores[anchors])
    free = family.free & (departure > 0) & ~evidence[anchors[0]].layout.held
    shape = (modes.shape[1], np.count_nonzero(free))

    def bent(amounts: np.ndarray) -> np.ndarray:
        parameters = expected.copy()
        parameters[:, free] += modes @ amounts.reshape(shape) * departure[free]
        return parameters

    def objective(amounts: np.ndarray) -> tuple[float, np.ndarray]:
        parameters = bent(amounts)
        misfits, slopes = zip(*(evidence[k].misfit(family, parameters[k]) for k in anchors))
        by_amount = (votes * modes[anchors].T) @ np.array(slopes)[:, free] * departure[free]
        return float(votes @ misfits + amounts @ amounts), by_amount.ravel() + 2 * amounts

    start = np.zeros(shape).ravel()
    value, amounts = f.descend(objective, start, [(-4.0, 4.0)] * len(start), tolerance=0.1)
    return value, family, bent(amounts).clip(f.LOWER, f.UPPER)
