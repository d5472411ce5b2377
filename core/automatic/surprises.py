"""The random draws behind realizations, other than the field itself."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import ndtr

from ..compiled import lean_kernel
from .covariance import MEAN_VARIANCE, Covariance
from .stack import Member
from .survey import Survey
from .system import System, covariances_of
from .triangles import cholesky

_CANDIDATES = 6
_WOBBLE_REACH, _LEAST_UNIT = 1.5, 0.6
WOBBLE_SCORES = np.linspace(-_WOBBLE_REACH, _WOBBLE_REACH, 25)
# Of a wobble, times the number of samples.
_WOBBLE_VARIANCES = (
    ndtr(WOBBLE_SCORES) * ndtr(-WOBBLE_SCORES) * 2 * np.pi * np.exp(WOBBLE_SCORES**2) - 1
)


class Use(IntEnum):
    VARIOGRAM, CHOICE, SAMPLES, NOISE, DRIFT, HISTOGRAM = range(6)


@dataclass(frozen=True, eq=False)
class Noise:
    """Normal numbers for one group of realizations: a `mixing` of those of several variables."""

    seed: int
    mixing: np.ndarray
    group: int

    def normals(self, use: Use, rows: int, columns: int) -> np.ndarray:
        total = np.zeros((rows, columns))
        for variable, share in enumerate(self.mixing):
            random = np.random.default_rng([self.seed, variable, self.group, use])
            total += share * random.standard_normal((rows, columns))
        return total


def draw_parameters(member: Member, survey: Survey, noise: Noise) -> np.ndarray:
    """From the posterior: a few draws from its normal approximation, and one by its importance.

    The approximation alone is too wide upward for a sill that the data bound only from above.
    """
    family, estimate = member.family, member.estimate
    steps = noise.normals(Use.VARIOGRAM, _CANDIDATES, len(family.means))
    candidates = estimate.parameters + np.clip(steps @ estimate.spread.T, -4, 4)
    (block,) = survey.blocks(member.recipe.scale)
    evidence = System.settled(
        covariances_of(member.covariance, *block[:2]), block.evidence
    ).evidence
    logs = (steps**2).sum(axis=1) / 2
    for k, parameters in enumerate(candidates):
        system = System.of(covariances_of(family.at(parameters), *block[:2]), evidence)
        offset = parameters - family.means
        logs[k] -= (system.deviance() + offset @ family.precision @ offset) / 2
    gumbel = -np.log(-np.log(ndtr(noise.normals(Use.CHOICE, _CANDIDATES, 1)[:, 0])))
    return np.asarray(candidates[np.argmax(logs + gumbel)])


def draw_errors(
    covariance: Covariance, survey: Survey, system: System, noise: Noise, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Joint errors of the samples' own scores (samples, count), and of the drift's coefficients.

    Each is the truth less its estimate, in a survey drawn from the model. The constant comes first.
    """
    (inputs, gaps), known = survey.coded, system.evidence.noise[:, None]
    order = np.argsort(np.lexsort(inputs.T))
    terms = drift_terms(covariance, inputs)
    rows = np.argsort(order)
    matrix = covariances_of(covariance.without_drift, inputs[rows], gaps[rows], constant=0.0)
    factor = cholesky(matrix, np.zeros(len(rows)))
    field = (factor @ noise.normals(Use.SAMPLES, len(inputs), count))[order]
    coefficients = noise.normals(Use.DRIFT, terms.shape[1], count)
    misread = np.sqrt(known) * noise.normals(Use.NOISE, len(inputs), count)[order]
    dual = system.precision @ (field + terms @ coefficients + misread)
    return known * dual - misread, coefficients - terms.T @ dual


def drift_terms(covariance: Covariance, inputs: np.ndarray) -> np.ndarray:
    """(places, terms), scaled so that their coefficients are standard normal before the data."""
    varying = inputs @ covariance.axes[:, covariance.starts[-1] :]
    return np.column_stack([np.full(len(inputs), np.sqrt(MEAN_VARIANCE)), varying])


def draw_wobbles(samples: int, noise: Noise, count: int) -> np.ndarray:
    """(count, WOBBLE_SCORES): how far each score may be off, since the histogram is a sample's.

    A histogram errs by a Brownian bridge. Its shift is left out, since the drawn mean brings that.
    """
    edges = np.concatenate([[-np.inf], WOBBLE_SCORES, [np.inf]])
    masses = np.diff(ndtr(edges))
    middles = -np.diff(np.exp(-(edges**2) / 2)) / np.sqrt(2 * np.pi) / masses
    covered = np.linalg.qr(np.sqrt(masses)[:, None] * middles[:, None] ** np.arange(2))[0]
    steps = noise.normals(Use.HISTOGRAM, len(masses), count)
    steps -= covered @ (covered.T @ steps)
    bridge = np.cumsum(np.sqrt(masses / samples)[:, None] * steps, axis=0)[:-1]
    return np.ascontiguousarray(bridge.T * np.sqrt(2 * np.pi) * np.exp(WOBBLE_SCORES**2 / 2))


@lean_kernel
def to_standard(
    errors: np.ndarray,
    strip: tuple[np.ndarray, np.ndarray],
    wobbles: np.ndarray,
    samples: int,
) -> None:
    """Add the wobbles to standardised errors (count, places), whose variance stays 1.

    `strip` holds the places' means and deviations. Where the samples leave little doubt, the
    histogram leaves little either, so a wobble counts in no unit smaller than `_LEAST_UNIT`.
    """
    (means, deviations), last = strip, wobbles.shape[1] - 1
    for r in range(len(errors)):
        for place in range(errors.shape[1]):
            score = means[place] + errors[r, place] * deviations[place]
            position = (score / _WOBBLE_REACH + 1) * last / 2
            position = min(position, last - 1e-9) if position > 0 else 0.0
            index, unit = int(position), max(deviations[place], _LEAST_UNIT)
            step = wobbles[r, index + 1] - wobbles[r, index]
            wobble = (wobbles[r, index] + (position - index) * step) / unit
            middle = (min(max(means[place] / _WOBBLE_REACH, -1.0), 1.0) + 1) * last / 2
            added = _WOBBLE_VARIANCES[int(middle + 0.5)] / (samples * unit**2)
            errors[r, place] = (errors[r, place] + wobble) / np.sqrt(1 + added)
