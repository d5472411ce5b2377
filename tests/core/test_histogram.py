import numpy as np
import pytest
from scipy import stats

from indikrig.core.distributions import (
    TAILS,
    Histogram,
    back_transform,
    choose_thresholds,
    normal_scores,
)
from indikrig.core.messages import InputError
from indikrig.core.samples import Samples


def make(kind, count=300, seed=0):
    rng = np.random.default_rng(seed)
    skewed = rng.lognormal(0, 1, count)
    values = {
        "skewed": skewed,
        "normal": rng.normal(0, 1, count),
        "zeros": np.where(rng.random(count) < 0.7, 0.0, skewed),
        "rounded": skewed.round(1),
        "capped": np.minimum(skewed, 0.8),
        "outlier": np.append(skewed[1:], 1e7),
        "binary": (skewed > 1.5) * 1.0,
    }[kind]
    return Samples(rng.random((count, 2)), values, rng.uniform(0.1, 3, count))


KINDS = ["skewed", "normal", "zeros", "rounded", "capped", "outlier", "binary"]


@pytest.mark.parametrize("count", [20, 300, 30_000])
@pytest.mark.parametrize("kind", KINDS)
def test_histogram_keeps_the_weighted_mean_and_proportions(kind, count):
    samples = make(kind, count)
    values, weights = samples.values, samples.weights / samples.weights.sum()
    mean = weights @ values
    bounded = Histogram.of(samples, minimum=values.min(), maximum=values.max())
    assert bounded.mean == pytest.approx(mean, rel=1e-9)
    histogram = Histogram.of(samples)
    assert abs(histogram.mean - mean) < 2 * values.std() / count**0.8
    assert len(histogram.values) <= 2000
    assert histogram.values[0] >= 0 or values.min() < 0
    for value in values[:20]:
        assert abs(histogram.cdf(value) - weights[values <= value].sum()) < weights.max() + 2e-3


@pytest.mark.parametrize("count", [300, 30_000])
def test_zeros_stay_zeros(count):
    samples = make("zeros", count)
    share = np.average(samples.values == 0, weights=samples.weights)
    histogram = Histogram.of(samples)
    assert histogram.cdf(0.0) == pytest.approx(share)
    assert histogram.cdf(0.0, strict=True) == 0
    assert histogram.quantile(share - 1e-9) == 0


def test_moments_and_classes_match_brute_force():
    histogram = Histogram.of(make("rounded"))
    draws = histogram.quantile((np.arange(400_000) + 0.5) / 400_000)
    assert histogram.variance == pytest.approx(draws.var(), rel=1e-3)
    for low, high in [(-np.inf, 0.3), (0.3, 1.0), (1.0, 4.33), (4.33, np.inf)]:
        inside = draws[(draws > low) & (draws <= high)]
        assert histogram.between(low, high).mean == pytest.approx(inside.mean(), rel=1e-3)
    assert histogram.between(-np.inf, -5).mean == pytest.approx(-5)
    assert histogram.between(1e3, np.inf).cdf(1e3) == 0


def test_tails_have_their_shapes():
    samples = Samples(np.random.default_rng(0).random((10, 2)), np.arange(1.0, 11), np.ones(10))
    bounds = {"minimum": 0, "maximum": 1000}
    beyond = {tail: 1 - Histogram.of(samples, **bounds, tail=tail).cdf(40.0) for tail in TAILS}
    assert beyond["linear"] == pytest.approx(0.05 * 960 / 990)
    assert beyond["hyperbolic"] == pytest.approx(0.05 * 4**-1.5, rel=0.06)
    assert beyond["exponential"] == 0
    with pytest.raises(InputError, match="lowest sample"):
        Histogram.of(samples, minimum=2)
    with pytest.raises(InputError, match="highest sample"):
        Histogram.of(samples, maximum=9)


@pytest.mark.parametrize("kind", KINDS)
def test_thresholds_are_distinct_and_leave_no_class_empty(kind):
    samples = make(kind)
    thresholds = choose_thresholds(samples)
    classes = np.searchsorted(thresholds, samples.values)
    assert np.bincount(classes, minlength=len(thresholds) + 1).min() >= 5
    assert len(thresholds) >= (1 if kind == "binary" else 5)


def test_thresholds_are_deciles_and_take_in_the_cutoff():
    samples = Samples(np.random.default_rng(0).random((200, 2)), np.arange(1.0, 201), np.ones(200))
    assert choose_thresholds(samples).tolist() == list(range(20, 200, 20))
    assert choose_thresholds(samples, 3, cutoff=95.5).tolist() == [50, 95.5, 150]
    assert choose_thresholds(samples, 3, cutoff=190).tolist() == [50, 100, 150, 190]


@pytest.mark.parametrize("count", [300, 30_000])
@pytest.mark.parametrize("kind", KINDS)
def test_scores_are_normal_and_come_back(kind, count):
    samples = make(kind, count)
    scores = normal_scores(samples)
    mean = np.average(scores, weights=samples.weights)
    assert abs(mean) < 0.01
    assert np.average(scores**2, weights=samples.weights) == pytest.approx(1, abs=0.025)
    restored = back_transform(scores, Histogram.of(samples))
    np.testing.assert_allclose(restored, samples.values, rtol=1e-4, atol=1e-5)


def test_ties_are_broken_without_pattern_whatever_the_order():
    x, y = np.meshgrid(np.arange(40.0), np.arange(40.0))
    places = np.column_stack([x.ravel(), y.ravel()])
    values = np.append(np.zeros(1560), np.arange(1.0, 41))
    scores = normal_scores(Samples(places, values, np.ones(1600)))
    image = scores[:1560].reshape(39, 40)
    assert len(np.unique(scores)) == 1600
    assert abs(np.corrcoef(image[1:].ravel(), image[:-1].ravel())[0, 1]) < 0.08
    assert abs(np.corrcoef(image[:, 1:].ravel(), image[:, :-1].ravel())[0, 1]) < 0.08
    order = np.random.default_rng(1).permutation(1600)
    moved = Samples(places[order] * 3.3 + 1e7, values[order] * 1e-9, np.ones(1600))
    np.testing.assert_allclose(normal_scores(moved), scores[order], atol=1e-9)


@pytest.mark.parametrize("kind", ["skewed", "zeros", "binary"])
def test_back_transform_is_the_quantile_at_the_normal_probability(kind):
    histogram = Histogram.of(make(kind))
    scores = np.random.default_rng(2).normal(0, 1.5, 20_000).astype(np.float32)
    scores[:3] = np.nan, -np.inf, np.inf
    expected = histogram.quantile(stats.norm.cdf(scores.astype(float)))
    assert back_transform(scores, histogram, out=scores) is scores
    np.testing.assert_allclose(scores, expected, rtol=1e-4, atol=1e-5)
    assert np.isnan(scores[0])
