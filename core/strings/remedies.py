"""The older remedies for the string effect (Babak 2008, section 3.2).

A string is the neighbours that share a label. Its ends are the two that lie farthest apart, and
its spacing is their distance divided evenly. Arrays here are (targets, neighbours, ...).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..lanes import LANES
from ..search.samples import Neighbours
from ..solver.any_weights import LocalCovariances
from ..solver.weights import SIMPLE, solve


def by_target(lanes: np.ndarray) -> np.ndarray:
    """From (batches, ..., LANES) to (targets, ...)."""
    return np.moveaxis(lanes, -1, 1).reshape(-1, *lanes.shape[1:-1])


def in_lanes(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.moveaxis(rows.reshape(-1, LANES, *rows.shape[1:]), 1, -1))


@dataclass(frozen=True, eq=False)
class Remedies:
    """Each gives weights (batches, capacity, LANES). `labels` has one entry per sample."""

    covariances: LocalCovariances
    labels: np.ndarray
    ordinary: bool

    def extended(self, scaling: np.ndarray) -> np.ndarray:
        """Section 3.2.2: krige with a phantom beyond each end, and then drop the phantoms.

        Their weight is shared out in proportion, or in simple kriging goes to the mean. An end
        that points at the target gets none: it would take all the weight that the end deserves.
        """
        covariances, offsets = self.covariances, self._offsets
        capacity, (is_end, opposite, _) = offsets.shape[1], self._ends
        across = offsets - np.take_along_axis(offsets, opposite[..., None], axis=1)
        phantoms = offsets + across / np.maximum(self._members - 1, 1)[..., None]
        real, beyond = (np.linalg.norm(each @ scaling.T, axis=-1) for each in (offsets, phantoms))
        wanted = is_end & (beyond > real * (1 + 1e-6))
        chosen = np.argsort(~wanted, axis=1, kind="stable")[:, : wanted.sum(axis=1).max()]
        places = np.hstack([offsets, np.take_along_axis(phantoms, chosen[..., None], axis=1)])
        exists = np.hstack([self._present, np.take_along_axis(wanted, chosen, axis=1)])
        noise = in_lanes(np.where(exists, 0.0, np.inf))
        if covariances.noise is not None:
            noise[:, :capacity] += covariances.noise
        counts = np.full(len(places), places.shape[1], np.int32)
        weights = solve(
            Neighbours(covariances.neighbours.ids, counts, in_lanes(places.swapaxes(1, 2))),
            covariances.model,
            ordinary_from=1 if self.ordinary else SIMPLE,
            noise=noise,
            support=covariances.support,
        ).weights[:, :capacity]
        totals = weights.sum(axis=1, keepdims=True)
        return np.asarray(weights / np.where(totals == 0, 1, totals) if self.ordinary else weights)

    def wrapped(self) -> np.ndarray:
        """Equation 3.1: within a string, distances go the shorter way round a ring."""
        matrix, target = self._system
        circle = self._ends[2] * self._members / np.maximum(self._members - 1, 1)
        t, i, j = np.nonzero(np.tril(self._apart > circle[..., None] / 2))
        shrink = circle[t, i] / self._apart[t, i, j] - 1
        lags = (self._offsets[t, i] - self._offsets[t, j]) * shrink[:, None]
        model, changed = self.covariances.model, matrix.copy()
        changed[t, i, j] = changed[t, j, i] = model.covariance(lags) / model.sill
        return in_lanes(self._kriged(changed, target))

    def deutsch(self) -> np.ndarray:
        """Equations 3.3 to 3.10: weights within each string, times that of the string's mean."""
        matrix, target = self._system
        members, within = self._members, matrix * self._same
        averaging = self._same / members[..., None]
        contrasts = np.eye(matrix.shape[1]) - averaging
        # The redundancy measure adds each sample's mean covariance to the right-hand side. Only
        # contrasts of the equations count, as the multiplier takes up the rest.
        right = contrasts @ (target + within.sum(axis=2) / members)[..., None]
        inner = np.linalg.solve(contrasts @ within + averaging, right + 1 / members[..., None])
        to_target = (averaging @ target[..., None])[..., 0]
        outer = self._kriged(averaging @ matrix @ averaging + contrasts, to_target)
        return in_lanes(inner[..., 0] * outer * members)

    def _kriged(self, matrix: np.ndarray, target: np.ndarray) -> np.ndarray:
        """By LU, since a wrapped matrix need not be positive definite."""
        solved = np.linalg.solve(matrix, np.stack([target, self._present], axis=-1))
        simple, of_mean = solved[..., 0], solved[..., 1]
        if not self.ordinary:
            return simple
        total = np.where(self._present[:, 0], of_mean.sum(axis=1), 1.0)
        return np.asarray(simple + of_mean * ((1 - simple.sum(axis=1)) / total)[:, None])

    @cached_property
    def _present(self) -> np.ndarray:
        return by_target(self.covariances.present)

    @cached_property
    def _offsets(self) -> np.ndarray:
        return by_target(self.covariances.neighbours.offsets).swapaxes(1, 2)

    @cached_property
    def _same(self) -> np.ndarray:
        """Which pairs share a string. An absent neighbour is a string of its own."""
        ids = self.covariances.neighbours.ids
        labels = np.where(self._present, self.labels[ids], -1 - np.arange(ids.shape[1]))
        return np.asarray(labels[:, :, None] == labels[:, None])

    @cached_property
    def _members(self) -> np.ndarray:
        return np.asarray(self._same.sum(axis=2))

    @cached_property
    def _apart(self) -> np.ndarray:
        """The distances within strings, and 0 between them."""
        axes = np.moveaxis(self._offsets, -1, 0)
        squared = sum((axis[:, :, None] - axis[:, None]) ** 2 for axis in axes)
        return np.asarray(np.sqrt(squared) * self._same)

    @cached_property
    def _ends(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each neighbour: whether it is an end, the farthest of its string, and the length."""
        farthest, reach = self._apart.argmax(axis=2), self._apart.max(axis=2)
        reaches = self._same * reach[:, None]
        first, own = reaches.argmax(axis=2), np.arange(reach.shape[1])
        is_end = (own == first) | (own == np.take_along_axis(farthest, first, axis=1))
        return is_end & (self._members > 1), farthest, reaches.max(axis=2)

    @cached_property
    def _system(self) -> tuple[np.ndarray, np.ndarray]:
        """The full matrices and right-hand sides. An absent neighbour has the equation w = 0."""
        present, size = self._present, self._present.shape[1]
        rows = np.concatenate(
            [by_target(each[:, : size + 1, :size]).copy() for _, each in self.covariances.chunks()]
        )
        lower = np.tril(rows[:, :size]) * present[..., None] + np.eye(size) * ~present[..., None]
        return lower + np.tril(lower, -1).swapaxes(1, 2), rows[:, size] * present
