"""The mean and variance of back-transformed Gaussian scores, as smooth functions of the scores'."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d, map_coordinates

from .histogram import Histogram
from .transform import back_transform

_STEP, _REACH = 1 / 64, 7.0
_FINER = 8
# Rows are even in the square root of the deviation, since small ones keep the histogram's corners.
_ROWS, _WIDEST = 65, 2.0


@dataclass(frozen=True, eq=False)
class MomentTable:
    """Arrays of (deviation, centre)."""

    histogram: Histogram
    means: np.ndarray
    variances: np.ndarray

    @staticmethod
    @lru_cache(maxsize=4)
    def of(histogram: Histogram) -> MomentTable:
        count = round(2 * _REACH / _STEP) + 1
        scores = (np.arange(count * _FINER) - (_FINER - 1) / 2) * (_STEP / _FINER) - _REACH
        median = back_transform(np.zeros(1), histogram)
        values = (back_transform(scores, histogram) - median).reshape(count, _FINER)
        powers = np.array([values.mean(axis=1), (values**2).mean(axis=1)])
        widths = _WIDEST * np.linspace(1e-3, 1, _ROWS) ** 2 / _STEP
        first, second = np.stack(
            [gaussian_filter1d(powers, each, mode="nearest", truncate=4.8) for each in widths], 1
        )
        return MomentTable(histogram, first + median, np.maximum(second - first**2, 0))

    def mean(self, centre: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        found, share = _looked_up(self.means, centre, deviation), _sureness(deviation)
        sure = share > 0
        found[sure] += share[sure] * (back_transform(centre[sure], self.histogram) - found[sure])
        return found

    def variance(self, centre: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        return np.asarray(
            _looked_up(self.variances, centre, deviation) * (1 - _sureness(deviation))
        )


def _sureness(deviation: np.ndarray) -> np.ndarray:
    """1 at a sample, whose own value is finer than the table."""
    return np.asarray(np.maximum(1 - (deviation / _STEP) ** 2, 0))


def _looked_up(table: np.ndarray, centre: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    places = np.array([np.sqrt(deviation / _WIDEST) * (_ROWS - 1), (centre + _REACH) / _STEP])
    found = map_coordinates(table, np.nan_to_num(places), order=1, mode="nearest")
    return np.where(np.isnan(centre + deviation), np.nan, found)
