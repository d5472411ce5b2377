import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import lognorm, norm

from indikrig.core.distributions import Histogram
from indikrig.core.distributions.gaussian import BackTransformed, Lognormal, Normal
from indikrig.core.grid import Grid
from indikrig.core.messages import InputError
from indikrig.core.methods.data import Data
from indikrig.core.methods.multigaussian import MultiGaussianMethod
from indikrig.core.models import Model
from indikrig.core.simulation import Ensemble, simulate_gaussian
from indikrig.core.validation import Scores, block_folds, random_folds
from indikrig.core.validation.folds import choose_block_size
from indikrig.core.validation.reproduction import GridAxis, Reproduction, jump_share
from support.examples import scattered, soil


def test_scores_of_a_gaussian_prediction_match_their_closed_forms():
    z = np.random.default_rng(0).normal(size=4000)
    scores = Scores.of(Normal(np.full(4000, 5.0), np.full(4000, 2.0)), 5 + 2 * z, [6.0])
    crps = 2 * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))
    assert_allclose(scores.crps, crps, rtol=0.01)
    assert scores.coverage(0.9) == np.mean(np.abs(z) <= norm.ppf(0.95))
    assert_allclose(scores.brier[0], (norm.sf(0.5) - (z > 0.5)) ** 2)
    assert_allclose(scores.standardised, -z)
    assert scores.rmse == pytest.approx(2 * np.sqrt(np.mean(z**2)))


def test_lognormal_and_back_transformed_distributions_match_scipy():
    levels = norm.cdf(np.linspace(-6, 6, 3000))
    histogram = Histogram(np.exp(norm.ppf(levels)), np.r_[0, levels[1:-1], 1])
    scores, exact = Normal(np.array([0.4]), np.array([0.6])), lognorm(0.6, scale=np.exp(0.4))
    moments = Lognormal.with_moments(np.array([exact.mean()]), np.array([exact.var()]))
    for local in (Lognormal(scores), BackTransformed(scores, histogram), moments):
        found = [local.mean(), local.variance(), local.quantile(0.2), local.exceedance(2.0)]
        wanted = [exact.mean(), exact.var(), exact.ppf(0.2), exact.sf(2)]
        assert_allclose(np.ravel(found), wanted, rtol=2e-3)


def test_multi_gaussian_kriging_is_the_limit_of_gaussian_realizations():
    samples, model = soil(), Model.parse("0.1 nug + 0.9 exp(900)")
    grid, histogram = Grid.covering(5e5, 56e5, 503e3, 56022e2, 200), Histogram.of(samples)
    ensemble = Ensemble(4000, snap=False)
    stack = simulate_gaussian(samples, grid, model, ensemble=ensemble, histogram=histogram, lu=True)
    values = stack.stack()
    kriging = MultiGaussianMethod(model=model).fit(Data(samples, weighted=True))
    assert_allclose(kriging.at(grid).exceedance(200), (values > 200).mean(axis=0), atol=0.04)
    assert_allclose(kriging.at(grid).mean(), values.mean(axis=0), rtol=0.04)
    at_samples = kriging.at(samples.coordinates)
    assert_allclose(at_samples.mean(), samples.values, rtol=1e-4)
    cutoff = samples.values[3]
    assert (at_samples.exceedance(cutoff) == (samples.values > cutoff)).all()


def test_folds_are_balanced_and_ignore_the_order_of_rows():
    points, rows = scattered(1, 203).coordinates, np.random.default_rng(2).permutation(203)
    size = choose_block_size(points, 5)
    folds, blocks = random_folds(points, 5, 0), block_folds(points, 5, 0, size)
    assert np.ptp(np.bincount(folds)) == 1 and np.bincount(blocks, minlength=5).min() > 20
    assert (random_folds(points[rows], 5, 0) == folds[rows]).all()
    assert (block_folds(points[rows], 5, 0, size) == blocks[rows]).all()
    squares = (points - points.min(axis=0)) // size
    together = (squares[:, None] == squares).all(axis=2)
    assert (blocks[:, None] == blocks)[together].all()
    with pytest.raises(InputError, match="smaller blocks"):
        block_folds(points, 5, 0, 1000)


def test_statistics_of_stripes():
    grid, stripes = Grid.covering(0, 0, 8, 4, 1), np.tile([0.0, 0, 9, 9], (4, 2))
    thresholds, axes = np.array([1.0, 2, 3]), GridAxis.all_of(grid)
    found = Reproduction.measure([stripes], axes, thresholds, np.tri(3, 4), lambda values: values)
    assert_allclose(found.variograms[0], [[81 / 2 * 3 / 7, 81 / 2, 81 / 2 * 3 / 5, 0]])
    assert_allclose(found.indicator_variograms[0][0, 1], found.variograms[0][0] / 81)
    assert_allclose(found.variograms[1], 0)
    assert_allclose(found.proportions, 0.5)
    assert jump_share(found.transitions) == pytest.approx(12 / (28 + 24))
