"""Groups of samples as members of a kriging system."""

from __future__ import annotations

import numpy as np

from ..lanes import LANES, batches_for
from ..models import Model
from ..search.patches import PatchSearch
from ..solver.patch_factors import Members

# The squared distances of a group's pairs lie this share above and below their mean.
_PAIR_SPREAD = 0.9
# Averaging smooths these by more than it departs from the centre, so they get no error.
_ROUGH = ("sph", "exp")
_MOST_KEPT = 200_000


class Averages:
    """Each group's mean place and error, which serve every model.

    Precise samples count for more in a mean, and those with an infinite `noise` for nothing.
    """

    def __init__(self, search: PatchSearch, noise: np.ndarray | None, model: Model) -> None:
        self.search, count = search, len(search.coordinates)
        noise = np.zeros(count) if noise is None else noise
        self.weights = search.tree.weights / (1 + noise / (model.nugget + 0.01 * model.sill))
        self.totals = search.tree.sums(self.weights[:, None])[:, 0]
        self.present = self.totals > 0
        self.totals[~self.present] = 1
        places = np.zeros((count, 3))
        places[:, : search.dimensions] = search.coordinates - search.origin
        self.places = self.of(places)
        squares = self.weights**2 * np.array([np.ones(count), np.where(self.weights, noise, 0)])
        # The variance of a mean of independent values of variance 1, and that of the mean error.
        self.dilution, self.noise = search.tree.sums(squares.T).T / self.totals**2

    def of(self, columns: np.ndarray) -> np.ndarray:
        """The groups' means of the samples' (n, columns)."""
        sums = self.search.tree.sums(columns * self.weights[:, None])
        sums /= self.totals[:, None]
        return sums

    def singles(self) -> np.ndarray:
        """The groups (1, capacity) of a patch that takes every sample by itself."""
        groups = np.flatnonzero(self.search.tree.children == 0)
        spare = LANES * batches_for(len(groups)) - len(groups)
        return np.pad(groups, (0, spare), constant_values=-1)[None]

    def spread(self, groups: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The weight (n,) of each sample, from those of the groups that hold them."""
        tree, result = self.search.tree, np.zeros(len(self.weights))
        for group, weight in zip(groups[groups >= 0], weights[groups >= 0]):
            result[tree.rows[slice(*tree.spans[group])]] += weight / self.totals[group]
        return np.asarray(result * self.weights)


class MemberTable:
    """How the groups vary under one model.

    A structure's mean over a group is taken as a multiple of its value at the group's centre, plus
    an error of its own. So systems stay positive definite, whatever the model.
    """

    def __init__(self, averages: Averages, model: Model) -> None:
        self._averages, self._model, self._kept = averages, model, None
        if len(averages.totals) <= _MOST_KEPT:
            self._kept = self._moments(np.arange(len(averages.totals)))

    def of(self, groups: np.ndarray) -> Members:
        """Of groups (patches, capacity), padded with -1."""
        averages = self._averages
        moments = self._moments(groups) if self._kept is None else self._kept.take(groups, axis=1)
        present = (groups >= 0) & averages.present[groups]
        single = present & (averages.search.tree.children[groups] == 0)
        return Members(
            (groups >= 0).sum(axis=1),
            averages.places.take(groups, axis=0),
            np.ascontiguousarray(moments[1:].swapaxes(0, 1)),
            moments[0] * present,
            single,
            single & (averages.noise[groups] == 0),
        )

    def _moments(self, groups: np.ndarray) -> np.ndarray:
        """(1 + structures, *groups.shape): the variance, and each structure's loading."""
        search, model = self._averages.search, self._model
        dilution, radii = self._averages.dilution[groups], search.tree.radii[groups]
        moments = np.ones((1 + len(model.continuous), *groups.shape))
        moments[0] = (dilution * model.nugget + self._averages.noise[groups]) / model.sill
        apart = radii * np.sqrt(2 / np.maximum(1 - dilution, 0.5))
        lags = np.array(
            [radii, apart * (1 - _PAIR_SPREAD) ** 0.5, apart * (1 + _PAIR_SPREAD) ** 0.5]
        )
        unscale = np.linalg.inv(search.scaling) / search.dimensions**0.5
        for s, structure in enumerate(model.continuous, 1):
            stretch = np.linalg.norm(structure.scaling(search.dimensions) @ unscale)
            centre, near, far = np.where(radii > 0, structure.correlation_at(lags * stretch), 1.0)
            within = dilution + (1 - dilution) * (near + far) / 2
            if structure.shape == "pow":
                own = 1 + np.maximum(1 - 2 * centre + within, 0)
            elif structure.shape in _ROUGH:
                moments[s], own = np.sqrt(within), within
            else:
                moments[s], own = centre, np.maximum(within, centre**2)
            moments[0] += structure.sill / model.sill * own
        return moments
