"""Drifts whose coefficients come from all samples, and classes as covariates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.kriging import Kriging, LeaveOneOut, regression
from indikrig.core.messages import DataWarning, InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood

SMOOTH, ALL = Neighbourhood(smooth=True), Neighbourhood(0)
MODEL = Model.parse("0.05 nug + 0.1 exp(40)")


def field(count):
    random = np.random.default_rng(0)
    points = random.uniform(0, 100, (count, 2))
    factor = np.linalg.cholesky(MODEL.covariance_between(points, points))
    return points, factor @ random.normal(size=count)


def stations(count=200):
    """A plain, with mountains in the east alone."""
    points, noise = field(count)
    heights = np.maximum(points[:, 0] - 60, 0) * 40 + np.sin(points[:, 1]) * (points[:, 0] > 30)
    return Samples(points, 20 - 0.006 * heights + noise), heights


def test_an_unsampled_hill_in_a_plain_follows_the_slope_of_the_mountains():
    samples, heights = stations()
    hills, tops = [[5.0, 50.0], [35.0, 50.0]], [[1000.0, 1000.0]]
    expected = Kriging(samples, MODEL, ALL, drift=[heights]).at(hills, tops)
    assert_allclose(expected.estimate, 14, atol=0.8)
    local = Kriging(samples, MODEL, drift=[heights]).at(hills, tops)
    assert np.isnan(local.estimate[0]) and abs(local.estimate[1] - 14) > 5
    with pytest.warns(DataWarning, match="all samples were used"):
        mended = Kriging(samples, MODEL, drift=[heights], mend=True).at(hills, tops)
    for result in (mended, Kriging(samples, MODEL, SMOOTH, drift=[heights]).at(hills, tops)):
        assert_allclose(result.estimate, expected.estimate, atol=1e-8)
        assert_allclose(result.variance, expected.variance, atol=1e-8)


def test_coefficients_from_a_sequence_of_samples_are_nearly_the_exact_ones(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_FOR_EXACT", 60)
    samples, heights = stations(800)
    found, expected = (
        Kriging(samples, MODEL, each, drift=[heights], trend=1).at([[10.0, 50.0]], [[3000.0]])
        for each in (SMOOTH, ALL)
    )
    assert abs(found.estimate - expected.estimate) < 0.5 * np.sqrt(expected.variance)
    assert_allclose(found.variance, expected.variance, rtol=0.3)


@pytest.mark.parametrize("search", [SMOOTH, Neighbourhood(), ALL])
def test_each_class_has_its_mean_and_one_without_samples_has_that_of_all(search):
    points, noise = field(300)
    codes = np.array([11, 12, 13])[np.arange(300) % 5 % 3]
    effects = np.select([codes == 11, codes == 12], [10.0, 30.0], 15.0)
    kriging = Kriging(Samples(points, effects + noise), MODEL, search, classes=[codes])
    result = kriging.at([[50.0, 50.0]] * 4, [[11, 12, 13, 99]])
    plain = Kriging(Samples(points, noise), MODEL, search).at([[50.0, 50.0]])
    assert_allclose(result.estimate - plain.estimate, [10, 30, 15, effects.mean()], atol=0.1)
    assert_allclose(result.variance[:3], plain.variance[0], rtol=0.05)
    assert result.variance[3] == pytest.approx(effects.var(), rel=0.2)


def test_a_sample_alone_in_its_class_is_not_cross_validated_by_itself():
    points, noise = field(100)
    codes = np.r_[3, np.arange(99) % 2]
    kriging = Kriging(Samples(points, 2.0 * codes + noise), MODEL, SMOOTH, classes=[codes])
    left_out = kriging.at(LeaveOneOut())
    assert left_out.estimate[0] < 3 and left_out.variance[0] > 5


def test_a_class_for_each_sample_is_refused():
    points, noise = field(40)
    with pytest.raises(InputError, match="40 classes"):
        Kriging(Samples(points, noise), MODEL, classes=[np.arange(40)])
