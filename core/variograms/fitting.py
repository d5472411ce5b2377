"""The automatic variogram model of a continuous variable."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..models import Model
from ..samples import Samples
from . import family as f
from .evidence import Evidence, Layout
from .family import Family

# The deviance that an extension must gain: chi-squared at about 5% for its extra parameters.
_ANISOTROPY_GAIN = 4.0
_TILT_GAIN = 8.0
_NESTING_GAIN = 2.0
_HANDICAPS = {f.SPHERICAL: 0.0, f.EXPONENTIAL: 0.0, f.MATERN: 1.0, f.GAUSSIAN: 4.0}


@dataclass(frozen=True, eq=False)
class Candidate:
    family: Family
    parameters: np.ndarray
    score: float


def fit_model(
    samples: Samples,
    drift: np.ndarray | None = None,
    *,
    sill: float | None = None,
    anisotropy: bool = True,
) -> Model:
    layout = Layout(samples.coordinates, samples.values)
    evidence = Evidence(layout, samples.values, drift)
    best = best_candidate(evidence, anisotropy=anisotropy)
    parameters = best.parameters.copy()
    parameters[0] += math.log(np.mean(evidence.deviance(best.family, parameters).errors ** 2))
    model = best.family.model(parameters, layout.length, evidence.variance)
    return model if sill is None else model.with_sill(sill)


def best_candidate(evidence: Evidence, anisotropy: bool = True) -> Candidate:
    """Grow the model step by step, and keep each step that the data pay for."""
    dimensions = evidence.layout.dimensions

    def fit(family: Family, start: np.ndarray) -> Candidate:
        free = family.free

        def objective(parameters: np.ndarray) -> tuple[float, np.ndarray]:
            misfit, slopes = evidence.misfit(family, parameters)
            penalty, pull = f.penalty(parameters, free)
            return misfit + penalty, slopes + pull

        value, parameters = f.minimise(objective, start, free)
        cost = (
            _ANISOTROPY_GAIN * family.anisotropic
            + _TILT_GAIN * family.tilted
            + _NESTING_GAIN * (len(family.shapes) - 1)
            + _HANDICAPS[family.shapes[0]]
        )
        return Candidate(family, parameters, value + cost)

    def best_of(*candidates: Candidate) -> Candidate:
        return min(candidates, key=lambda candidate: candidate.score)

    def reshaped(base: Candidate, shape: f.Structure, stretch: float) -> Candidate:
        start = base.parameters.copy()
        start[f.RANGE] += math.log(stretch)
        return fit(replace(base.family, shapes=(shape,)), start)

    plain = Family((f.EXPONENTIAL,), dimensions)
    first = fit(plain, f.PRIOR_MEAN)
    evidence.temper(plain, first.parameters)
    rough = fit(plain, first.parameters)
    if anisotropy:
        stretched = fit(replace(plain, anisotropic=True), rough.parameters)
        if dimensions == 3:
            tilted = fit(replace(stretched.family, tilted=True), stretched.parameters)
            stretched = best_of(stretched, tilted)
        rough = best_of(rough, stretched)
    smooth = reshaped(rough, f.MATERN, 0.7)
    best = best_of(rough, smooth, reshaped(rough, f.SPHERICAL, 0.8))
    if best is smooth:
        best = best_of(best, reshaped(smooth, f.GAUSSIAN, 0.7))

    start = best.parameters.copy()
    start[f.RANGE] -= 1.0
    short = (
        f.SPHERICAL
        if best.family.shapes[0] in (f.SPHERICAL, f.EXPONENTIAL)
        else best.family.shapes[0]
    )
    best = best_of(best, fit(replace(best.family, shapes=(short, f.SPHERICAL)), start))
    if anisotropy and not best.family.anisotropic and best is not rough:
        best = best_of(best, fit(replace(best.family, anisotropic=True), best.parameters))
    return best
