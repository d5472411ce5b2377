"""The stack's distribution: at each probability, a weighted mean of the members' quantiles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..checks import as_numbers
from ..compiled import inline, lean_kernel
from ..messages import InputError
from ..threads import parallel_map
from .warps import look_up

_NODES = np.linspace(-4.4, 4.4, 33)
_SHARES = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_FARTHEST = 6.0  # in standard deviations
_LEEWAY = 0.5  # likewise
_RUN = 2**14


class Mixture(NamedTuple):
    """Each place uses the row of the weights that `choice` names."""

    tables: np.ndarray  # (scales, knots)
    scales: np.ndarray  # (choices, members): the rows of `tables`
    centres: np.ndarray  # (places, members), of the scores
    deviations: np.ndarray
    weights: np.ndarray  # (choices, members), for quantiles
    mean_weights: np.ndarray
    choice: np.ndarray
    lowest: float
    highest: float

    def part(self, rows: slice | np.ndarray) -> Mixture:
        return self._replace(
            centres=self.centres[rows], deviations=self.deviations[rows], choice=self.choice[rows]
        )


@dataclass(frozen=True, eq=False)
class Stacked:
    """A `Prediction`, of a new measurement at each place. NaN where a grid's mask is false."""

    mixture: Mixture
    shape: tuple[int, ...]

    def mean(self) -> np.ndarray:
        return self._moments[0]

    def variance(self) -> np.ndarray:
        """The expected squared error of `mean`."""
        return self._moments[1]

    def quantile(self, probability: float) -> np.ndarray:
        if not 0 <= probability <= 1:
            raise InputError(
                "A quantile's probability must lie between 0 and 1, but is {probability}.",
                probability=float(probability),
            )
        score = np.clip(ndtri(probability), -_FARTHEST, _FARTHEST)

        def fill(part: Mixture, out: np.ndarray) -> None:
            out.fill(score)
            to_values(part, out)

        return np.asarray(self._layers(fill, 1)[0])

    def exceedance(self, cutoff: float) -> np.ndarray:
        return np.asarray(1 - self.cdf([cutoff])[0])

    def cdf(self, thresholds: ArrayLike) -> np.ndarray:
        """P(Z <= threshold), as (thresholds, *shape)."""
        limits = np.ascontiguousarray(as_numbers(thresholds).ravel())

        def fill(part: Mixture, out: np.ndarray) -> None:
            _scores_of(part, limits, out)
            ndtr(out, out=out)

        return self._layers(fill, len(limits))

    @cached_property
    def _moments(self) -> np.ndarray:
        return self._layers(lambda part, out: _integrate(part, _NODES, _SHARES, out), 2)

    def _layers(self, fill: Callable[[Mixture, np.ndarray], None], count: int) -> np.ndarray:
        layers = np.empty((count, len(self.mixture.choice)))

        def work(first: int) -> None:
            part = self.mixture.part(slice(first, first + _RUN))
            out = np.empty((count, len(part.choice)))
            fill(part, out)
            layers[:, first : first + _RUN] = out

        firsts = range(0, layers.shape[1], _RUN)
        for _ in (parallel_map if len(firsts) > 1 else map)(work, firsts):
            pass
        return layers.reshape(count, *self.shape)


@inline
def _blend(mixture: Mixture, place: int, score: float) -> float:
    total, choice = 0.0, np.uint32(mixture.choice[place])
    for k in range(mixture.centres.shape[1]):
        if mixture.weights[choice, k] > 0:
            own = mixture.centres[place, k] + score * mixture.deviations[place, k]
            total += mixture.weights[choice, k] * look_up(
                mixture.tables, np.uint32(mixture.scales[choice, k]), own
            )
    return total


@lean_kernel
def to_values(mixture: Mixture, scores: np.ndarray) -> None:
    """Replace standard normal `scores` (some, places) by the values that they stand for."""
    for place in range(scores.shape[1]):
        known = not np.isnan(mixture.centres[place, 0])
        for r in range(len(scores)):
            if known:
                value = _blend(mixture, place, scores[r, place])
                scores[r, place] = min(max(value, mixture.lowest), mixture.highest)
            else:
                scores[r, place] = np.nan


@lean_kernel
def _scores_of(mixture: Mixture, limits: np.ndarray, out: np.ndarray) -> None:
    for place in range(out.shape[1]):
        if np.isnan(mixture.centres[place, 0]):
            for k in range(len(limits)):
                out[k, place] = np.nan
            continue
        least, most = _blend(mixture, place, -_FARTHEST), _blend(mixture, place, _FARTHEST)
        for k in range(len(limits)):
            limit = limits[k]
            if limit >= min(most, mixture.highest):
                out[k, place] = np.inf
            elif limit < max(least, mixture.lowest):
                out[k, place] = -np.inf
            else:
                low, width, below, above = -_FARTHEST, 2 * _FARTHEST, least, most
                for _ in range(9):
                    width /= 2
                    value = _blend(mixture, place, low + width)
                    under = value <= limit
                    low += width * under
                    below, above = (value if under else below), (above if under else value)
                out[k, place] = low + width * (limit - below) / (above - below)


@lean_kernel
def _integrate(mixture: Mixture, nodes: np.ndarray, shares: np.ndarray, out: np.ndarray) -> None:
    lowest, highest = mixture.lowest, mixture.highest
    for place in range(out.shape[1]):
        if np.isnan(mixture.centres[place, 0]):
            out[0, place] = out[1, place] = np.nan
            continue
        choice, middle = mixture.choice[place], _blend(mixture, place, 0.0)
        middle = min(max(middle, lowest), highest)
        mean = first = second = 0.0
        for j in range(len(nodes)):
            value = 0.0
            for k in range(mixture.centres.shape[1]):
                if mixture.weights[choice, k] + mixture.mean_weights[choice, k] == 0:
                    continue
                score = mixture.centres[place, k] + nodes[j] * mixture.deviations[place, k]
                own = look_up(mixture.tables, np.uint32(mixture.scales[choice, k]), score)
                value += mixture.weights[choice, k] * own
                own = min(max(own, lowest), highest)
                mean += shares[j] * mixture.mean_weights[choice, k] * own
            value = min(max(value, lowest), highest) - middle
            first += shares[j] * value
            second += shares[j] * value * value
        # The mean has weights of its own, but may not contradict the distribution.
        variance, centre = max(second - first**2, 0.0), middle + first
        leeway = _LEEWAY * np.sqrt(variance) + 1e-300
        shift = leeway * np.tanh((mean - centre) / leeway)
        out[0, place] = min(max(centre + shift, lowest), highest)
        out[1, place] = variance + shift**2
