import numpy as np
import pytest
from scipy import stats

from indikrig.core.distributions import (
    Histogram,
    LocalDistributions,
    Realizations,
    interval_probability,
    least_loss_estimate,
    misclassification_risks,
)
from indikrig.core.messages import InputError

LAW = stats.lognorm(0.4, scale=np.array([1.0, 2.0, 3.0]))


def kriged():
    thresholds = np.linspace(0.1, 15, 300)
    uniform = Histogram(np.array([0.0, 16.0]), np.array([0.0, 1.0]))
    return LocalDistributions(thresholds, LAW.cdf(thresholds[:, None]), uniform)


def simulated():
    levels = np.random.default_rng(0).permutation(20_000)[:, None] + 0.5
    return Realizations(LAW.ppf(levels / 20_000).astype(np.float32))


@pytest.mark.parametrize("local", [kriged(), simulated()])
def test_summaries_match_the_lognormal_law(local):
    np.testing.assert_allclose(local.mean(), LAW.mean(), rtol=1e-3)
    np.testing.assert_allclose(local.variance(), LAW.var(), rtol=5e-3)
    np.testing.assert_allclose(local.quantile(0.9), LAW.ppf(0.9), rtol=1e-3)
    np.testing.assert_allclose(local.mode(), LAW.median() * np.exp(-0.16), rtol=0.04)
    np.testing.assert_allclose(local.exceedance(2.2), LAW.sf(2.2), atol=1e-3)
    between = LAW.cdf(2.5) - LAW.cdf(1.5)
    np.testing.assert_allclose(interval_probability(local, 1.5, 2.5), between, atol=1e-3)
    alpha, beta = misclassification_risks(local, local.mean(), 2.5)
    np.testing.assert_allclose(alpha, [np.nan, np.nan, LAW.cdf(2.5)[2]], atol=1e-3)
    np.testing.assert_allclose(beta, [*LAW.sf(2.5)[:2], np.nan], atol=1e-3)


def test_the_least_loss_estimate_has_the_least_loss():
    truth = simulated().values[:, 1]
    tries = np.linspace(1, 5, 201)
    loss = [np.where(truth > z, 5 * (truth - z), z - truth).mean() for z in tries]
    assert least_loss_estimate(kriged(), 5, 1)[1] == pytest.approx(tries[np.argmin(loss)], abs=0.02)
    with pytest.raises(InputError, match="above zero"):
        least_loss_estimate(kriged(), 0, 1)


def test_global_proportions_give_back_the_histogram():
    histogram = Histogram([0, 0, 1, 4, 4, 20], [0, 0.4, 0.6, 0.8, 0.9, 1])
    thresholds = np.array([-1, 0, 2, 4, 30])
    local = LocalDistributions(thresholds, histogram.cdf(thresholds)[:, None], histogram)
    assert local.mean() == pytest.approx(histogram.mean)
    assert local.variance() == pytest.approx(histogram.variance)
    assert local.mode() == 0
    for level in (0, 0.2, 0.5, 0.7, 0.85, 0.95, 1):
        assert local.quantile(level) == pytest.approx(float(histogram.quantile(level)))
    for cutoff in (-2, 0, 0.5, 3.9, 4, 12, 40):
        assert local.exceedance(cutoff) == pytest.approx(1 - float(histogram.cdf(cutoff)))


def test_missing_places_stay_missing():
    layers = np.array([[[0.2, np.nan, 0.1]], [[0.7, 0.5, 0.3]]], dtype=np.float32)
    uniform = Histogram([0, 3], [0, 1])
    for local in (Realizations(layers), LocalDistributions([1, 2], layers, uniform)):
        for found in (local.mean(), local.variance(), local.mode(), local.quantile(0.1)):
            assert np.isnan(found).tolist() == [[False, True, False]]
        assert np.isnan(local.exceedance(2.5)).tolist() == [[False, True, False]]


def test_a_stored_tie_does_not_exceed_itself():
    assert Realizations(np.full((4, 1), 0.1, dtype=np.float32)).exceedance(np.float64(0.1)) == 0
