"""Classes for the soft data, drawn before the grid's (Journel 1989, Lesson V).

Each realization completes the soft data's indicator columns one place after another, and then
treats them as it does the samples.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..distributions import Histogram
from ..kriging.coding import ClassModel, joint_systems
from ..lanes import LANES
from ..models import CategoryModel, Coregionalization, JointIndicatorModel
from ..models.coregionalization import JointModel
from ..search import Neighbourhood
from ..search.samples import SampleSearch
from ..soft import SoftData
from ..solver.cokriging import solve_equations
from .random import Stream, random_numbers, stream_keys

_MOST_NEIGHBOURS = 32
_BLOCK = 2048
# The variable number of the soft data's random streams.
_SOFT = 1


class SoftClasses:
    """`indicators` and `means` are (K, places), with the soft data last.

    An interval's class is kriged from all that is known nearby, and cut to the interval. A prior
    distribution is kept as it is (equation 34): only its draw is correlated with nearby ones'.
    """

    def __init__(
        self,
        soft: SoftData,
        places: np.ndarray,
        indicators: np.ndarray,
        means: np.ndarray,
        model: ClassModel,
        histogram: Histogram | None,
        neighbourhood: Neighbourhood,
        seed: int,
    ) -> None:
        self.soft, self.histogram, self.seed = soft, histogram, seed
        self.first, self.categorical = len(places) - len(soft), isinstance(model, CategoryModel)
        self.edges = np.concatenate([[-np.inf], getattr(model, "thresholds", []), [np.inf]])
        rows = np.flatnonzero(~((indicators == 0) | (indicators == 1)).all(axis=0))
        self.order = np.random.default_rng(seed).permutation(rows[np.lexsort(places[rows].T)])
        if len(rows) == 0:
            return
        self.turns = np.full(len(places), -1)
        self.turns[self.order] = np.arange(len(rows))
        self.has_prior = np.concatenate([np.zeros(self.first, bool), soft.has_prior])
        most = min(neighbourhood.max_count or _MOST_NEIGHBOURS, _MOST_NEIGHBOURS)
        search = SampleSearch(
            places, replace(neighbourhood, max_count=most, min_count=1), model.models
        )
        singles = _single_models(model)
        plans = [
            self._plan(
                self.order[start : start + _BLOCK], search, places, singles, indicators, means
            )
            for start in range(0, len(rows), _BLOCK)
        ]
        self.ids, self.weights, self.constants = (np.concatenate(each) for each in zip(*plans))
        self.allowed, self.fallback = self._allowed(model)

    def _plan(
        self,
        rows: np.ndarray,
        search: SampleSearch,
        places: np.ndarray,
        singles: list[JointModel],
        indicators: np.ndarray,
        means: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Neighbours (m, j), the weights (m, K, j) of those drawn earlier, and all the rest."""
        near = search.around(places[rows], rows)
        ids, slots = near.ids[: len(rows)], np.arange(near.ids.shape[1])
        found, keeps = slots < near.counts[: len(rows), None], self.has_prior[rows, None]
        earlier = (self.turns[ids] >= 0) & (self.turns[ids] < self.turns[rows, None])
        weights, constants = [], []
        for single, given, mean in zip(singles, indicators, means):
            present = np.zeros(near.ids.shape, bool)
            known = earlier | np.isfinite(given[ids])
            present[: len(rows)] = found & np.where(keeps, earlier & self.has_prior[ids], known)
            lanes = present.reshape(-1, LANES, len(slots)).swapaxes(1, 2)
            solved = solve_equations(near.offsets, slots, 0 * slots, lanes, single, [0], None)
            own = solved.weights[:, 0].swapaxes(1, 2).reshape(-1, len(slots))[: len(rows)]
            filled = np.nan_to_num(given[ids])
            fixed = np.where(earlier, 0.0, filled) - np.where(keeps, filled, mean[ids])
            constants.append(np.where(keeps[:, 0], given[rows], mean[rows]) + (own * fixed).sum(1))
            weights.append((own * earlier).astype(np.float32))
        return ids, np.stack(weights, axis=1), np.stack(constants, axis=1)

    def _allowed(self, model: ClassModel) -> tuple[np.ndarray, np.ndarray]:
        """(m, classes): the share of each class that a place allows, and its chances unkriged."""
        soft = self.soft.subset(self.order - self.first)
        priors = soft.probabilities(len(model))
        if self.histogram is None:
            return (priors.T > 0).astype(float), priors.T
        low = np.maximum(soft.lower[:, None], self.edges[:-1])
        high = np.minimum(soft.upper[:, None], self.edges[1:])
        masses = (self.histogram.cdf(high) - self.histogram.cdf(low) + 1e-12) * (low < high)
        shares = masses / (np.diff(self.histogram.cdf(self.edges)) + 1e-12)
        own = np.diff(priors, axis=0, prepend=0, append=1).T.clip(0)
        keeps = soft.has_prior[:, None]
        masses /= masses.sum(axis=1, keepdims=True)
        return np.where(keeps, own > 0, shares), np.where(keeps, own, masses)

    def draw(self, classes: np.ndarray, realizations: np.ndarray) -> None:
        """Fill in the soft data's rows of classes (ids, realizations)."""
        if len(self.order) == 0:
            return
        keys = stream_keys(self.seed, Stream.DRAW, realizations, _SOFT)
        uniforms = random_numbers(keys, np.arange(len(self.order), dtype=np.int32), normal=False)
        levels = np.arange(self.weights.shape[1])[:, None, None]
        ends = np.zeros((1, len(realizations)))
        for turn, row in enumerate(self.order):
            near = classes[self.ids[turn]]
            coded = near == levels if self.categorical else near <= levels
            kriged = (self.weights[turn, :, :, None] * coded).sum(axis=1)
            chances = (kriged + self.constants[turn, :, None]).clip(0, 1)
            if not self.categorical:
                falling = np.minimum.accumulate(chances[::-1])[::-1]
                cdf = np.concatenate(
                    [ends, (np.maximum.accumulate(chances) + falling) / 2, ends + 1]
                )
                chances = cdf[1:] - cdf[:-1]
            chances = chances * self.allowed[turn, :, None] + 1e-9 * self.fallback[turn, :, None]
            running = chances.cumsum(axis=0)
            classes[row] = (running < uniforms[turn].ravel() * running[-1]).sum(axis=0)

    def values(self, rows: np.ndarray, classes: np.ndarray, realizations: np.ndarray) -> np.ndarray:
        """Within both the bounds of these soft data and their classes (rows, realizations)."""
        if self.histogram is None:
            return classes + 1.0
        padded = np.pad(realizations, (0, -len(realizations) % LANES))
        keys = stream_keys(self.seed, Stream.WITHIN_CLASS, padded, _SOFT)
        uniforms = random_numbers(keys, rows.astype(np.int32), normal=False)
        uniforms = uniforms.reshape(len(rows), len(padded))[:, : len(realizations)]
        low = np.maximum(self.soft.lower[rows, None], self.edges[classes])
        high = np.minimum(self.soft.upper[rows, None], self.edges[classes + 1])
        start, end = self.histogram.cdf(low), self.histogram.cdf(high)
        drawn = self.histogram.quantile(start + uniforms * (end - start)).astype(np.float32)
        lowest = np.nextafter(low.astype(np.float32), np.float32(np.inf))
        return np.asarray(np.clip(drawn, lowest, high.astype(np.float32)))


def _single_models(model: ClassModel) -> list[JointModel]:
    """Each indicator's covariance on its own."""
    if isinstance(model, JointIndicatorModel):
        return [each.model.subset([own]) for each in joint_systems(model) for own in each.wanted]
    return [
        Coregionalization(each.structures, [[[s.sill]] for s in each.structures])
        for each in model.models
    ]
