"""The members' weights: an average of many candidates, each by how well it validates.

Unlike the best candidate, the average moves toward equal weights as the evidence weakens. And the
weights that any one sample had no part in follow by subtraction, which makes validation honest.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from ..compiled import kernel
from .prediction import Mixture, Stacked
from .warps import look_up

_LEVELS = (np.arange(16) + 0.5) / 16
_CANDIDATES = 600
# At 1.5, squared errors would count as a normal likelihood does. Members err much alike, so the
# differences of their losses are surer than that.
_SHARPNESS = 4.0
_NEGLIGIBLE = 0.02  # a member with less is not worth its time


@dataclass(frozen=True, eq=False)
class Weights:
    """For quantiles and for means. Row 0 rests on all samples, and row i + 1 on all but i."""

    quantiles: np.ndarray
    means: np.ndarray


def weigh(members: Mixture, values: np.ndarray, bounds: tuple[np.ndarray, np.ndarray]) -> Weights:
    """From each member's prediction of samples that it did not see."""
    count, candidates = members.centres.shape[1], _candidates(members.centres.shape[1])
    alone = [
        Stacked(members._replace(weights=row[None], mean_weights=row[None]), values.shape)
        for row in np.eye(count)
    ]
    means = np.array([each.mean() for each in alone])
    scores = members.centres[:, None] + ndtri(_LEVELS)[:, None] * members.deviations[:, None]
    crps = np.zeros((len(values), len(candidates)))
    _add_crps(members, scores, np.ascontiguousarray(candidates.T), *bounds, crps)
    squares = (means.T @ candidates.T - values[:, None]) ** 2
    return Weights(_average(candidates, crps), _average(candidates, squares))


@cache
def _candidates(members: int) -> np.ndarray:
    """Spread evenly over all weights that sum to one, and alike for every member."""
    drawn = np.random.RandomState(0).dirichlet(np.ones(members), _CANDIDATES // members)
    return np.vstack([np.roll(drawn, shift, axis=1) for shift in range(members)])


def _average(candidates: np.ndarray, losses: np.ndarray) -> np.ndarray:
    losses = losses / (losses.mean() or 1.0) + 1e-12
    totals = losses.sum(axis=0)
    # Where a few samples make most of the loss, there is no more evidence than those few.
    typical = losses[:, totals.argmin()]
    sums = typical.sum() - np.append(0, typical)
    squares = typical @ typical - np.append(0, typical**2)
    effective = np.clip(sums**2 / np.maximum(squares, 1e-30), 1, len(losses))
    logs = np.log(np.maximum(np.vstack([totals, totals - losses]), 1e-12))
    chances = np.exp(-_SHARPNESS * effective[:, None] * (logs - logs.min(axis=1, keepdims=True)))
    weights = chances @ candidates / chances.sum(axis=1, keepdims=True)
    weights[weights < _NEGLIGIBLE] = 0
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


@kernel
def _add_crps(
    members: Mixture,
    scores: np.ndarray,
    candidates: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    out: np.ndarray,
) -> None:
    """The quantile losses of each sample and candidate. Within an interval there is none."""
    blended = np.empty(candidates.shape[1])
    for i in range(len(scores)):
        for j in range(len(_LEVELS)):
            blended[:] = 0.0
            for k in range(len(candidates)):
                value = look_up(members.tables, members.scales[0, k], scores[i, j, k])
                for c in range(len(blended)):
                    blended[c] += value * candidates[k, c]
            level, low, high = _LEVELS[j], lower[i], upper[i]
            for c in range(len(blended)):
                value = min(max(blended[c], members.lowest), members.highest)
                out[i, c] += level * max(low - value, 0.0) + (1 - level) * max(value - high, 0.0)
