"""One test of whether pairs of samples are bi-Gaussian.

In each class of distance and direction, the pairs' own proportions and correlation predict their
indicator variograms. What is left over hardly depends on the model, on the luck of one
realization, or on a survey that favours high values. The leftovers are summed over the lags into
a few departures, and the bootstrap says how large the largest of those gets by chance (Westfall
and Young 1993).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree
from scipy.special import ndtri

from ..distributions import rank_scores
from ..messages import InputError, progress
from ..search import Neighbourhood
from ..variograms import Direction, Lags
from ..variograms.experimental import classify, indicator_matrix
from ..variograms.lags import survey_spans
from ..variograms.pairs import PairSearch
from .bootstrap import SpatialBootstrap
from .theory import indicator_variogram, slope_in_correlation

MOST_THRESHOLDS = 9
_LAG_COUNT = 8
_FEWEST_PAIRS = 5
_NEWTON_STEPS = 4
_STEP_NEIGHBOURS = 5
# By direction: all together, the two ways of telling azimuths apart, and steep against flat.
_CONTRASTS = np.array([[1, 1, 1, 1, 1], [1, 0, -1, 0, 0], [0, 1, 0, -1, 0], [-1, -1, -1, -1, 4]])


class Aspect(Enum):
    """What a departure measures, by what a positive one means."""

    THRESHOLD = "this indicator varies more than predicted"
    ASYMMETRY = "highs vary more than lows"
    EXTREMES = "both extremes vary more than the middle"
    TRANSITIONS = "small steps between classes are more common, and large jumps less"
    DIRECTION = "this indicator has an anisotropy of its own"


# Asymmetry is the usual departure and has two tries, where directions have dozens.
_EMPHASIS = {Aspect.ASYMMETRY: 1.0, Aspect.DIRECTION: 0.78}


@dataclass(frozen=True)
class Departure:
    """`size` is a share of the variogram. `p_value` allows for all departures having been tried."""

    aspect: Aspect
    threshold: float | None
    size: float
    p_value: float


@dataclass(frozen=True)
class BigaussianCheck:
    departures: tuple[Departure, ...]

    @property
    def p_value(self) -> float:
        """The chance that a Gaussian field departs as far in any respect."""
        return min(departure.p_value for departure in self.departures)


def check_bigaussian(bootstrap: SpatialBootstrap, thresholds: ArrayLike) -> BigaussianCheck:
    """Test at the thresholds that split the samples, or at nine of them if there are more."""
    values = bootstrap.samples.values
    limits, shares = splitting(values, thresholds)
    if len(limits) < 2 or len(bootstrap) == 0:
        raise InputError("The test needs a bootstrap, and two thresholds that split the samples.")
    kept = np.unique(np.linspace(0, len(limits) - 1, MOST_THRESHOLDS).round().astype(int))
    limits, shares = limits[kept], shares[kept]
    points, major_axis = _isotropic(bootstrap)
    search, parts = _pair_search(bootstrap, points, major_axis), []
    for classes in bootstrap.batches(classify(values, limits)):
        sums = search.count(classes, len(limits) + 1)
        parts.append(_leftovers(sums.totals))
        progress(sum(part.shape[1] for part in parts) / (len(bootstrap) + 1))
    leftovers, predicted = np.concatenate(parts, axis=1)
    if sums.pairs.max() < _FEWEST_PAIRS:
        raise InputError(
            "The {count} samples form too few close pairs for a test. Use more samples, or set "
            "the number of bootstrap fields to 0.",
            count=len(values),
        )

    # The samples count as one more field throughout, so that their rank among all is uniform.
    leftovers, predicted = leftovers - leftovers.mean(axis=0), predicted.mean(axis=0)
    sills, pairs = shares * (1 - shares), sums.pairs[..., None]
    signal = predicted * np.maximum(1 - predicted / sills, 0.02) ** 2
    noise = leftovers.var(axis=0) + (0.02 * predicted + 1e-9) / np.maximum(pairs, 1)
    weights = signal / noise * (pairs >= _FEWEST_PAIRS)
    # Flat surveys have no steep direction, and no contrast with it.
    contrasts = _CONTRASTS if len(weights) == 5 else _CONTRASTS[:3, :4]
    scales = np.einsum("cd,dlk->ck", np.abs(contrasts), weights * predicted)
    sizes = np.einsum("cd,dlk,sdlk->sck", contrasts, weights, leftovers) / (scales + 1e-300)

    scores, overall = ndtri(shares), sizes[:, 0]
    trend, bowl = scores - scores.mean(), np.abs(scores) - np.abs(scores).mean()
    shapes = {
        Aspect.ASYMMETRY: trend,
        Aspect.EXTREMES: bowl,
        Aspect.TRANSITIONS: np.ones_like(bowl),
    }
    found = [(Aspect.THRESHOLD, t, overall[:, k]) for k, t in enumerate(limits.tolist())]
    for aspect, shape in shapes.items():
        # Each threshold has a say in proportion to its precision.
        votes = shape / (overall.std(axis=0) + 1e-12)
        if np.abs(shape).max() > 0.05:
            found.append((aspect, None, overall @ votes / np.abs(votes).sum()))
    for contrast in sizes.swapaxes(0, 1)[1:]:
        found += [(Aspect.DIRECTION, t, contrast[:, k]) for k, t in enumerate(limits.tolist())]
    found.append((Aspect.ASYMMETRY, None, _growth_of_steps(bootstrap, points)))
    return _calibrated(found)


def splitting(values: np.ndarray, thresholds: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The thresholds that each split the values in a way of their own, and the shares below."""
    limits = np.sort(np.atleast_1d(np.asarray(thresholds, dtype=float)))
    below, firsts = np.unique(np.searchsorted(np.sort(values), limits, "right"), return_index=True)
    splits = (below > 0) & (below < len(values))
    return limits[firsts[splits]], below[splits] / len(values)


def _isotropic(bootstrap: SpatialBootstrap) -> tuple[np.ndarray, np.ndarray]:
    """The places in the space that makes the model isotropic, and the axis that it leaves as is."""
    coordinates = bootstrap.samples.coordinates
    scaling = Neighbourhood().scaling([bootstrap.model], coordinates.shape[1])
    # The symmetric root stretches without turning, and so keeps the vertical upright.
    squares, axes = np.linalg.eigh(scaling.T @ scaling)
    return (coordinates - coordinates.min(axis=0)) @ (axes * np.sqrt(squares)) @ axes.T, axes[:, 0]


def _pair_search(bootstrap: SpatialBootstrap, points: np.ndarray, axis: np.ndarray) -> PairSearch:
    """Lags through the correlated distances."""
    model = bootstrap.model
    steep = points.shape[1] == 3 and np.ptp(bootstrap.samples.coordinates[:, 2]) > 0
    distances = np.geomspace(1e-3, 1, 100) * np.linalg.norm(survey_spans(points)) / 3
    rho = model.covariance(distances[:, None] * axis)
    correlated = distances[np.cumprod(rho >= 0.15 * (1 - model.nugget)).sum() - 1]
    nearby = cKDTree(points).query(points, [min(13, len(points))])[0]
    lags = Lags(max(correlated, float(np.median(nearby))) / _LAG_COUNT, _LAG_COUNT)
    flat = [Direction(a, 22.5, dip_tolerance=50 if steep else 90) for a in (0, 45, 90, 135)]
    return PairSearch(points, lags, flat + [Direction.vertical(40)] * int(steep))


def _leftovers(counts: np.ndarray) -> np.ndarray:
    """From pairs of classes (..., K + 1, K + 1): the leftover and predicted direct variograms."""
    gamma = np.nan_to_num(indicator_matrix(counts))
    ends = (counts.sum(axis=-1) + counts.sum(axis=-2)).cumsum(axis=-1)
    shares = ends[..., :-1] / np.maximum(ends[..., -1:], 1)
    a, b = np.triu_indices(shares.shape[-1])
    p, q, repeats = shares[..., a], shares[..., b], 2.0 - (a == b)
    # The correlation is the one that explains the mean squared difference in class.
    total, angle = gamma.sum(axis=(-1, -2)), np.full(gamma.shape[:-2], 1.0)
    for _ in range(_NEWTON_STEPS):
        rho = np.cos(angle)[..., None]
        slope = -slope_in_correlation(rho, p, q) @ repeats * np.sin(angle)
        step = (total - indicator_variogram(rho, p, q) @ repeats) / (slope + 1e-9)
        angle = np.clip(angle + np.clip(step, -0.7, 0.7), 1e-3, 0.8 * math.pi)
    predicted = indicator_variogram(np.cos(angle)[..., None], shares, shares)
    return np.array([np.diagonal(gamma, axis1=-2, axis2=-1) - predicted, predicted])


def _growth_of_steps(bootstrap: SpatialBootstrap, points: np.ndarray) -> np.ndarray:
    """How much the step between neighbours grows with their mean score, in each set.

    Of two Gaussian scores, the difference is independent of the sum. This is the asymmetry of the
    indicator variograms over all thresholds at once, which a few thresholds see only in part.
    """
    nearest = cKDTree(points).query(points, min(1 + _STEP_NEIGHBOURS, len(points)))[1]
    ends = np.column_stack([nearest[:, 0].repeat(nearest.shape[1] - 1), nearest[:, 1:].ravel()])
    tails, heads = np.unique(np.sort(ends), axis=0).T
    coordinates = bootstrap.samples.coordinates
    rho = bootstrap.model.covariance(coordinates[tails] - coordinates[heads]).clip(0.01, 1 - 1e-9)
    # Comparing only pairs of like correlation keeps tight clusters from passing for a trend.
    groups = np.array_split(np.argsort(rho.round(9), kind="stable"), min(8, 1 + len(rho) // 30))
    growths = []
    for scores in bootstrap.batches(rank_scores(bootstrap.samples.values)):
        rise, spread = np.zeros((2, len(scores)))
        for group in groups:
            one, other = scores[:, tails[group]], scores[:, heads[group]]
            steps = np.abs(one - other) / np.sqrt(1 - rho[group])
            steps /= steps.mean(axis=1, keepdims=True) + 1e-12
            levels = (one + other - (one + other).mean(axis=1, keepdims=True)) / 2
            rise += rho[group].mean() * (steps * levels).sum(axis=1)
            spread += rho[group].mean() * (levels**2).sum(axis=1)
        growths.append(rise / (spread + 1e-12))
    growth = np.concatenate(growths)
    return np.asarray(growth - growth.mean())


def _calibrated(found: list[tuple[Aspect, float | None, np.ndarray]]) -> BigaussianCheck:
    """Each departure's sizes are the samples', then each field's."""
    sizes = np.array([each for _, _, each in found])
    deviations = np.abs(sizes) / np.maximum(sizes.std(axis=1, keepdims=True), 1e-9)
    deviations *= np.array([[_EMPHASIS.get(aspect, 0.85)] for aspect, _, _ in found])
    chances = (deviations.max(axis=0) >= deviations[:, :1]).mean(axis=1)
    return BigaussianCheck(
        tuple(
            Departure(aspect, threshold, float(each[0]), float(chance))
            for (aspect, threshold, each), chance in zip(found, chances)
        )
    )
