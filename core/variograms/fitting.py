"""The automatic variogram model of a continuous variable."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_drift
from ..distributions import rank_scores
from ..messages import progress, stage
from ..models import Model, Structure
from ..samples import Samples
from . import family as f
from .evidence import Evidence
from .family import Family, Prior
from .layout import Layout

# The deviance that each extension must gain, on top of its prior's penalty. For anisotropy, the
# two together come to about the 5% point of chi-squared.
_ANISOTROPY_COST = 4.0
_TILT_COST = 8.0
_NESTING_COST = 2.0
_SHAPE_COSTS = {f.SPHERICAL: 0.0, f.EXPONENTIAL: 0.0, f.MATERN: 1.0, f.GAUSSIAN: 4.0}
# What it takes to reject a regional structure: the 5% point of chi-squared, for two parameters.
_REJECTION = 6.0
_FINE_RANGE = 8.0  # in spacings of the closest samples
# Below this weight of their likelihood, values lean on the fit of their normal scores.
_HEAVY_TAILED = 0.7
# How far the parameters up to the first structure's tilt may then stray from that fit.
_LEAN = [1.0, 1.5, 1.0, 0.6, 0.2, 0.2, 0.4, 0.1, 0.1]


@dataclass(frozen=True, eq=False)
class Candidate:
    family: Family
    parameters: np.ndarray
    score: float


def fit_model(
    samples: Samples,
    *,
    drift: ArrayLike = (),
    sill: float | None = None,
    anisotropy: bool = True,
) -> Model:
    """A nugget and one or two structures, chosen by penalised restricted likelihood.

    With `drift`, a value of each term at each sample (terms, n), it is the residuals' model.
    `sill` fixes the total sill, as normal scores need. Declustering weights play no part, since
    the likelihood knows that close samples repeat each other.
    """
    model = _model(samples, drift, sill, anisotropy, regional=False)
    return model if sill is None else model.with_sill(sill)


def fit_regional_model(samples: Samples, *, drift: ArrayLike = ()) -> Model:
    """For kriging from all samples: with a long, smooth structure, unless the data reject it.

    A nearest search takes its mean anew at each place. Without one, the model must let it wander.
    """
    return _model(samples, drift, None, True, regional=True)


def _model(
    samples: Samples, drift: ArrayLike, sill: float | None, anisotropy: bool, regional: bool
) -> Model:
    terms = as_drift(drift, len(samples))
    layout = Layout(samples.coordinates, samples.values)
    evidence = Evidence(layout, samples.values, terms.T if terms.size else None, sill)
    best = best_candidate(evidence, anisotropy, regional)
    return best.family.model(best.parameters, layout.length, evidence.variance)


def best_candidate(
    evidence: Evidence, anisotropy: bool = True, regional: bool = False
) -> Candidate:
    """Grow the model step by step, and keep each step that the data pay for."""
    prior = vague = evidence.layout.prior
    plan = None
    if anisotropy and evidence.layout.held[f.PLAN].all():
        anisotropy, across = False, evidence.across_lines()
        with stage(0, 0):
            coarse = None if across is None else best_candidate(across)
        if coarse is not None and coarse.family.anisotropic:
            plan = coarse.parameters[f.PLAN]
    rough = _first_fit(evidence, plan)
    progress(0.15)
    leans = evidence.weight < _HEAVY_TAILED
    if leans:
        # Normal scores show the field's geometry far more clearly than a few large values do.
        scores = evidence.recoded(rank_scores)
        guide = _first_fit(scores, plan)
        guide = _oriented(scores, guide, prior) if anisotropy else guide
        count = len(_LEAN)
        prior = Prior(
            np.r_[prior.means[: f.RANGE], guide.parameters[f.RANGE : count], prior.means[count:]],
            np.r_[_LEAN, prior.deviations[count:]],
        )
        rough = _fit(evidence, guide.family, guide.parameters, prior)
    elif anisotropy:
        rough = _oriented(evidence, rough, prior)
    progress(0.4)

    def reshaped(base: Candidate, shapes: tuple[Structure, ...], stretch: float) -> Candidate:
        start = base.parameters.copy()
        start[f.RANGE] += math.log(stretch)
        means = prior.means.copy()
        means[f.RANGE] += leans * (start[f.RANGE] - rough.parameters[f.RANGE])
        family = replace(base.family, shapes=shapes)
        return _fit(evidence, family, start, Prior(means, prior.deviations))

    smooth = reshaped(rough, (f.MATERN,), 0.7)
    best = _best(rough, smooth, reshaped(rough, (f.SPHERICAL,), 0.8))
    is_smooth = best is smooth
    if is_smooth:
        best = _best(best, reshaped(smooth, (f.GAUSSIAN,), 0.7))
    progress(0.7)
    short = best.family.shapes[0] if is_smooth else f.SPHERICAL
    nested = reshaped(best, (short, f.SPHERICAL), 0.4)
    stretch = _FINE_RANGE * evidence.layout.closest / math.exp(best.parameters[f.RANGE])
    if stretch < 0.2 and not is_smooth:
        # Where some samples lie very close, what passed for a nugget may be a structure.
        start = best.parameters.copy()
        start[[f.SHARE, f.NUGGET]] = max(start[f.NUGGET], -3), start[f.NUGGET] - 2
        start[f.SECOND_RANGE] = -math.log(stretch)
        nested = _best(
            nested, reshaped(replace(best, parameters=start), nested.family.shapes, stretch)
        )
    if nested.score < best.score and not is_smooth:
        # Beside a second structure, the first may turn out smooth after all.
        nested = _best(nested, reshaped(nested, (f.MATERN, f.SPHERICAL), 0.8))
    best = _best(best, nested)
    if anisotropy and not best.family.anisotropic and not leans and best is not rough:
        best = _oriented(evidence, best, prior)
    elif anisotropy and leans and best is nested and not best.family.anisotropic:
        # The guide had one structure, and may have missed what the shorter one shows.
        turned = _oriented(scores, _fit(scores, best.family, best.parameters, vague), vague)
        if turned.family.anisotropic:
            prior.means[f.PLAN] = turned.parameters[f.PLAN]
            best = reshaped(turned, turned.family.shapes, 1.0)
    if regional:
        base = best if len(best.family.shapes) == 2 else replace(nested, family=best.family)
        wandering = reshaped(base, (f.EXPONENTIAL, f.MATERN), 1.0)
        if wandering.score - _NESTING_COST < best.score + _REJECTION:
            return wandering
    return best


def _first_fit(evidence: Evidence, plan: np.ndarray | None) -> Candidate:
    """An exponential model, isotropic but for a `plan`. Its errors set the evidence's weight."""
    family = Family((f.EXPONENTIAL,), evidence.layout.dimensions, plan is not None)
    prior = evidence.layout.prior
    # Far from the true range the likelihood is flat, so look around before descending.
    starts = np.tile(prior.means, (5, 1))
    starts[:, f.RANGE] *= [0.3, 0.65, 1.0, 1.35, 1.7]
    if plan is not None:
        starts[:, f.PLAN] = plan
    first = _fit(evidence, family, min(starts, key=lambda s: evidence.misfit(family, s)[0]), prior)
    evidence.temper(family, first.parameters)
    return first if evidence.weight == 1 else _fit(evidence, family, first.parameters, prior)


def _oriented(evidence: Evidence, base: Candidate, prior: Prior) -> Candidate:
    """The candidate with the anisotropy, if any, that the data support."""
    level = _fit(evidence, replace(base.family, anisotropic=True), base.parameters, prior)
    if base.family.dimensions == 2:
        return _best(base, level)
    tilted = _fit(evidence, replace(level.family, tilted=True), level.parameters, prior)
    return _best(base, level, tilted)


def _fit(evidence: Evidence, family: Family, start: np.ndarray, prior: Prior) -> Candidate:
    free, start = family.free & ~evidence.layout.held, start.copy()
    if evidence.log_sill is not None:
        free[f.SILL], start[f.SILL] = False, evidence.log_sill

    def objective(parameters: np.ndarray) -> tuple[float, np.ndarray]:
        misfit, slopes = evidence.misfit(family, parameters)
        penalty, pull = prior.penalty(parameters, free)
        return misfit + penalty, slopes + pull

    value, parameters = f.minimise(objective, start, free)
    cost = (
        _ANISOTROPY_COST * family.anisotropic
        + _TILT_COST * family.tilted
        + _NESTING_COST * (len(family.shapes) - 1)
        + _SHAPE_COSTS[family.shapes[0]]
    )
    return Candidate(family, parameters, value + cost)


def _best(*candidates: Candidate) -> Candidate:
    return min(candidates, key=lambda candidate: candidate.score)
