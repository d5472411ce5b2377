"""Cokriging with covariates and further fields, against gstat and against Babak's full systems."""

import numpy as np
import pytest

from indikrig.core.kriging import LeaveOneOut
from indikrig.core.kriging.collocated import CollocatedCokriging
from indikrig.core.kriging.collocated_lmc import CollocatedLmcCokriging, markov_model_two
from indikrig.core.kriging.joint import Cokriging
from indikrig.core.messages import DataWarning, InputError
from indikrig.core.models import Coregionalization, Model
from indikrig.core.models.joint_text import format_coregionalization, parse_coregionalization
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.secondary import calibrate, merge_weights, nearest_correlations
from indikrig.core.secondary.heterotopic import cross_covariances, pool
from indikrig.core.variograms import Direction, Lags
from indikrig.core.variograms.joint_likelihood import fit_by_likelihood
from support import cokriging as cases

MODEL = Model.parse("0.1 nug + 0.9 sph(60, 30, azimuth=30)")
RANDOM = np.random.default_rng(5)
POINTS, TARGETS = RANDOM.uniform(0, 100, (14, 2)), RANDOM.uniform(0, 100, (5, 2))
Z, Y, Y0 = RANDOM.normal(size=14), RANDOM.normal(size=(3, 14)), RANDOM.normal(size=(3, 5))
SAMPLES = Samples(POINTS, Z)
# The primary variable first, then three covariates.
CORRELATIONS = np.array(
    [[1, 0.6, 0.4, -0.3], [0.6, 1, 0.8, 0.1], [0.4, 0.8, 1, 0.2], [-0.3, 0.1, 0.2, 1]]
)


def dense(covariance, secondaries, at_samples, ordinary=False):
    """Cokriging of variable 0 at each target, from `covariance(lags) -> (..., V, V)`."""
    results = []
    for t, target in enumerate(TARGETS):
        data = [(0, point, value) for point, value in zip(POINTS, Z)]
        for v in range(secondaries):
            data += [(v + 1, point, value) for point, value in zip(POINTS, Y[v]) if at_samples]
            data.append((v + 1, target, Y0[v, t]))
        kinds, places, values = map(np.array, zip(*data, (0, target, 0.0)))
        rows = np.arange(len(kinds))
        full = covariance(places[:, None] - places)[rows[:, None], rows, kinds[:, None], kinds]
        terms = np.eye(secondaries + 1)[kinds][:, : ordinary * (secondaries + 1)]
        left = np.block([[full[:-1, :-1], terms[:-1]], [terms[:-1].T, 0 * terms.T @ terms]])
        right = np.append(full[:-1, -1], terms[-1])
        solution = np.linalg.solve(left, right)
        results.append([solution[: len(data)] @ values[:-1], full[-1, -1] - solution @ right])
    return np.transpose(results)


def intrinsic_model(lags):
    return MODEL.covariance(lags)[..., None, None] * CORRELATIONS


def both(result):
    return np.array([result.estimate, result.variance])


@pytest.mark.parametrize("count", [0, 24])
@pytest.mark.parametrize("intrinsic", [True, False], ids=["system 5.2", "system 2.31"])
def test_collocated_cokriging_equals_the_full_system(intrinsic, count):
    kriging = CollocatedCokriging(
        SAMPLES, MODEL, Y[0], 0.6, Neighbourhood(count), mean=0, intrinsic=intrinsic
    )
    expected = dense(intrinsic_model, 1, at_samples=intrinsic)
    np.testing.assert_allclose(both(kriging.at(TARGETS, Y0[0])), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("intrinsic", [True, False], ids=["system 5.52", "system 5.19"])
def test_the_merged_variable_equals_all_covariates_together(intrinsic):
    merge = merge_weights(CORRELATIONS[0, 1:], CORRELATIONS[1:, 1:])
    mix = merge.weights / merge.correlation
    kriging = CollocatedCokriging(
        SAMPLES, MODEL, mix @ Y, merge.correlation, mean=0, intrinsic=intrinsic
    )
    expected = dense(intrinsic_model, 3, at_samples=intrinsic)
    np.testing.assert_allclose(both(kriging.at(TARGETS, mix @ Y0)), expected, rtol=0, atol=1e-12)


def test_the_weights_of_section_5_7_3():
    merge = merge_weights([0.6, 0.4], [[1, 0.8], [0.8, 1]])
    np.testing.assert_allclose(
        [*merge.weights, merge.correlation], [0.778, -0.222, 0.615], atol=5e-4
    )


def test_markov_model_two_equals_its_full_system():
    smooth, rho = Model.parse("cub(90)"), -0.7

    def covariance(lags):
        secondary, rest = smooth.covariance(lags), MODEL.covariance(lags)
        primary = rho**2 * secondary + (1 - rho**2) * rest
        matrix = [[primary, rho * secondary], [rho * secondary, secondary]]
        return np.moveaxis(matrix, (0, 1), (-2, -1))

    model = markov_model_two(MODEL, smooth, rho)
    kriging = CollocatedLmcCokriging(SAMPLES, model, Y[0], means=[0, 0], strictly=True)
    np.testing.assert_allclose(both(kriging.at(TARGETS, Y0[0])), dense(covariance, 1, False))


@pytest.mark.parametrize("means", [[0, 0], None])
def test_a_raster_in_a_linear_model_equals_the_full_system(means):
    model = Coregionalization("nug + exp(50)", [[[0.3, 0.1], [0.1, 0.2]], [[1, -1], [-1, 2]]])
    found = CollocatedLmcCokriging(SAMPLES, model, Y[0], means=means).at(TARGETS, Y0[0])
    np.testing.assert_allclose(both(found), dense(model.covariance, 1, True, means is None))


@pytest.mark.parametrize("method", ["intrinsic", "MM1", "MM2"])
def test_units_gaps_samples_and_leaving_one_out(method):
    def build(samples, secondary, scale=1.0, mean=0.0):
        model = MODEL.with_sill(scale**2)
        if method == "MM2":
            joint = markov_model_two(model, Model.parse("exp(80)"), 0.6)
            return CollocatedLmcCokriging(samples, joint, secondary, means=[mean, 0], strictly=True)
        intrinsic = method == "intrinsic"
        return CollocatedCokriging(samples, model, secondary, 0.6, mean=mean, intrinsic=intrinsic)

    kriging = build(SAMPLES, Y[0])
    plain = both(kriging.at(TARGETS, Y0[0]))
    scaled = build(SAMPLES.with_values(7 + 1e4 * Z), Y[0], 1e4, 7).at(TARGETS, Y0[0])
    np.testing.assert_allclose([(scaled.estimate - 7) / 1e4, scaled.variance / 1e8], plain)
    np.testing.assert_allclose(both(kriging.at(POINTS, Y[0])), [Z, 0 * Z], atol=1e-8)
    gappy = both(kriging.at(TARGETS, [np.nan, *Y0[0, 1:]]))
    assert np.isnan(gappy[:, 0]).all() and np.array_equal(gappy[:, 1:], plain[:, 1:])
    without = build(SAMPLES.subset(np.arange(1, 14)), Y[0, 1:]).at(POINTS[:1], Y[0, :1])
    np.testing.assert_allclose(both(kriging.at(LeaveOneOut()))[:, :1], both(without))


@pytest.mark.parametrize("count", [16, 0])
@pytest.mark.parametrize("simple", [True, False])
@pytest.mark.parametrize("case", ["soil", "meuse", "walker"])
def test_cokriging_with_a_linear_model_matches_gstat(case, simple, count, request):
    places, values = cases.survey(case, case != "soil" and request.getfixturevalue("shared"))
    targets, *expected = cases.gstat(case, simple, count)
    model, means = parse_coregionalization(cases.MODELS[case]), cases.MEANS[case]
    kriging = Cokriging(
        places, values, model, Neighbourhood(count), means=means if simple else None
    )
    np.testing.assert_allclose(both(kriging.at(targets))[:, 0], expected, rtol=1e-8)


def test_calibration_is_the_weighted_regression():
    random = np.random.default_rng(1)
    covariates = random.normal(size=(2, 60)) * [[1e6], [1e-3]] + [[3e7], [1]]
    values = covariates[0] / 1e6 - 500 * covariates[1] + random.normal(size=60)
    samples = Samples(random.uniform(size=(60, 2)), values, random.uniform(0.5, 2, 60))
    secondary = calibrate(samples, covariates)
    roots = np.sqrt(samples.weights)
    design = np.column_stack([np.ones(60), covariates[0] / 1e6, covariates[1] * 1e3])
    fitted = design @ np.linalg.lstsq(design * roots[:, None], values * roots, rcond=None)[0]
    slope = secondary.correlation * samples.variance**0.5
    np.testing.assert_allclose(samples.mean + slope * secondary.scores(covariates), fitted)


def test_a_redundant_covariate_is_left_out_with_a_warning():
    random = np.random.default_rng(2)
    first, second, noise = random.normal(size=(3, 50))
    samples = Samples(random.uniform(size=(50, 2)), first + second + noise)
    with pytest.warns(DataWarning, match="“sum” is redundant"):
        three = calibrate(samples, [first, second, first - 2 * second], names=["a", "b", "sum"])
    two = calibrate(samples, [first, second])
    np.testing.assert_allclose(three.scores([first, second, noise]), two.scores([first, second]))


def test_normal_scores_of_a_covariate_are_gaussian_and_keep_ties():
    region = np.maximum(np.random.default_rng(3).lognormal(size=20_000), 0.2)
    scores = calibrate(None, None, [region], normal=True, correlation=0.5).scores([region])
    np.testing.assert_allclose(np.quantile(scores, [0.16, 0.5, 0.975]), [-1, 0, 1.96], atol=0.04)
    assert np.ptp(scores[region == 0.2]) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: calibrate(SAMPLES, [np.ones(14)], names=["flat"]), "“flat” is constant"),
        (lambda: calibrate(None, None, Y), "Without samples"),
        (lambda: calibrate(SAMPLES, Y[:1], variances=[-1]), "positive variance"),
        (lambda: merge_weights([0.9, -0.9], [[1, 0.9], [0.9, 1]]), "No variables can"),
        (lambda: CollocatedCokriging(SAMPLES, MODEL, Z, 1.0), "strictly between"),
        (lambda: CollocatedCokriging(SAMPLES, MODEL, Z, 0.5).at(TARGETS), "every target"),
        (lambda: parse_coregionalization("sph(5) | sph(5)", "ab"), r"1×1 \| 1×2 \| 2×2"),
        (lambda: parse_coregionalization("sph(5) | 2 sph(5) | sph(5)"), "semi-definite"),
        (lambda: parse_coregionalization("sph(5) | 0.5 sph(5) + | sph(5)"), "cannot be read"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_text_of_a_coregionalization_reads_back():
    basis = "nug + mat(60, 30, nu=1.5, azimuth=-20)"
    sills = [[[2e-9, -1e-9], [-1e-9, 1]], [[1e-8, -1 / 3e4], [-1 / 3e4, 1e21]]]
    model = Coregionalization(basis, sills)
    again = parse_coregionalization(format_coregionalization(model))
    assert again.basis == model.basis and np.array_equal(again.sills, model.sills)
    typed = parse_coregionalization("nug + sph(9) | 0.2 nug + -0.5 sph(9) | sph(9) + nug")
    assert typed.sills[:, 0, 1].tolist() == [0.2, -0.5]


def test_the_nearest_correlations_are_those_of_higham():
    repaired = nearest_correlations(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    np.testing.assert_allclose(repaired[0], [1, 0.7607, 0.1573], atol=1e-4)


def test_cross_covariances_of_separate_samples_match_a_plain_sum():
    pair = np.full((2, 14), np.nan)
    pair[0, :6], pair[1, 6:] = Z[:6], Z[6:]
    (found,) = cross_covariances(POINTS, pair, Lags(30, 3), [Direction()])
    lags = np.linalg.norm(POINTS[:6, None] - POINTS[6:], axis=-1) // 30
    products = np.outer(Z[:6] - Z[:6].mean(), Z[6:] - Z[6:].mean())
    np.testing.assert_allclose(found.values, [products[lags == k].mean() for k in range(3)])
    assert found.pairs.tolist() == [(lags == k).sum() for k in range(3)]


@pytest.mark.parametrize(("first", "second"), [(200, 300), (200, 1850)])
def test_the_likelihood_finds_the_correlation_of_variables_that_share_no_place(first, second):
    random, shape = np.random.default_rng(4), Model.parse("0.05 nug + 0.95 sph(25)")
    points = random.uniform(0, 150, (first + second, 2))
    factor = np.linalg.cholesky(shape.covariance_between(points, points))
    one, other = (factor @ random.normal(size=(len(points), 2))).T
    other = 50 - 10 * (0.8 * one + 0.6 * other)
    places, values = pool(
        [Samples(points[:first], one[:first]), Samples(points[first:], other[first:])]
    )
    fitted = fit_by_likelihood(places, values, guides=[shape, shape])
    lags = np.array([[3.0, 0], [10, 0]])
    expected = shape.covariance(lags)[:, None, None] * [[1, -0.8], [-0.8, 1]]
    np.testing.assert_allclose(fitted.covariance(lags) / [[1, 10], [10, 100]], expected, atol=0.22)
