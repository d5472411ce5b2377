"""The uncertainty at many places at once, from kriged probabilities or from realizations.

Journel (1989), Lesson IV. Both classes answer the same questions with an array of the places'
shape, and with NaN where the input has NaN.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Union

import numpy as np

from ..checks import as_floats, as_numbers
from ..messages import InputError
from .histogram import Histogram


@dataclass(frozen=True, eq=False)
class LocalDistributions:
    """P(Z <= threshold) as `cdf` (K, ...). Within a class, the shape is the histogram's."""

    thresholds: np.ndarray
    cdf: np.ndarray
    histogram: Histogram

    def __post_init__(self) -> None:
        object.__setattr__(self, "thresholds", np.atleast_1d(as_numbers(self.thresholds)))
        object.__setattr__(self, "cdf", as_floats(self.cdf))
        if self.cdf.shape[:1] != self.thresholds.shape or not (np.diff(self.thresholds) > 0).all():
            raise InputError("Thresholds must ascend, and each needs one layer of probabilities.")
        if ((self.cdf < -1e-6) | (self.cdf > 1 + 1e-6)).any():
            raise InputError("A probability must be a number from 0 to 1.")

    @cached_property
    def classes(self) -> list[Histogram]:
        """The distribution within each of the K + 1 classes."""
        edges = np.concatenate([[-np.inf], self.thresholds, [np.inf]])
        return [self.histogram.between(low, high) for low, high in zip(edges, edges[1:])]

    @property
    def class_means(self) -> np.ndarray:
        return np.array([within.mean for within in self.classes])

    def exceedance(self, cutoff: float) -> np.ndarray:
        """P(Z > cutoff), equation 44."""
        index = int(np.searchsorted(self.thresholds, cutoff))
        start, end = self._cumulative[index : index + 2]
        return np.clip(1 - start - (end - start) * self.classes[index].cdf(cutoff), 0.0, 1.0)

    def mean(self) -> np.ndarray:
        """The E-type estimate, equation 43."""
        return np.tensordot(self.class_means, self._shares, axes=1)

    def variance(self) -> np.ndarray:
        """The conditional variance: between the classes and within them."""
        mean = self.mean()
        variance = np.zeros_like(mean)
        for within, share in zip(self.classes, self._shares):
            variance += share * (within.variance + (within.mean - mean) ** 2)
        return variance

    def quantile(self, probability: float) -> np.ndarray:
        _check_probability(probability)
        level = max(probability, 1e-12)  # so that 0 falls in the lowest class that can occur
        result = np.full(self.cdf.shape[1:], np.nan)
        for within, start, end in zip(self.classes, self._cumulative, self._cumulative[1:]):
            here = (start < level) & (level <= end)
            result[here] = within.quantile((level - start[here]) / (end[here] - start[here]))
        return result

    def mode(self) -> np.ndarray:
        """The median of the class with the highest density, equation 42."""
        widths = np.sqrt([within.variance for within in self.classes])
        # A class of one tied value has no density: it competes as if it were the narrowest other.
        spans = np.array([np.ptp(within.values) for within in self.classes])
        single = spans <= 1e-12 * np.ptp(self.histogram.values)
        widths[single] = 1.0 if single.all() else widths[~single].min()
        densest = np.argmax(self._shares.T / widths, axis=-1).T
        medians = np.array([within.quantile(0.5) for within in self.classes])
        return np.where(np.isnan(self._cumulative[0]), np.nan, medians[densest])

    @cached_property
    def _cumulative(self) -> np.ndarray:
        zero = 0.0 * self.cdf.sum(axis=0, keepdims=True, dtype=float)  # NaN where any layer is
        return np.concatenate([zero, self.cdf + zero, zero + 1])

    @cached_property
    def _shares(self) -> np.ndarray:
        return np.diff(self._cumulative, axis=0)


@dataclass(frozen=True, eq=False)
class Realizations:
    """Equally likely `values` (R, ...)."""

    values: np.ndarray

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_floats(self.values))
        if self.values.ndim == 0 or len(self.values) == 0:
            raise InputError("There are no realizations.")

    def exceedance(self, cutoff: float) -> np.ndarray:
        share = exceeds(self.values, cutoff).mean(axis=0)
        return np.where(self._missing, np.nan, share)

    def mean(self) -> np.ndarray:
        return self.values.mean(axis=0, dtype=float)

    def variance(self) -> np.ndarray:
        return self.values.var(axis=0, dtype=float)

    def quantile(self, probability: float) -> np.ndarray:
        """Hazen's rule: the i-th lowest of R stands at (i - 1/2) / R."""
        _check_probability(probability)
        count = len(self.values)
        position = min(max(probability * count - 0.5, 0), count - 1)
        low = self._sorted[..., int(position)].astype(float)
        high = self._sorted[..., min(int(position) + 1, count - 1)]
        return np.where(self._missing, np.nan, low + position % 1 * (high - low))

    def mode(self) -> np.ndarray:
        """The half-sample mode (Bickel and Fruehwirth 2006): the densest half, again and again."""
        run = self._sorted
        while run.shape[-1] > 2:
            half = run.shape[-1] // 2 + 1
            start = np.argmin(run[..., half - 1 :] - run[..., : 1 - half], axis=-1)
            run = np.take_along_axis(run, start[..., None] + np.arange(half), axis=-1)
        return np.where(self._missing, np.nan, run[..., 0])

    @cached_property
    def _sorted(self) -> np.ndarray:
        ordered = np.array(np.moveaxis(self.values, 0, -1), order="C")
        ordered.sort(axis=-1)
        return ordered

    @cached_property
    def _missing(self) -> np.ndarray:
        return np.isnan(self.values).any(axis=0)


Uncertainty = Union[LocalDistributions, Realizations]


def exceeds(values: np.ndarray, cutoff: float) -> np.ndarray:
    """values > cutoff, in the values' own precision: 0.1 stored as float32 does not exceed 0.1."""
    return values > (np.float32(cutoff) if values.dtype == np.float32 else cutoff)


def _check_probability(probability: float) -> None:
    if not 0 <= probability <= 1:
        raise InputError(
            "A quantile's probability must lie between 0 and 1, but is {probability}.",
            probability=float(probability),
        )
