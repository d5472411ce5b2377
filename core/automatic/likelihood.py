"""A member's most probable parameters, by Newton steps on the average information.

That matrix costs no more than the gradient, and its inverse
also says how uncertain the parameters are.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..lanes import LANES, batches_for
from .covariance import Covariance, Family
from .kernels import fill_structure, in_lanes
from .system import Evidence, System, covariances_of

_MOST_STEPS = 40
_LONGEST_STEP = 1.5
_SETTLED = 0.05  # the fall in deviance that is not worth another step


class Block(NamedTuple):
    """Samples whose likelihood is taken in full. The blocks' deviances are added."""

    inputs: np.ndarray
    gaps: np.ndarray
    evidence: Evidence


class Deviance(NamedTuple):
    value: float
    gradient: np.ndarray
    curvature: np.ndarray
    blocks: list[Block]  # with better stand-ins for the censored samples


@dataclass(frozen=True, eq=False)
class Estimate:
    """`spread` is a root of the parameters' covariance: times normal noise, it gives a draw."""

    parameters: np.ndarray
    spread: np.ndarray


def estimate(family: Family, blocks: Sequence[Block]) -> Estimate:
    parameters = family.means
    here = deviance(family, parameters, blocks)
    damping, censored = 0.0, any(block.evidence.censored.any() for block in blocks)
    for turn in range(_MOST_STEPS):
        step = _step(here, damping)
        if -here.gradient @ step / 2 < _SETTLED and (turn > 3 or not censored):
            break
        trial = np.clip(parameters + step, family.means - 14, family.means + 9)
        try:
            there = deviance(family, trial, here.blocks)
        except np.linalg.LinAlgError:
            there = here._replace(value=np.inf)
        if there.value < here.value:
            parameters, here, damping = trial, there, damping / 4
        else:
            damping = 4 * damping + 2
            if censored:
                here = deviance(family, parameters, here.blocks)
    return Estimate(parameters, np.linalg.inv(np.linalg.cholesky(here.curvature / 2)).T)


def shared_trend(covariance: Covariance, blocks: Sequence[Block]) -> np.ndarray:
    """The drift that all blocks together give, by generalised least squares.

    A patch starts from it, and so has only its own departure from it to estimate.
    """
    axes = covariance.axes[:, covariance.starts[-1] :]
    information, sums = np.eye(axes.shape[1]), np.zeros(axes.shape[1])
    for block in blocks if axes.size else ():
        system = System.settled(
            covariances_of(covariance.without_drift, *block[:2]), block.evidence
        )
        whitened = system.inverse @ (block.inputs @ axes)
        information += whitened.T @ whitened
        sums += system.dual @ (block.inputs @ axes)
    return np.asarray(axes @ np.linalg.solve(information, sums))


def _step(here: Deviance, damping: float) -> np.ndarray:
    while True:
        damped = here.curvature + damping * np.eye(len(here.gradient))
        step = -np.linalg.solve(damped, here.gradient)
        if not np.abs(step).max() > _LONGEST_STEP:
            return step
        damping = 2 * damping + 0.5


def deviance(family: Family, parameters: np.ndarray, blocks: Sequence[Block]) -> Deviance:
    """-2 log posterior, with its gradient and its expected curvature."""
    covariance, offset = family.at(parameters), parameters - family.means
    lag_slopes = [family.lag_slopes(parameters, s) for s in range(len(family.structures))]
    value = float(offset @ family.precision @ offset)
    gradient, curvature, updated = 2 * family.precision @ offset, 2 * family.precision, []
    for block in blocks:
        system = System.of(covariances_of(covariance, block.inputs, block.gaps), block.evidence)
        points = block.inputs @ covariance.axes
        filled = np.empty((2, len(points), batches_for(len(points)), LANES))
        covariances, slopes = filled.reshape(2, len(points), -1)[..., : len(points)]
        precision, dual = system.precision, system.dual
        # For each parameter, with D the covariances' slope: tr(precision D), and D dual.
        traces, moved = np.zeros(len(parameters)), np.zeros((len(dual), len(parameters)))
        for s, each in enumerate(family.structures):
            own = np.ascontiguousarray(points[:, covariance.starts[s] : covariance.starts[s + 1]])
            fill_structure(own, in_lanes(own), each.smooth, covariance.sills[s], *filled)
            traces[each.sill] = np.einsum("ij,ij->", precision, covariances)
            moved[:, each.sill] = covariances @ dual
            by_product = _lag_terms(own, slopes, precision, dual)
            traces += by_product[0] @ lag_slopes[s]
            moved += by_product[1] @ lag_slopes[s]
        drift = points[:, covariance.starts[-1] :]
        owners = np.eye(len(parameters))[family.drift]
        traces += (drift * (precision @ drift)).sum(axis=0) @ owners
        moved += (drift * (dual @ drift)) @ owners
        noises = {family.nugget: np.ones(len(dual))}
        noises.update({k: block.gaps[:, covariate] for covariate, k in family.gap_noise.items()})
        for k, rows in noises.items():
            noise = rows * np.exp(parameters[k])
            traces[k], moved[:, k] = precision.diagonal() @ noise, noise * dual
        value += system.deviance()
        gradient = gradient + traces - dual @ moved
        curvature = curvature + moved.T @ precision @ moved
        updated.append(block._replace(evidence=system.propagated()))
    return Deviance(value, gradient, curvature, updated)


def _lag_terms(
    points: np.ndarray, slopes: np.ndarray, precision: np.ndarray, dual: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The same two terms for each product of `Family.lag_slopes`.

    A product of differences is multiplied out, so that matrix products do all the work.
    """
    width = points.shape[1]
    points = points - points.mean(axis=0)
    first, second = [*range(width), 0], [*range(width), min(1, width - 1)]
    a, b = points[:, first], points[:, second]
    sides = np.column_stack([points, np.ones(len(points)), a * b])
    weighted = (precision * slopes) @ sides[:, : width + 1]
    traces = 2 * (weighted[:, width] @ (a * b) - (a * weighted[:, second]).sum(axis=0))
    sums = slopes @ (sides * dual[:, None])
    moved = a * b * sums[:, [width]] - a * sums[:, second] - b * sums[:, first]
    return traces, moved + sums[:, width + 1 :]
