"""GSLIB's correction of kriged probabilities into a distribution function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..compiled import inline, kernel
from ..elementary import maximum, minimum
from ..lanes import LANES, aligned, like, load, store, where

# Smaller changes are rounding.
NEGLIGIBLE = 1e-5


@dataclass(frozen=True, eq=False)
class OrderCorrections:
    """By threshold: how many of `total` estimates changed, by how much in all, and at most."""

    total: int
    counts: np.ndarray
    sums: np.ndarray
    largest: np.ndarray

    @classmethod
    def of(cls, total: int, tally: np.ndarray) -> OrderCorrections:
        """From the (thresholds, 3, LANES) that `correct_order` fills."""
        sums = tally[:, :2].sum(axis=2, dtype=float)
        return cls(total, sums[:, 0].astype(np.int64), sums[:, 1], tally[:, 2].max(axis=1))

    @classmethod
    def none(cls, thresholds: int) -> OrderCorrections:
        return cls.of(0, np.zeros((thresholds, 3, LANES)))

    def __add__(self, other: OrderCorrections) -> OrderCorrections:
        return OrderCorrections(
            self.total + other.total,
            self.counts + other.counts,
            self.sums + other.sums,
            np.maximum(self.largest, other.largest),
        )

    @property
    def shares(self) -> np.ndarray:
        """Of the estimates that changed."""
        return self.counts / max(self.total, 1)

    @property
    def means(self) -> np.ndarray:
        """Of the changes that were made."""
        return np.asarray(self.sums / np.maximum(self.counts, 1))


@inline
def correct_order(cdf: np.ndarray, upward: np.ndarray, tally: np.ndarray, counted: Any) -> None:
    """Clip cdf (thresholds, LANES) to 0..1, and average an upward and a downward pass, in place.

    `upward` is room of the same shape. Changes in the lanes where `counted` is 1 go to `tally`.
    """
    running = like(cdf, 0.0)
    for k in range(len(cdf)):
        running = maximum(running, minimum(load(cdf, (k,)), 1.0))
        store(upward, (k,), running)
    running = like(cdf, 1.0)
    for step in range(len(cdf)):
        k = len(cdf) - 1 - step
        kriged = load(cdf, (k,))
        running = minimum(running, maximum(kriged, 0.0))
        corrected = 0.5 * (running + load(upward, (k,)))
        store(cdf, (k,), corrected)
        change = abs(corrected - kriged) * counted
        changed = change > NEGLIGIBLE
        store(tally, (k, 0), load(tally, (k, 0)) + where(changed, counted, 0.0))
        store(tally, (k, 1), load(tally, (k, 1)) + where(changed, change, 0.0))
        store(tally, (k, 2), maximum(load(tally, (k, 2)), where(changed, change, 0.0)))


def correct_order_relations(cdf: np.ndarray) -> OrderCorrections:
    """Correct a C-ordered (thresholds, ...) array in place. Places with a NaN are left alone."""
    flat = cdf.reshape(len(cdf), -1)
    tally = aligned((len(cdf), 3), float, zeroed=True)
    total = _correct_all(flat, aligned((2, len(cdf)), float, True), aligned((1,), float), tally)
    return OrderCorrections.of(total, tally)


@kernel
def _correct_all(cdf: np.ndarray, room: np.ndarray, known: np.ndarray, tally: np.ndarray) -> int:
    thresholds, size = cdf.shape
    batch, upward, total = room[0], room[1], 0
    for first in range(0, size, LANES):
        for lane in range(LANES):
            is_known = first + lane < size
            for k in range(thresholds):
                is_known = is_known and not np.isnan(cdf[k, first + lane])
                batch[k, lane] = cdf[k, first + lane] if is_known else 0.0
            known[0, lane] = is_known
            total += is_known
        correct_order(batch, upward, tally, load(known, (0,)))
        for lane in range(LANES):
            if known[0, lane]:
                for k in range(thresholds):
                    cdf[k, first + lane] = batch[k, lane]
    return total
