"""The smooth search, against dense solves of the whole kriging system."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtri

from indikrig.core.distributions import Histogram, back_transform
from indikrig.core.distributions.gaussian import BackTransformed, Normal
from indikrig.core.grid import Grid
from indikrig.core.inverse_distance import InverseDistance
from indikrig.core.kriging import Kriging, LeaveOneOut, krige, krige_indicators, smooth
from indikrig.core.kriging.collocated_lmc import CollocatedLmcCokriging
from indikrig.core.kriging.joint import Cokriging
from indikrig.core.messages import DataWarning
from indikrig.core.models import Coregionalization, IndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_indicators
from indikrig.core.soft import SoftData
from indikrig.core.sphere import lift
from indikrig.core.strings import Strings

SMOOTH, ALL = Neighbourhood(smooth=True), Neighbourhood(0)
MODEL = Model.parse("0.1 nug + 0.9 exp(60, 30, azimuth=20)")
JOINT = Coregionalization("nug + exp(50)", [[[0.1, 0.02], [0.02, 0.1]], [[0.9, 0.6], [0.6, 0.9]]])


@pytest.fixture
def patches_only(monkeypatch):
    """Otherwise so few samples would all be taken at once."""
    monkeypatch.setattr(smooth, "MOST_FOR_EXACT", 0)


def covariances(model, first, second):
    return model.covariance(first[:, None] - second)


def survey(count, model=MODEL, dimensions=2, seed=0):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 200, (count, dimensions))
    factor = np.linalg.cholesky(covariances(model, points, points) + 1e-9 * np.eye(count))
    return Samples(points, factor @ random.normal(size=count))


def transect(dimensions=2, count=4000):
    return np.linspace([-10, 5, 20][:dimensions], [210, 190, 170][:dimensions], count)


def dense(samples, model, targets):
    """Ordinary kriging as the textbook has it."""
    count = len(samples)
    matrix = np.ones((count + 1, count + 1))
    matrix[:count, :count], matrix[-1, -1] = covariances(model, *[samples.coordinates] * 2), 0
    sides = np.vstack([covariances(model, samples.coordinates, targets), np.ones(len(targets))])
    weights = np.linalg.solve(matrix, sides)
    return samples.values @ weights[:-1], model.sill - (weights * sides).sum(axis=0)


def largest_step(values):
    return np.abs(np.diff(values)).max()


def test_a_transect_through_a_thousand_samples_is_that_of_them_all():
    model = Model.parse("0.2 nug + 0.8 sph(60, 30, azimuth=160)")
    samples, line = survey(1000, model), transect()
    estimate, variance = dense(samples, model, line)
    result = krige(samples, line, model, SMOOTH)
    assert_allclose(result.estimate, estimate, atol=1e-8)
    assert_allclose(result.variance, variance, rtol=0.03)
    assert largest_step(result.variance) < 1.2 * largest_step(variance)
    assert largest_step(krige(samples, line, model).estimate) > 2 * largest_step(estimate)


@pytest.mark.usefixtures("patches_only")
@pytest.mark.parametrize(
    ("text", "dimensions"),
    [
        ("exp(80)", 2),
        ("0.5 nug + 0.3 exp(8) + 0.2 exp(150, 70, azimuth=70)", 2),
        ("0.0005 nug + mat(70, nu=1.5)", 2),
        ("0.1 nug + 0.9 exp(150, 100, 60, azimuth=30, dip=20)", 3),
    ],
)
def test_patches_stay_close_to_all_samples_and_leave_no_step(text, dimensions):
    model = Model.parse(text)
    samples, line = survey(700, model, dimensions), transect(dimensions, 2000)
    estimate, variance = dense(samples, model, line)
    result = krige(samples, line, model, SMOOTH)
    assert (
        np.std(result.estimate - estimate) < {2: 0.02, 3: 0.04}[dimensions] * samples.values.std()
    )
    assert_allclose(result.variance, variance, rtol=0.15)
    assert largest_step(result.estimate) < 1.2 * largest_step(estimate)
    assert largest_step(result.variance) < 1.2 * largest_step(variance)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize(
    "options",
    [
        {"mean": 2.5},
        {"trend": 2},
        {"block": (15, 10)},
        {"errors": np.linspace(0, 0.5, 400)},
        {"errors": np.linspace(0, 0.5, 400), "propagate": True},
        {"lognormal": True, "trend": 1},
        {"model": Model.parse("0.1 nug + pow(50, alpha=1.2)"), "trend": 1},
    ],
)
def test_every_kind_agrees_with_all_samples(options, exact, monkeypatch):
    monkeypatch.setattr(smooth, "MOST_FOR_EXACT", 1500 * exact)
    samples, options = survey(400), {"model": MODEL, **options}
    values = np.exp(samples.values) if "lognormal" in options else samples.values + 3
    ours, theirs = (
        Kriging(samples.with_values(values), neighbourhood=each, **options)
        for each in (SMOOTH, ALL)
    )
    for targets in (transect(count=100), LeaveOneOut()):
        found, expected = ours.at(targets), theirs.at(targets)
        close = 1e-8 if exact and "lognormal" not in options else 0.03
        assert np.std(found.estimate - expected.estimate) < close * values.std()
        assert_allclose(
            found.variance, expected.variance, rtol=0.2 if "lognormal" in options else 0.1
        )


@pytest.mark.usefixtures("patches_only")
def test_samples_are_honoured_and_weights_give_the_estimate():
    samples = survey(500)
    kriging = Kriging(samples, MODEL, SMOOTH)
    at_samples = kriging.at(samples.coordinates)
    assert_allclose(at_samples.estimate, samples.values, atol=1e-12)
    assert_array_equal(at_samples.variance, 0)
    rows, weights, _ = kriging.weights_at([100, 51])
    assert weights.sum() == pytest.approx(1)
    assert weights @ samples.values[rows] == pytest.approx(
        kriging.at([[100, 51]]).estimate, abs=1e-4
    )


@pytest.mark.usefixtures("patches_only")
def test_no_tile_strip_thread_or_row_order_changes_a_result(monkeypatch):
    samples, grid = survey(600), Grid.covering(0, 0, 200, 200, 1)
    kriging = Kriging(samples, MODEL, SMOOTH)
    whole = kriging.at(grid)
    monkeypatch.setenv("INDIKRIG_THREADS", "1")
    strips = [kriging.at(strip).variance for _, strip in grid.strips(7000)]
    assert_array_equal(np.vstack(strips), whole.variance)
    cells = np.random.default_rng(1).permutation(grid.size)[:300]
    assert_array_equal(kriging.at(grid.centres(cells)).estimate, whole.estimate.ravel()[cells])
    backwards = krige(samples.subset(np.arange(600)[::-1]), grid.centres(cells), MODEL, SMOOTH)
    assert_allclose(backwards.estimate, whole.estimate.ravel()[cells], atol=1e-4)


def bowl(points):
    return 12 * np.exp(-((points - 150) ** 2).sum(axis=1) / 15000)


def tracks(angle, wave):
    along, across = np.meshgrid(np.arange(-150, 150, 0.5), np.arange(-150, 151, 37.5))
    places = (along + 1j * (across + wave * np.sin(along / 20))).ravel() * np.exp(1j * angle)
    points = np.column_stack([places.real, places.imag]) + 150
    return Samples(points, bowl(points) + np.random.default_rng(2).normal(0, 0.1, len(points)))


@pytest.mark.parametrize(("angle", "wave"), [(0, 0), (0.6, 0), (1.2, 8)])
def test_all_rows_of_survey_tracks_map_better_than_a_thinned_copy(angle, wave):
    samples, cells = tracks(angle, wave), Grid.covering(50, 50, 250, 250, 5).centres()
    model = Model.parse("0.01 nug + 15 mat(500, nu=2.5)")

    def error(rows, search):
        return np.std(krige(samples.subset(rows), cells, model, search).estimate - bowl(cells))

    thinned = error(slice(None, None, 20), ALL)
    assert error(slice(None), SMOOTH) < thinned < error(slice(None), Neighbourhood())


def test_the_radius_and_the_fewest_neighbours_leave_the_same_gaps_as_in_the_nearest_search():
    samples, limits = survey(300), Neighbourhood(min_count=3, radius=20)
    for targets in (transect(count=200), LeaveOneOut()):
        nearest, blended = (
            np.isnan(krige(samples, targets, MODEL, each).estimate)
            for each in (limits, replace(limits, smooth=True))
        )
        assert_array_equal(blended, nearest)
        assert 0 < blended.mean() < 1


def test_points_on_the_globe_take_a_quadratic_trend():
    random = np.random.default_rng(3)
    points = lift(random.uniform([-180, -80], [180, 80], (2000, 2)))
    values = (points[:, 2] / 6.4e6) ** 2 + np.sin(points[:, 0] / 2e6)
    samples, model = (
        Samples(points[100:], values[100:]),
        Model.parse("0.001 nug + mat(2e7, nu=1.5)"),
    )
    result = krige(samples, points[:100], model, SMOOTH, trend=2)
    assert np.std(result.estimate - values[:100]) < 0.02


@pytest.mark.usefixtures("patches_only")
def test_indicators_with_soft_data_agree_with_all_samples():
    samples = survey(400)
    model = IndicatorModel([-0.5, 0.5], [0.3, 0.7], "0.1 nug + 0.9 exp(50) | 0.2 nug + 0.8 exp(30)")
    soft = SoftData.intervals(survey(60, seed=4).coordinates, -3, 0)
    found, expected = (
        krige_indicators(samples, transect(count=300), model, each, soft=soft).cdf
        for each in (SMOOTH, ALL)
    )
    assert np.std(found - expected) < 0.01


def two_variables(count):
    samples, other = survey(count), survey(count, seed=5).values
    return samples, 0.7 * samples.values + 0.3 * other


@pytest.mark.parametrize("count", [100, 600])
def test_cokriging_agrees_with_all_samples_and_leaves_no_step(count):
    samples, second = two_variables(count)
    values = np.array([np.where(np.arange(count) % 2, samples.values, np.nan), second])
    ours, theirs = (
        Cokriging(samples.coordinates, values, JOINT, each, wanted=(0, 1)) for each in (SMOOTH, ALL)
    )
    for targets in (LeaveOneOut(), transect(count=1500)):
        found, expected = ours.at(targets), theirs.at(targets)
        assert np.std(found.estimate - expected.estimate) < 0.03
        assert_allclose(found.variance, expected.variance, rtol=0.1)
    assert largest_step(found.estimate) < 1.2 * largest_step(expected.estimate)


@pytest.mark.parametrize("strictly", [False, True])
@pytest.mark.parametrize("means", [None, (0.1, -0.1)])
def test_collocated_cokriging_is_that_from_all_samples(strictly, means):
    (samples, second), line = two_variables(30), transect(count=20)
    found, expected = (
        CollocatedLmcCokriging(samples, JOINT, second, each, means=means, strictly=strictly).at(
            line, np.sin(line[:, 0])
        )
        for each in (SMOOTH, Neighbourhood(30))
    )
    assert_allclose(found.estimate, expected.estimate, atol=1e-6)
    assert_allclose(found.variance, expected.variance, atol=1e-6)


def test_inverse_distance_fades_its_farthest_neighbours():
    samples, line = survey(300), transect(count=20000)
    nearest, faded = (
        InverseDistance(samples, MODEL, each, 1.0).at(line).estimate
        for each in (Neighbourhood(8), Neighbourhood(8, smooth=True))
    )
    assert largest_step(faded) < 0.1 * largest_step(nearest)
    assert np.corrcoef(faded, nearest)[0, 1] > 0.97


def test_indicator_realizations_between_lines_average_to_the_kriged_probabilities():
    samples, grid = tracks(0, 0), Grid.covering(50, 50, 250, 250, 7)
    model = IndicatorModel([6], samples.proportions([6]), "0.01 nug + 0.99 sph(200)")
    kriged = krige_indicators(samples, grid, model, SMOOTH, simple=True).cdf[0]

    def miss(search):
        options = {"ensemble": Ensemble(256, snap=False), "histogram": Histogram.of(samples)}
        stack = simulate_indicators(samples, grid, model, search, **options).stack()
        return np.std((stack <= 6).mean(axis=0) - kriged)

    assert miss(SMOOTH) < min(0.04, miss(Neighbourhood()))


def test_a_limit_per_string_says_that_it_keeps_the_nearest_search():
    with pytest.warns(DataWarning, match="not smooth"):
        Kriging(survey(30), MODEL, SMOOTH, strings=Strings("none", np.arange(30) // 5, 2))


def test_multi_gaussian_moments_have_no_terraces():
    histogram = Histogram.of(Samples(transect(count=12), [0.1] * 6 + [50, 55, 61, 70, 80, 97]))
    scores = Normal(np.linspace(-2, 2, 801), np.full(801, 0.6))
    found, summed = BackTransformed(scores, histogram, True), BackTransformed(scores, histogram)
    draws = ndtri((np.arange(20000) + 0.5) / 20000)
    values = back_transform(scores.centre[::100, None] + 0.6 * draws, histogram)
    assert_allclose(found.mean()[::100], values.mean(axis=1), atol=0.05)
    assert_allclose(found.variance()[::100], values.var(axis=1), rtol=0.03)
    assert largest_step(np.diff(found.mean())) < 0.1 * largest_step(np.diff(summed.mean()))
    sure = BackTransformed(Normal(np.array([0.7, np.nan]), np.zeros(2)), histogram, True)
    assert_allclose(sure.mean(), [back_transform(np.array([0.7]), histogram)[0], np.nan])
