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
        if not self.ordinary:
            return weights
        # For positive weights this is the thesis's rescaling, whose divisor could otherwise be 0.
        sizes = np.abs(weights)
        lost = 1 - weights.sum(axis=1, keepdims=True)
        return np.asarray(weights + lost * sizes / sizes.sum(axis=1, keepdims=True).clip(1e-300))

    def wrapped(self) -> np.ndarray:
        """Equation 3.1: within a string, distances go the shorter way round a ring.

        Rings among straight distances make no valid covariance, so each string is kriged alone,
        and then their estimates are.
        """
        matrix, target = self._system
        circle = self._ends[2] * self._members / np.maximum(self._members - 1, 1)
        t, i, j = np.nonzero(np.tril(self._apart > circle[..., None] / 2))
        shrink = circle[t, i] / self._apart[t, i, j] - 1
        lags = (self._offsets[t, i] - self._offsets[t, j]) * shrink[:, None]
        model, rings = self.covariances.model, matrix * self._same
        straight = np.linalg.eigvalsh(rings)[:, :1, None]
        rings[t, i, j] = rings[t, j, i] = model.covariance(lags) / model.sill
        # On a ring a linear variogram is singular, and a smooth one invalid: a nugget mends both.
        least = np.linalg.eigvalsh(rings)[:, :1, None]
        rings += np.maximum(straight / 2 - least, -2 * least).clip(0) * np.eye(rings.shape[1])
        inner = self._within_strings(rings, target)
        return self._between_strings(inner, inner)

    def deutsch(self) -> np.ndarray:
        """Equations 3.3 to 3.10: weights within each string, times that of the string's mean."""
        matrix, target = self._system
        within = matrix * self._same
        # The redundancy measure adds each sample's mean covariance to the right-hand side, and
        # the multiplier takes up its other term.
        inner = self._within_strings(within, target + within.sum(axis=2) / self._members)
        return self._between_strings(inner, 1 / self._members)

    def _within_strings(self, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Ordinary kriging of every string at once, for a matrix that is 0 between strings."""
        simple, of_mean = _solved(matrix, right, np.ones(right.shape))
        sums, totals = (np.einsum("tij,tj->ti", self._same, each) for each in (simple, of_mean))
        return np.asarray(simple + of_mean * (1 - sums) / totals)

    def _between_strings(self, inner: np.ndarray, standing: np.ndarray) -> np.ndarray:
        """`inner` times each string's weight, where the weights `standing` sum up the string."""
        matrix, target = self._system
        # A string's first member holds its equation, and the others have w = 0.
        first = self._same.argmax(axis=2)
        leads = (first == np.arange(first.shape[1])) & self._present
        sums = self._same * standing[:, None] * leads[..., None]
        between = sums @ matrix @ sums.swapaxes(1, 2) + np.eye(first.shape[1]) * ~leads[..., None]
        outer, of_mean = _solved(between, np.einsum("tij,tj->ti", sums, target), leads)
        if self.ordinary:
            total = of_mean.sum(axis=1, keepdims=True).clip(1e-300)
            outer = outer + of_mean * (1 - outer.sum(axis=1, keepdims=True)) / total
        return in_lanes(inner * np.take_along_axis(outer, first, axis=1))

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


def _solved(matrix: np.ndarray, *sides: np.ndarray) -> np.ndarray:
    return np.moveaxis(np.linalg.solve(matrix, np.stack(sides, axis=-1)), -1, 0)
