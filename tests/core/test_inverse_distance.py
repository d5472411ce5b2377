"""Inverse distance against gstat, and its variances against Babak's (2008) equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.inverse_distance import POWERS, InverseDistance, validate_choices
from indikrig.core.kriging import LeaveOneOut, krige
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from support.examples import gstat, places, scattered, soil, soil_table

MODEL = Model.parse("0.3 nug + 1.7 sph(60, 30, azimuth=90)")
TARGETS = np.random.default_rng(9).uniform(-10, 110, (37, 2))


def nearest(count, **options):
    return Neighbourhood(count, anisotropic=False, **options)


@pytest.mark.parametrize(
    ("case", "search", "power"),
    [
        ("all_2", nearest(0), 2),
        ("nearest24_2", nearest(24), 2),
        ("nearest5_half", nearest(5), 0.5),
        ("within150_3", nearest(12, min_count=3, radius=150), 3),
        ("space_2", nearest(24), 2),
    ],
)
def test_estimates_match_gstat(case, search, power):
    expected, samples = gstat("inverse_distance"), soil()
    targets = places(expected)
    if case == "space_2":
        samples = Samples(places(soil_table(), "x", "y", "distance"), samples.values)
        targets = places(expected, "x", "y", "z")
    result = InverseDistance(samples, MODEL, search, power).at(targets)
    assert_allclose(result.estimate, expected[case], rtol=1e-9)


@pytest.mark.parametrize(("count", "most"), [(60, 9), (60, 0), (300, 0)])
@pytest.mark.parametrize("stretch", [1, 2])
def test_the_variances_are_those_of_the_weights(count, most, stretch):
    samples = scattered(1, count)
    method = InverseDistance(samples, MODEL, Neighbourhood(most, anisotropic=stretch > 1), 1.5)
    for targets, skipped in ((TARGETS, 0), (samples.coordinates, 1)):
        result = method.at(LeaveOneOut() if skipped else targets)
        for index, target in enumerate(targets[:20]):
            distances = np.linalg.norm((samples.coordinates - target) * [1, stretch], axis=1)
            rows = np.argsort(distances)[skipped:][: most or None]
            weights = distances[rows] ** -1.5 / (distances[rows] ** -1.5).sum()
            points = samples.coordinates[rows]
            own = weights @ MODEL.covariance_between(points, points) @ weights
            error = 2 - 2 * weights @ MODEL.covariance(points - target) + own
            found = [each[index] for each in vars(result).values()]
            assert_allclose(found, [weights @ samples.values[rows], error, 2 - own, 1.5, len(rows)])
    exact = method.at(samples.coordinates)
    assert_allclose(exact.estimate, samples.values, atol=1e-12)
    assert_allclose([exact.variance, exact.missing_variance], 0, atol=1e-12)


@pytest.mark.parametrize("text", [str(MODEL), "gau(50) + 0.01 nug", "pow(30, alpha=1.2)"])
def test_the_local_optimum_is_the_least_of_all_fixed_choices_and_above_kriging(text):
    samples, model = scattered(2), Model.parse(text)
    local = InverseDistance(samples, model, nearest(8, min_count=2), None).at(TARGETS)
    fixed = {
        (power, count): InverseDistance(samples, model, nearest(count), power).at(TARGETS)
        for power in np.unique([*local.power, *POWERS[9::10], 0.1])
        for count in range(2, 9)
    }
    least = np.min([each.variance for each in fixed.values()], axis=0)
    assert_allclose(local.variance, least, atol=1e-11)
    chosen = [fixed[key].estimate[i] for i, key in enumerate(zip(local.power, local.count))]
    assert_allclose(local.estimate, chosen, atol=1e-11)
    assert (local.variance >= krige(samples, TARGETS, model, nearest(8)).variance - 1e-11).all()
    assert np.isnan(local.missing_variance).all() == (not model.bounded)


def test_the_local_optimum_honours_samples_and_the_search():
    samples = scattered(3)
    method = InverseDistance(samples, MODEL, nearest(12, min_count=3, radius=15), None)
    within = np.linalg.norm(samples.coordinates - TARGETS[:, None], axis=-1) <= 15
    result = method.at(TARGETS)
    assert (np.isnan(result.estimate) == (within.sum(axis=1) < 3)).all()
    assert not (result.count > within.sum(axis=1)).any()
    exact = InverseDistance(samples, MODEL, power=None).at(samples.coordinates)
    assert_allclose(exact.estimate, samples.values, atol=1e-12)


def test_the_global_choice_has_the_least_error_of_leaving_one_out():
    samples = soil()
    choices = validate_choices(samples, MODEL, nearest(16, min_count=2))

    def error(power, count):
        left_out = InverseDistance(samples, MODEL, nearest(count), power).at(LeaveOneOut())
        return np.sqrt(np.mean((left_out.estimate - samples.values) ** 2))

    for row, column in ((0, 0), (19, 14), (119, 5)):
        assert choices.errors[row, column] == pytest.approx(error(POWERS[row], column + 2))
    assert error(*choices.best) == pytest.approx(choices.errors.min())


def test_bad_settings_are_refused():
    with pytest.raises(InputError, match="power must be"):
        InverseDistance(scattered(0), MODEL, power=-1)
    with pytest.raises(InputError, match="at most 256"):
        InverseDistance(scattered(0, 300), MODEL, nearest(0), None)
    with pytest.raises(InputError, match="enough neighbours"):
        validate_choices(scattered(0), MODEL, nearest(5, radius=1e-3))
