"""The inverse distance estimate, and what a variogram says of its error."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ..checks import require_distinct
from ..kriging import Estimate
from ..kriging.targets import TargetBlock, Targets, map_targets
from ..lanes import LANES
from ..messages import InputError, warn
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..search.neighbourhood import MAX_GLOBAL, MAX_NEIGHBOURS
from ..search.samples import SampleSearch
from ..solver.any_weights import LocalCovariances, squared_distances
from ..solver.covariances import covariance_matrix
from ..solver.weights import weighted_sums
from .global_choice import require_count_limit
from .local_choice import best_choices, closeness

MAX_POWER = 100


@dataclass(frozen=True, eq=False)
class DistanceEstimate(Estimate):
    """`variance` is that of the error (A.6), and `missing_variance` what the estimate lacks of the
    sill (A.5): NaN if the model has none. `power` and `count` are those used at each target.
    """

    missing_variance: np.ndarray
    power: np.ndarray
    count: np.ndarray


class InverseDistance:
    """Weights in proportion to distance to the minus `power`. The model gives the variances.

    Without a power, each target takes the one of POWERS, and the number of its nearest
    neighbours, that give it the least variance. Distance is as the neighbourhood measures it.
    A smooth search takes twice the neighbours, and fades their weights to 0 at the farthest.
    """

    def __init__(
        self,
        samples: Samples,
        model: Model,
        neighbourhood: Neighbourhood = Neighbourhood(anisotropic=False),
        power: float | None = 2.0,
    ) -> None:
        if power is None:
            require_count_limit(neighbourhood, len(samples))
        elif not 0 <= power <= MAX_POWER:
            raise InputError(
                "The power must be from 0 to {limit}, not {power:g}.", limit=MAX_POWER, power=power
            )
        require_distinct(samples.coordinates)
        self.model, self._power, self._coordinates = model, power, samples.coordinates
        self._mean, self._residuals = samples.mean, samples.values - samples.mean
        self._fewest = max(neighbourhood.min_count, 1)
        self._fades = neighbourhood.blends and power is not None
        if self._fades:
            count = min(2 * neighbourhood.max_count, MAX_NEIGHBOURS)
            neighbourhood = replace(neighbourhood, max_count=count, max_per_sector=0)
        elif neighbourhood.blends:
            warn(
                "A power and a count chosen for each cell leave seams, so the search is not smooth."
            )
        self._search = SampleSearch(samples.coordinates, neighbourhood, [model])
        self._matrix = None
        if neighbourhood.takes_all and len(samples) > MAX_NEIGHBOURS:
            if len(samples) > MAX_GLOBAL:
                raise InputError(
                    "At most {limit:,} samples can all be neighbours. Set the most neighbours.",
                    limit=MAX_GLOBAL,
                )
            self._matrix = covariance_matrix(model, samples.coordinates, samples.coordinates)
            self._matrix[np.diag_indices(len(samples))] += model.nugget

    def at(self, targets: Targets) -> DistanceEstimate:
        size = LANES * max(8, 3072 // self._search.capacity)
        return DistanceEstimate(*map_targets(self._estimate, 5, targets, self._coordinates, size))

    def _estimate(self, block: TargetBlock) -> np.ndarray:
        every = self._matrix is not None
        result = self._from_all(block) if every else self._from_nearest(block)
        result[0] += self._mean
        result[1:3] = np.maximum(result[1:3], 0)
        if not self.model.bounded:
            result[2] = np.nan
        result[:, result[4] < self._fewest] = np.nan
        return result

    def _from_nearest(self, block: TargetBlock) -> np.ndarray:
        near = self._search.around(block.points, block.leave_out)
        covariances = LocalCovariances(near, self.model)
        squared = squared_distances(near, self._search.scaling)
        ratios = closeness(squared, covariances.present)
        if self._power is None:
            power, count = best_choices(covariances, ratios, self._fewest)
            ratios *= np.arange(ratios.shape[1])[:, None] < count[:, None]
            weights = _weights(ratios, power[:, None])
        else:
            power, count = np.full(len(near.counts), self._power), near.counts
            weights = _weights(ratios, self._power)
            if self._fades:
                weights = self._faded(weights, squared, near.counts)
        solved = covariances.judged(weights)
        estimate = weighted_sums(solved.weights, near.ids, self._residuals)
        missing = solved.variance + 2 * solved.multiplier
        layers = (estimate, solved.variance, missing, power, count)
        return np.array([layer.ravel()[: len(block.points)] for layer in layers])

    def _faded(self, weights: np.ndarray, squared: np.ndarray, counts: np.ndarray) -> np.ndarray:
        is_full = counts.reshape(-1, 1, LANES) == self._search.capacity
        reach = np.where(is_full, squared.max(axis=1, keepdims=True), self._search.limits.reach)
        # The floor serves where all neighbours are equally far.
        weights = weights * ((1 - squared / reach) ** 2 + 1e-12)
        return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300))

    def _from_all(self, block: TargetBlock) -> np.ndarray:
        search, model, size = self._search, self.model, len(block.points)
        here = cdist(block.points, self._coordinates, "chebyshev") <= search.limits.tolerance
        scaled = (search.scale(each - search.origin) for each in (block.points, self._coordinates))
        squared = np.where(here, 0.0, cdist(*scaled, "sqeuclidean"))
        if block.leave_out is not None:
            squared[np.arange(size), block.leave_out] = np.inf
        power = self._power or 0.0
        weights = _weights(closeness(squared), power)
        between = covariance_matrix(model, block.points, self._coordinates) + model.nugget * here
        shared, own = ((weights * each).sum(axis=1) for each in (between, weights @ self._matrix))
        count = len(self._coordinates) - (block.leave_out is not None)
        moments = (weights @ self._residuals, model.sill - 2 * shared + own, model.sill - own)
        return np.array([*moments, np.full(size, power), np.full(size, count)])


def _weights(ratios: np.ndarray, power: np.ndarray | float) -> np.ndarray:
    """Equation A.2, along axis 1. The nearest neighbour's ratio is 1, so only no sum is less."""
    weights = ratios**power * (ratios > 0)
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1.0))
