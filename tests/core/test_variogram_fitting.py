import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.kriging import krige, krige_indicators
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.sphere import lift
from indikrig.core.variograms import family as f
from indikrig.core.variograms import fit_indicator_model, fit_model
from indikrig.core.variograms.evidence import Evidence
from indikrig.core.variograms.fitting import fit_regional_model
from indikrig.core.variograms.layout import Layout
from indikrig.core.variograms.likelihood import Conditioning


def survey(text, count, seed=0, spans=(100, 100)):
    random = np.random.default_rng(seed)
    points = random.random((count, len(spans))) * spans
    factor = np.linalg.cholesky(Model.parse(text).covariance_between(points, points))
    return Samples(points, factor @ random.normal(size=count))


def turn(azimuth, expected):
    return abs((azimuth - expected + 90) % 180 - 90)


def test_deviance_is_exact_when_every_earlier_point_conditions():
    samples = survey("0.2 nug + 0.8 exp(50)", 40)
    points, values = samples.coordinates, samples.values
    model, drift = Model.parse("0.3 nug + 0.7 sph(60, 30)"), np.insert(points, 0, 1, axis=1)
    conditioning = Conditioning(points, ranks=np.arange(39))
    found = conditioning.deviance(
        conditioning.arrange(values, drift), model.covariance(conditioning.separations), 2.5
    )
    covariance = 2.5 * model.covariance_between(points, points)
    inverse = np.linalg.inv(covariance)
    information = drift.T @ inverse @ drift
    residuals = values - drift @ np.linalg.solve(information, drift.T @ inverse @ values)
    determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
    assert found.value == pytest.approx(determinants + residuals @ inverse @ residuals, rel=1e-10)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_slopes_match_differences_and_the_model_is_the_one_fitted(dimensions):
    samples = survey("0.2 nug + 0.8 exp(50)", 70, spans=(100,) * dimensions)
    layout = Layout(samples.coordinates, samples.values)
    evidence = Evidence(layout, samples.values, samples.coordinates[:, :1])
    family = f.Family((f.MATERN, f.SPHERICAL), dimensions, True, dimensions == 3)
    parameters = f.VAGUE.means + np.random.default_rng(1).normal(0, 0.4, len(family.free))
    for index in np.flatnonzero(family.free):
        step = 1e-5 * np.eye(len(parameters))[index]
        above, below = (evidence.misfit(family, parameters + s)[0] for s in (step, -step))
        slope = evidence.misfit(family, parameters)[1][index]
        assert slope == pytest.approx((above - below) / 2e-5, rel=1e-3, abs=1e-4)
    lags = layout.conditioning.separations
    model = family.model(parameters, 7.0, 3.0)
    fitted, _ = family.correlation(parameters, f.lag_products(lags))
    assert_allclose(model.covariance(7 * lags) / model.sill, fitted, atol=1e-9)


def test_anisotropy_and_nugget_are_recovered():
    model = fit_model(survey("0.2 nug + 0.8 sph(40, 14, azimuth=125)", 500))
    (structure,) = model.continuous
    assert turn(structure.azimuth, 125) < 8
    assert 2 < structure.ranges[0] / structure.ranges[1] < 4
    assert model.nugget == pytest.approx(0.2, abs=0.1)


def test_isotropic_fields_seldom_get_anisotropy_even_when_skewed():
    found = []
    for seed in range(12):
        samples = survey("0.15 nug + 0.85 sph(30)", 120, seed)
        model = fit_model(samples.with_values(np.exp(1.3 * samples.values)))
        found.append(len(model.continuous[0].ranges) > 1)
    assert sum(found) <= 2


def test_anisotropy_can_be_ruled_out():
    samples = survey("0.1 nug + 0.9 sph(60, 12)", 200)
    assert len(fit_model(samples).continuous[0].ranges) == 2
    assert all(len(s.ranges) == 1 for s in fit_model(samples, anisotropy=False).continuous)


def test_two_scales_give_two_structures():
    model = fit_model(survey("0.02 nug + 0.4 sph(6) + 0.6 sph(50)", 900))
    short, long = (structure.ranges[0] for structure in model.continuous)
    assert 4 < short < 9 and 25 < long < 100


def test_a_dipping_body_is_found_in_three_dimensions():
    truth = "0.05 nug + 0.95 sph(80, 40, 12, azimuth=60, dip=-30)"
    model = fit_model(survey(truth, 500, spans=(100, 100, 60)))
    shortest = [m.continuous[-1].scaling(3)[2] for m in (model, Model.parse(truth))]
    assert abs(np.dot(*shortest)) / np.linalg.norm(shortest, axis=1).prod() > np.cos(0.2)
    assert 8 < model.continuous[-1].ranges[2] < 22


def test_a_drift_is_kept_out_of_the_model():
    samples = survey("0.2 nug + 0.8 sph(20)", 200)
    sloping = samples.with_values(samples.values + samples.coordinates @ [0.3, -0.1])
    level, residual = (fit_model(each, drift=samples.coordinates.T) for each in (samples, sloping))
    assert residual.text(3) == level.text(3)
    assert 0.7 < residual.sill < 1.4 and fit_model(sloping).sill > 10


def test_a_known_sill_is_met_without_spoiling_the_short_lags():
    samples = survey("0.1 nug + 0.9 sph(40)", 300, seed=2)
    model = fit_model(samples, sill=1.0)
    assert model.sill == pytest.approx(1.0)
    assert model.variogram([[4.0, 0], [0, 4.0]]).mean() == pytest.approx(0.2346, rel=0.25)


@pytest.mark.parametrize("regular", [False, True])
def test_fits_ignore_row_order_origin_and_units(regular):
    samples = survey("0.1 nug + 0.9 sph(60, 20, azimuth=40)", 144)
    points, values = samples.coordinates, np.exp(samples.values).round(1)
    if regular:
        points = np.indices((12, 12)).reshape(2, -1).T * 8.0
    order = np.random.default_rng(3).permutation(len(values))
    moved = Samples(points[order] * 30 + 1e7, values[order] * 1e-9 + 1e-7)
    lags = np.random.default_rng(4).normal(0, 15, (30, 2))
    expected = fit_model(Samples(points, values)).variogram(lags)
    assert_allclose(fit_model(moved).variogram(30 * lags) * 1e18, expected, rtol=1e-6)
    first = fit_indicator_model(Samples(points, values), [0.55, 2.05])
    second = fit_indicator_model(moved, np.array([0.55, 2.05]) * 1e-9 + 1e-7)
    for one, other in zip(first.models, second.models):
        assert_allclose(other.variogram(30 * lags), one.variogram(lags), rtol=1e-6)


def test_a_large_layer_is_thinned_without_losing_its_nugget():
    random = np.random.default_rng(5)
    points = random.random((60_000, 2)) * 1000
    waves, phases = random.normal(0, 0.1, (2, 100)), random.random(100) * 2 * np.pi
    values = np.cos(points @ waves + phases).sum(axis=1) * 0.02**0.5
    model = fit_model(Samples(points, values + random.normal(0, 0.3, len(points))))
    assert model.nugget == pytest.approx(0.09, rel=0.25)
    assert model.sill == pytest.approx(1.09, rel=0.2)


def test_a_huge_layer_of_nearly_all_zeros_is_fitted_whatever_its_order():
    points = np.random.default_rng(8).random((120_000, 2)) * 1000
    values = np.maximum(6 - np.linalg.norm(points - 400, axis=1), 0)
    model = fit_model(Samples(points, values))
    assert model.variogram([1.0, 0]) < 0.5 * model.variogram([20.0, 0])
    assert fit_model(Samples(points[::-1], values[::-1])).text(6) == model.text(6)


def lines(angle, wave, step=1.0):
    along, across = np.meshgrid(np.arange(0, 300, step), np.arange(0, 301, 37.5))
    places = (along + 1j * (across + wave * np.sin(along / 20))).ravel() * np.exp(1j * angle)
    return np.column_stack([places.real, places.imag])


@pytest.mark.parametrize(("angle", "wave"), [(0, 0), (0.8, 6)])
def test_lines_over_a_round_hill_invent_no_anisotropy(angle, wave):
    points = lines(angle, wave, 2.0)
    hill = 10 * np.exp(-((points - points.mean(axis=0)) ** 2).sum(axis=1) / 12000)
    samples = Samples(points, hill + np.random.default_rng(0).normal(0, 0.03, len(points)))
    models = [fit_model(samples), *fit_indicator_model(samples, [3.0]).models]
    assert all(len(s.ranges) == 1 for model in models for s in model.continuous)


def test_lines_still_show_a_true_anisotropy():
    points, truth = lines(0, 0, 3.0), Model.parse("0.02 nug + sph(300, 70, azimuth=45)")
    factor = np.linalg.cholesky(truth.covariance_between(points, points))
    values = factor @ np.random.default_rng(1).normal(size=len(points))
    structure = fit_model(Samples(points, values)).continuous[-1]
    assert turn(structure.azimuth, 45) < 15 and structure.ranges[0] > 2 * structure.ranges[1]


def test_a_dense_fit_hardly_moves_when_one_row_in_a_thousand_is_left_out():
    random, points = np.random.default_rng(2), np.indices((150, 150)).reshape(2, -1).T * 1.0
    waves = random.normal(size=(2, 150)) * np.geomspace(0.01, 1, 150)
    values = np.cos(points @ waves + random.random(150) * 6.3).sum(axis=1)
    samples, lags = Samples(points, values), np.outer([2, 8, 30], [0.6, 0.8])
    fewer = samples.subset(random.random(len(points)) > 0.001)
    changes = np.abs(fit_model(fewer).variogram(lags) / fit_model(samples).variogram(lags) - 1)
    assert (changes < [0.03, 0.03, 0.1]).all()


def test_a_fine_structure_is_not_taken_for_a_nugget():
    random = np.random.default_rng(4)
    points = np.repeat(random.random((200, 2)) * 1000, 3, axis=0) + random.normal(0, 1, (600, 2))
    truth = Model.parse("0.01 nug + 0.3 sph(10) + 0.7 sph(600)")
    values = np.linalg.cholesky(truth.covariance_between(points, points)) @ random.normal(size=600)
    lags = np.outer([1, 10, 50], [0.6, 0.8])
    assert_allclose(fit_model(Samples(points, values)).variogram(lags), truth.variogram(lags), 0.25)


def test_a_regional_structure_is_kept_unless_the_data_reject_it():
    rough, smooth = survey("0.2 nug + 0.8 exp(40)", 150), survey("0.001 nug + gau(30)", 150)
    assert [s.shape for s in fit_regional_model(rough).continuous] == ["exp", "mat"]
    assert fit_regional_model(smooth) == fit_model(smooth)


def test_fits_on_the_globe_have_one_range():
    points = lift(np.random.default_rng(3).uniform([-30, 20], [60, 70], (150, 2)))
    samples = Samples(points, np.sin(points[:, 2] / 4e5))
    models = [fit_model(samples), *fit_indicator_model(samples, [0.0]).models]
    assert all(len(s.ranges) == 1 for model in models for s in model.continuous)


def test_a_perfectly_smooth_surface_gets_a_stable_model():
    points = np.random.default_rng(6).random((400, 2))
    surface = np.sin(4 * points[:, 0]) * np.cos(3 * points[:, 1])
    samples = Samples(points[:300], surface[:300])
    model = fit_model(samples)
    assert model.nugget >= 1e-4 * model.sill
    assert_allclose(krige(samples, points[300:], model).estimate, surface[300:], atol=0.05)


AWKWARD = {
    "three points": lambda p, z: (p[:3], z[:3]),
    "a line": lambda p, z: (p[:, :1] * [1, 0], z),
    "a slanted line": lambda p, z: (p[:, :1] * [1, 2], z),
    "one drillhole": lambda p, z: (p[:, :1] * [0, 0, 1], z),
    "level 3-D": lambda p, z: (np.insert(p, 2, 5, axis=1), z),
    "mostly zeros": lambda p, z: (p, np.maximum(z - np.quantile(z, 0.93), 0)),
    "one huge outlier": lambda p, z: (p, np.append(z[1:], 1e9)),
    "near twins": lambda p, z: (np.vstack([p[:40], p[:40] + 1e-9]), z),
    "a stray point": lambda p, z: (np.vstack([p[1:], [1e6, 1e6]]), z),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data_give_models_that_krige_soundly(case):
    base = survey("0.1 nug + 0.9 sph(40)", 80)
    samples = Samples(*AWKWARD[case](base.coordinates, base.values))
    targets = samples.coordinates + 0.7
    estimate = krige(samples, targets, fit_model(samples)).estimate
    assert np.abs(estimate - samples.mean).max() <= 1.2 * np.ptp(samples.values)
    model = fit_indicator_model(samples, [np.median(samples.values)])
    assert 0 < model.models[0].nugget < model.models[0].sill


def test_a_stray_point_does_not_disturb_the_fit():
    samples = survey("0.1 nug + 0.9 sph(30)", 200)
    strayed = Samples(np.vstack([samples.coordinates, [5e6, 5e6]]), np.append(samples.values, 0))
    lags = np.outer([3, 10, 30], [0.6, 0.8])
    assert_allclose(fit_model(strayed).variogram(lags), fit_model(samples).variogram(lags), 0.15)


def test_two_small_sites_far_apart_keep_their_short_range():
    one, other = (survey("0.1 nug + 0.9 sph(30)", 150, seed) for seed in (0, 1))
    points = np.vstack([one.coordinates, other.coordinates + 2e5])
    model = fit_model(Samples(points, np.append(one.values, other.values)))
    assert_allclose(model.variogram(np.outer([5, 15], [0.6, 0.8])), [0.323, 0.719], rtol=0.25)


def test_shallow_profiles_get_a_vertical_range_of_their_own():
    samples = survey("0.05 nug + 0.95 sph(3000, 3000, 0.6)", 300, spans=(8000, 8000, 2))
    major, _, vertical = fit_model(samples).continuous[-1].ranges
    assert 2000 < major < 5000 and 0.4 < vertical < 1


@pytest.mark.parametrize(
    ("points", "values", "drift", "words"),
    [
        (np.eye(2), [1, 2], (), "at least 3 samples"),
        (np.eye(3), [4, 4, 4], (), "Every sample has the value 4"),
        (np.ones((3, 2)), [1, 2, 3], (), "one place"),
        (np.eye(3), [1, 2, 3], [[2, 4, 6]], "explains the values exactly"),
        (np.eye(3), [1, 2, 3], [[2, np.nan, 6]], "finite value of each term"),
    ],
)
def test_bad_input_names_its_cause(points, values, drift, words):
    with pytest.raises(InputError, match=words):
        fit_model(Samples(points, values), drift=drift)


def test_indicator_models_vary_smoothly_and_survive_extreme_thresholds():
    samples = survey("0.05 nug + 0.95 sph(35)", 300)
    inner = np.quantile(samples.values, np.linspace(0.003, 0.997, 21))
    model = fit_indicator_model(samples, [-99, *inner, 99])
    assert model.proportions[0] == 0 and model.proportions[-1] == 1
    shares = model.proportions[1:-1]
    assert_allclose([each.sill for each in model.models[1:-1]], shares * (1 - shares))
    short = np.array([each.with_sill(1).variogram([3.0, 4.0]) for each in model.models])
    assert np.abs(np.diff(short[2:-2])).max() < 0.06
    # In a Gaussian field the extremes are less continuous than the median.
    assert short[11] < min(short[1], short[-2]) and short.max() < 1


def test_indicator_anisotropy_turns_where_lows_and_highs_run_different_ways():
    lows = survey("0.01 nug + sph(60, 12, azimuth=0)", 900, seed=7)
    highs = survey("0.01 nug + sph(12, 60, azimuth=0)", 900, seed=7)
    values = np.where(lows.values < -0.5, lows.values - 9, highs.values)
    model = fit_indicator_model(lows.with_values(values), [-9, np.quantile(values, 0.8)])
    north_over_east = [np.divide(*each.variogram([[0, 6.0], [6.0, 0]])) for each in model.models]
    assert north_over_east[0] < 0.8 and north_over_east[1] > 1.05


def test_the_median_model_serves_all_thresholds():
    samples = survey("0.1 nug + 0.9 sph(35)", 151)
    shared = fit_indicator_model(samples, [-1.5, 1.0], median=True).models
    (middle,) = fit_indicator_model(samples, [np.sort(samples.values)[74]]).models
    assert {each.with_sill(1).text(4) for each in shared} == {middle.with_sill(1).text(4)}


def test_walker_lake_beats_gstats_automatic_fit(shared):
    data, truth = (
        np.genfromtxt(shared / "data" / name, delimiter=",", names=True)
        for name in ("walker.csv", "walker_exhaustive.csv")
    )
    samples = Samples(np.column_stack([data["X"], data["Y"]]), data["V"])
    cells, cutoffs = np.column_stack([truth["X"], truth["Y"]]), np.array([184.6, 424, 640.85])
    estimate = krige(samples, cells, fit_model(samples), Neighbourhood()).estimate
    assert np.sqrt(np.mean((estimate - truth["V"]) ** 2)) <= 149.4
    model = fit_indicator_model(samples, cutoffs)
    cdf = krige_indicators(samples, cells, model, Neighbourhood()).cdf
    assert np.mean((cdf - (truth["V"] <= cutoffs[:, None])) ** 2) <= 0.118
