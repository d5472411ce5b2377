"""The overlap of distributions against numerical integration and Babak's (2008) section 4.4."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr, ndtri
from scipy.stats import norm, rankdata

from indikrig.core.distributions import Histogram, LocalDistributions
from indikrig.core.distributions.gaussian import Normal
from indikrig.core.distributions.overlap import ClassOverlap, NormalOverlap
from indikrig.core.inverse_distance import InverseDistance
from indikrig.core.kriging import LeaveOneOut, krige
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood


def overlap(*pairs):
    return NormalOverlap.of([Normal(*np.array(pair, float).reshape(2, -1)) for pair in pairs])


@pytest.mark.parametrize("count", [2, 3, 5])
@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_normals_overlap_as_integration_says(count, unit):
    random = np.random.default_rng(count)
    centres, deviations = random.normal(5, 1, (count, 12)), random.uniform(0.3, 2, (count, 12))
    deviations[:, 0], centres[:, 1] = 1, 5
    centres[0, 2], deviations[:, 2] = 12, 0.4  # these barely meet
    found = overlap(*zip(centres * unit, deviations * unit))
    z, step = np.linspace(-8, 18, 40_001, retstep=True)
    density = norm.pdf(z[:, None, None], centres, deviations).min(axis=1)
    shares = density / density.sum(axis=0)
    assert_allclose(found.area, density.sum(axis=0) * step, rtol=1e-4)
    assert_allclose(found.mean() / unit, z @ shares, atol=1e-5)
    assert_allclose(found.variance() / unit**2, z**2 @ shares - (z @ shares) ** 2, rtol=1e-3)
    assert_allclose(found.exceedance((5 + step / 2) * unit), shares[20_001:].sum(axis=0), atol=1e-5)
    for level in (0.01, 0.5, 0.9):
        expected = z[np.argmax(shares.cumsum(axis=0) >= level, axis=0)]
        assert_allclose(found.quantile(level) / unit, expected, atol=step)


def test_equal_certain_distant_and_missing_distributions():
    found = overlap(
        ([3, 2, 0, 0, np.nan, 1], [2, 0, 0, 1, 1, 0]),
        ([3, 2 + 1e-7, 0, 500, 1, 1.5], [2, 1e-8, 0, 1, 1, 1]),
    )
    assert_allclose(found.area, [1, 1, 1, 0, np.nan, 0], atol=1e-9)
    assert_allclose(found.mean(), [3, 2, 0, np.nan, np.nan, 1], atol=1e-9)
    assert_allclose(found.variance(), [4, 0, 0, np.nan, np.nan, 0], atol=1e-9)
    assert_allclose(found.exceedance(1.5), [ndtr(0.75), 1, 0, np.nan, np.nan, 0], atol=1e-9)
    with pytest.raises(InputError, match="at least two"):
        overlap(([0], [1]))


def test_classes_overlap_by_their_least_probability():
    histogram, limits = Histogram([0, 3], [0, 1]), np.array([1.0, 2.0])
    first = LocalDistributions(limits, [[0.5, 1], [0.8, 1]], histogram)
    second = LocalDistributions(limits, [[0.1, 0], [0.6, 0.3]], histogram)
    found = ClassOverlap.of([first, second], limits, histogram)
    assert_allclose(found.area, [0.6, 0], atol=1e-12)
    assert_allclose(found.cdf, [[1 / 6, np.nan], [4 / 6, np.nan]])


def test_fine_classes_approach_the_exact_overlap():
    normals = [Normal(np.array([0.0]), np.array([1.0])), Normal(np.array([1.0]), np.array([0.5]))]
    classes = ClassOverlap.of(normals, np.linspace(-3, 4, 99), Histogram([-4, 5], [0, 1]))
    exact = NormalOverlap.of(normals)
    assert_allclose([classes.area, classes.mean()], [exact.area, exact.mean()], atol=2e-3)


def test_section_4_4(shared):
    """The thesis states neither its search nor its power. These give all its three figures."""
    table = np.loadtxt(shared / "data" / "cluster.dat", skiprows=7)[:100]
    samples = Samples(table[:, :2], ndtri((rankdata(table[:, 2]) - 0.5) / 100))
    model, search = Model.parse("0.3 nug + 0.7 sph(12)"), Neighbourhood(12)
    simple = krige(samples, LeaveOneOut(), model, search, mean=0)
    inverse = InverseDistance(samples, model, search, power=1).at(LeaveOneOut())
    common = overlap(
        (simple.estimate, np.sqrt(simple.variance)),
        (inverse.estimate, np.sqrt(inverse.missing_variance)),
    )
    means = [common.variance().mean(), simple.variance.mean(), inverse.missing_variance.mean()]
    assert_allclose(means, [0.663, 0.706, 0.772], atol=5e-4)
