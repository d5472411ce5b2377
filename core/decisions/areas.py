"""Which land to treat as above a cutoff, and how much land truly is."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.special import ndtri

from ..distributions import Realizations
from ..messages import InputError

_DOUBT = 0.2
_SHARE_OF_SITE, _SHARE_OF_EXCEEDING, _FEWEST_CELLS = 1 / 400, 1 / 50, 4
_WIDTH_PER_SIDE, _LEAST_WIDTH = 0.3, 0.7
_WIDENING, _ADDED_COST = {False: 1.7, True: 3.3}, 0.03
_SCORES, _LEAST_VARIANCE = 100, 0.01


@dataclass(frozen=True)
class Rule:
    """Land is above where its chance of exceeding is more than `probability`.

    Nothing smaller than `min_area` is drawn. None leaves that to `smallest_area`.
    """

    probability: float = 0.5
    min_area: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.probability < 1:
            raise InputError("The probability must be above 0 and below 1, such as 0.5.")

    @property
    def doubt(self) -> float:
        """The chance down to which the remaining land is uncertain."""
        return min(_DOUBT, self.probability / 2)


def break_even(under_cost: float, over_cost: float) -> float:
    """The chance at which leaving land is expected to cost as much as treating it."""
    if not (0 < under_cost < np.inf and 0 < over_cost < np.inf):
        raise InputError("The costs of underestimating and overestimating must be above zero.")
    return over_cost / (under_cost + over_cost)


@dataclass(frozen=True)
class Interval:
    """A mean, with the P10 and P90 around it."""

    mean: float
    p10: float
    p90: float

    @classmethod
    def of(cls, outcomes: np.ndarray) -> Interval:
        spread = Realizations(outcomes)
        return cls(*map(float, (spread.mean(), spread.quantile(0.1), spread.quantile(0.9))))


@dataclass(frozen=True, eq=False)
class Exceedance:
    """The `chance` (rows, columns) of a value above the cutoff, NaN where there is no map.

    Realizations add the area above it in each (`outcomes`). If the chance was counted in them,
    `variance` is their `score_variance`, and `half` the chance in the first half of them.
    """

    chance: np.ndarray
    outcomes: np.ndarray | None = None
    variance: np.ndarray | None = None
    half: np.ndarray | None = None


def areas_of(above: np.ndarray, row_areas: np.ndarray) -> np.ndarray:
    """The area in each realization of booleans (R, rows, columns), from a cell's in each row."""
    return above.sum(axis=-1) @ row_areas


def smallest_area(mapped: float, exceeding: float, cell: float) -> float:
    """The least area worth a polygon: what one of a few hundred samples stands for.

    It is less where little land is expected to be `exceeding`, so that a lone hot spot stays.
    """
    area = min(_SHARE_OF_SITE * mapped, _SHARE_OF_EXCEEDING * exceeding)
    return max(area, min(_FEWEST_CELLS * cell, _SHARE_OF_SITE * 4 * mapped))


def narrowest_width(area_in_cells: float) -> float:
    """The filter's deviation, in cells, that just evens out detail far below this area."""
    return max(_WIDTH_PER_SIDE * math.sqrt(area_in_cells), _LEAST_WIDTH)


def affordable_width(
    chance: np.ndarray, variance: np.ndarray | None, level: float, narrowest: float
) -> float:
    """The widest smoothing that hardly adds to the expected cost of wrong classes.

    Broad features bear much of it, which steadies their outline. Small, clear ones bear little.
    Chances that were counted in realizations, and so have a `variance`, may get more.
    """
    widths = narrowest * np.linspace(1, _WIDENING[variance is not None], 5)
    costs = []
    for width in widths:
        above = margin(chance, variance, level, width) > 0
        costs.append(np.nansum(np.where(above, (1 - chance) * level, chance * (1 - level))))
    # Where the cost is the same throughout, as on clean land, the narrowest serves.
    rising = np.maximum.accumulate(costs) + 1e-9 * np.arange(len(costs))
    return float(np.interp((1 + _ADDED_COST) * costs[0], rising, widths))


def score_variance(values: np.ndarray, typical: np.ndarray) -> np.ndarray:
    """The variance of realizations (R, ...) as normal scores among the `typical` values."""
    levels = (np.arange(_SCORES) + 0.5) / _SCORES
    knots = np.quantile(typical, levels)
    scores = np.interp(values, knots, ndtri(levels)).astype(np.float32)
    return scores.var(axis=0)


def margin(
    chance: np.ndarray, variance: np.ndarray | None, level: float, width: float
) -> np.ndarray:
    """A smooth surface that is positive where the chances around are above `level`.

    A cell counts at most as far above the level as another can be below it, so a sharp edge stays
    in its place at any level. The surface goes on past the last cells with a value.
    """
    known = np.isfinite(chance)
    reach = min(level, 1 - level)
    excess = np.where(known, np.clip(chance - level, -reach, reach), 0.0)
    weights = known * (1.0 if variance is None else _trust(variance, width))
    total = ndimage.gaussian_filter(weights, width, mode="constant")

    def smoothed(values: np.ndarray) -> np.ndarray:
        sums = ndimage.gaussian_filter(values * weights, width, mode="constant")
        return np.divide(sums, total, out=np.full(chance.shape, -reach), where=total > 0)

    # Smoothing what the first pass took away, and adding it back, keeps hot spots their size.
    first = smoothed(excess)
    return first + smoothed(excess - first)


def _trust(variance: np.ndarray, width: float) -> np.ndarray:
    """A weight of 1, and more in the dips around samples.

    The realizations agree there whatever the seed, so an outline that leans on them moves less.
    """
    variance = np.nan_to_num(variance).astype(float) + _LEAST_VARIANCE
    return ndimage.grey_closing(variance, int(3 * width) | 1) / variance
