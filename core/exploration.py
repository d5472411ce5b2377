"""A first look at samples: skew, clustering, trend, continuity, outliers and correlations."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtri
from scipy.stats import rankdata

from .samples import Samples

_NEIGHBOURS = 8
_FALSE_ALARMS = 0.05  # the chance of any outlier among normal values
_NORMAL_MAD, _NORMAL_MEAN_DEVIATION = 1.4826, 1.2533
_SKEWED = 1.0
_FEWEST_PAIRS = 5


@dataclass(frozen=True, eq=False)
class Findings:
    skewness: float
    logarithmic: bool  # whether logarithms are far more symmetric, and so were used below
    effective: float  # the number of evenly spread samples that the weighted ones are worth
    trend: float  # the share of the variance that a plane explains
    rise: float  # the azimuth in which that plane rises
    continuity: float  # the rank correlation of a sample with its neighbours' mean
    around: np.ndarray  # the median of each sample's neighbours
    outliers: np.ndarray  # indices, the worst first


def explore(samples: Samples) -> Findings:
    """`samples` carry declustering weights. Outliers need more than a dozen of them."""
    values, points = samples.values, samples.coordinates
    logarithms = _logarithms(values)
    skewness = _skewness(values)
    logarithmic = skewness > _SKEWED and abs(_skewness(logarithms)) < skewness and values.min() >= 0
    even = logarithms if logarithmic else values
    count = min(_NEIGHBOURS, len(values) - 1)
    near = cKDTree(points).query(points, list(range(2, count + 2)))[1]
    ranks = rankdata(values)
    trend, rise = _plane(points, even, samples.weights)
    return Findings(
        skewness=skewness,
        logarithmic=bool(logarithmic),
        effective=float(samples.weights.sum() ** 2 / (samples.weights**2).sum()),
        trend=trend,
        rise=rise,
        continuity=rank_correlation(ranks, ranks[near] @ (1 / np.arange(1, count + 1))),
        around=np.median(values[near], axis=1),
        outliers=_outliers(even, near) if len(values) > 12 else np.empty(0, int),
    )


def rank_correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Spearman's, over the pairs that have both values. NaN if they are too few, or constant."""
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < _FEWEST_PAIRS or not (np.ptp(first[both]) and np.ptp(second[both])):
        return math.nan
    return float(np.corrcoef(rankdata(first[both]), rankdata(second[both]))[0, 1])


def class_correlation(values: np.ndarray, codes: np.ndarray) -> float:
    """The root of the share of the ranks' variance that classes explain beyond chance."""
    both = np.isfinite(values) & np.isfinite(codes)
    ranks = rankdata(values[both])
    classes, sizes = np.unique(codes[both], return_inverse=True, return_counts=True)[1:]
    if len(sizes) < 2 or len(ranks) - len(sizes) < _FEWEST_PAIRS or not np.ptp(ranks):
        return math.nan
    within = ((ranks - (np.bincount(classes, ranks) / sizes)[classes]) ** 2).sum()
    return math.sqrt(max(1 - within / (len(ranks) - len(sizes)) / ranks.var(ddof=1), 0.0))


def _logarithms(values: np.ndarray) -> np.ndarray:
    """Zeros are lifted by a low value, so that they do not lie far below the rest."""
    positive = values[values > 0]
    if values.min() < 0 or not len(positive):
        return values
    return np.log(values + (np.quantile(positive, 0.25) if values.min() == 0 else 0.0))


def _skewness(values: np.ndarray) -> float:
    return float(np.mean(((values - values.mean()) / (values.std() or 1.0)) ** 3))


def _plane(points: np.ndarray, values: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    root = np.sqrt(weights)
    terms = (points[:, :2] - np.average(points[:, :2], axis=0, weights=weights)) * root[:, None]
    centred = (values - np.average(values, weights=weights)) * root
    slopes = np.linalg.lstsq(terms, centred, rcond=1e-9)[0]
    left = ((centred - terms @ slopes) ** 2).sum() / ((centred**2).sum() or 1.0)
    beyond_chance = 1 - left * (len(values) - 1) / max(len(values) - 3, 1e-9)
    share = max(float(beyond_chance), 0.0) if len(values) > _FEWEST_PAIRS else 0.0
    return share, math.degrees(math.atan2(*slopes)) % 360


def _outliers(values: np.ndarray, near: np.ndarray) -> np.ndarray:
    """Samples beyond all their neighbours, and far from them by both the local and usual spread."""
    around = values[near]
    middle = np.median(around, axis=1)
    gaps = np.abs(values - middle)
    # Most gaps are zero among non-detects, which say nothing of the spread.
    usual = _NORMAL_MAD * np.median(gaps[gaps > 0]) if gaps.any() else 1.0
    local = _NORMAL_MEAN_DEVIATION * np.abs(around - middle[:, None]).mean(axis=1)
    scores = gaps / np.maximum(usual, local)
    limit = -ndtri(_FALSE_ALARMS / 2 / len(values))
    apart = (values > around.max(axis=1)) | (values < around.min(axis=1))
    found = np.flatnonzero(apart & (scores > limit))
    return found[np.argsort(-scores[found], kind="stable")]
