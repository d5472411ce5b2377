"""The first look's statistics, on synthetic samples whose faults are planted."""

import numpy as np
import pytest
from scipy import stats

from indikrig.core import Samples, decluster
from indikrig.core.exploration import class_correlation, explore, rank_correlation


def survey(seed, count=200):
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2)) * 100
    return points, np.sin(points[:, 0] / 15) + points[:, 1] / 50 + rng.normal(0, 0.2, count)


def test_a_value_that_is_odd_only_for_its_place_is_found():
    points, values = survey(0)
    values[np.argmin(values)] = planted = np.quantile(values, 0.9)
    found = explore(Samples(points, np.exp(values)))
    assert found.logarithmic
    assert values[found.outliers].tolist() == [planted]


def test_sound_samples_are_seldom_flagged():
    counts = [len(explore(Samples(*survey(seed))).outliers) for seed in range(30)]
    assert np.mean(counts) < 0.2


def test_a_plume_among_zeros_is_no_outlier():
    points, _ = survey(1)
    values = np.maximum(400 - ((points - 50) ** 2).sum(axis=1), 0)
    assert len(explore(Samples(points, values)).outliers) <= 1


def test_trend_continuity_and_clustering():
    points, _ = survey(2, 400)
    noise = np.random.default_rng(3).normal(size=400)
    slope = points @ [1, -1]
    rising = explore(Samples(points + 1e7, 1e-9 * (slope / slope.std() + noise)))
    assert (rising.trend, rising.rise) == (pytest.approx(0.5, abs=0.08), pytest.approx(135, abs=8))
    flat = explore(decluster(Samples(points, noise)))
    assert flat.trend < 0.02 and abs(flat.continuity) < 0.15 < 0.5 < rising.continuity
    points[100:] /= 10
    assert explore(decluster(Samples(points, noise))).effective < 130 < 300 < flat.effective


def test_correlations_are_those_of_scipy():
    _, values = survey(4)
    other = (values + np.random.default_rng(5).normal(size=200)).round()
    other[:9] = np.nan
    expected = stats.spearmanr(values[9:], other[9:])[0]
    assert rank_correlation(values, other) == pytest.approx(expected)
    groups = [values[other == code] for code in np.unique(other[9:])]
    epsilon = (stats.kruskal(*groups)[0] - len(groups) + 1) / (191 - len(groups))
    assert class_correlation(values, other) ** 2 == pytest.approx(epsilon)
