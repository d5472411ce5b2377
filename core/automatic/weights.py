"""The members' weights: an average of many candidates, each by how well it validates.

Unlike the best candidate, the average moves toward equal weights as the evidence weakens. And the
weights that any one sample had no part in follow by subtraction, which makes validation honest.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..compiled import kernel
from .prediction import Mixture, Stacked

_LEVELS = (np.arange(16) + 0.5) / 16
_CANDIDATES = 600
# At 1.5, squared errors would count as a normal likelihood does. Members err much alike, so the
# differences of their losses are surer than that.
_SHARPNESS = 4.0
_SOUND = 1.2
_NEGLIGIBLE = 0.02  # a member with less is not worth its time


@dataclass(frozen=True, eq=False)
class Weights:
    """For quantiles and for means. Row 0 rests on all samples, and row i + 1 on all but i."""

    quantiles: np.ndarray
    means: np.ndarray
    sound: np.ndarray

    def evened(self) -> Weights:
        """For a raster's holes, of which leaving out single pixels says little."""
        even = np.tile(self.sound / self.sound.sum(), (len(self.means), 1))
        return Weights(even, even, self.sound)


def weigh(
    members: Mixture,
    values: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    optimism: np.ndarray,
) -> Weights:
    """From each member's prediction of samples that it did not see.

    Its parameters did see them, which makes its errors too small by the share `optimism`.
    """
    count, candidates = members.centres.shape[1], _candidates(members.centres.shape[1])
    alone = [
        Stacked(members._replace(weights=row[None], mean_weights=row[None]), values.shape)
        for row in np.eye(count)
    ]
    means = np.array([each.mean() for each in alone])
    quantiles = np.array([[each.quantile(level) for each in alone] for level in _LEVELS])
    quantiles = np.ascontiguousarray(np.moveaxis(quantiles, 2, 0))
    sound = _sound(quantiles, values, bounds)
    blends = _candidates(int(sound.sum())) @ np.eye(count)[sound]
    crps = np.zeros((len(values), len(blends)))
    _add_crps(quantiles, np.ascontiguousarray(blends.T), *bounds, crps)
    squares = (means.T @ candidates.T - values[:, None]) ** 2
    crps *= 1 + blends @ optimism
    squares *= (1 + candidates @ optimism) ** 2
    return Weights(_average(blends, crps), _average(candidates, squares), sound)


def _sound(
    quantiles: np.ndarray, values: np.ndarray, bounds: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """The members that do nearly as well as the best on the scale of ranks.

    The CRPS of skewed values hardly sees the low ones, but a limit may well lie among those.
    """
    distinct, counts = np.unique(values, return_counts=True)
    ranks = np.cumsum(counts) - counts / 2
    ranked, lower, upper = (np.interp(each, distinct, ranks) for each in (quantiles, *bounds))
    losses = np.zeros((len(values), quantiles.shape[2]))
    _add_crps(ranked, np.eye(quantiles.shape[2]), lower, upper, losses)
    return np.asarray(losses.sum(axis=0) <= _SOUND * losses.sum(axis=0).min())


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
    quantiles: np.ndarray, blends: np.ndarray, lower: np.ndarray, upper: np.ndarray, out: np.ndarray
) -> None:
    """Of quantiles (samples, levels, members) and blends (members, k). An interval has no loss."""
    blended = np.empty(blends.shape[1])
    for i in range(len(quantiles)):
        for j in range(len(_LEVELS)):
            blended[:] = 0.0
            for k in range(len(blends)):
                value = quantiles[i, j, k]
                for c in range(len(blended)):
                    blended[c] += value * blends[k, c]
            level, low, high = _LEVELS[j], lower[i], upper[i]
            for c in range(len(blended)):
                value = blended[c]
                out[i, c] += level * max(low - value, 0.0) + (1 - level) * max(value - high, 0.0)
