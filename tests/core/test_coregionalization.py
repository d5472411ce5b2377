import numpy as np
import pytest

from indikrig.core.kriging import LeaveOneOut
from indikrig.core.kriging.joint import Cokriging
from indikrig.core.messages import DataWarning, InputError
from indikrig.core.models import Coregionalization, Model, SavedModel
from indikrig.core.search import Neighbourhood
from indikrig.core.search.samples import SampleSearch
from indikrig.core.solver.cokriging import cosolve
from indikrig.core.solver.weights import SIMPLE
from indikrig.core.variograms.coregionalization import fit_by_least_squares, goulard_voltz
from support.coregionalization import MODEL, THRESHOLDS, dense_cokriging, from_gstat, soil


def random_case(seed, dimensions=2, count=14):
    """Three variables of very different scales, each missing somewhere."""
    random = np.random.default_rng(seed)
    scales = np.array([1.0, 1e3, 1e-2])
    roots = random.normal(size=(3, 3, 3)) * scales[:, None]
    basis = "nug + sph(6, 3, 2, azimuth=30, dip=10) + mat(9, nu=1.5)"
    model = Coregionalization(basis, roots @ roots.swapaxes(1, 2))
    values = random.normal(size=(3, count)) * scales[:, None]
    values[random.random(values.shape) < 0.25] = np.nan
    return random.uniform(0, 10, (count, dimensions)), values, model, scales


@pytest.mark.parametrize("count", [12, 0])
@pytest.mark.parametrize("simple", [True, False])
@pytest.mark.parametrize("case", ["full", "missing"])
def test_matches_gstat(case, simple, count):
    samples, targets = soil()
    values = (samples.values <= THRESHOLDS[:, None]).astype(float)
    means = values.mean(axis=1) if simple else None
    if case == "missing":
        values[np.arange(len(samples)) % np.array([[3], [1], [2]]) > 0] = np.nan
    model, search = MODEL.subset(range(3)), Neighbourhood(count)
    kriging = Cokriging(samples.coordinates, values, model, search, means=means, wanted=range(3))
    result = kriging.at(targets)
    estimate, variance = from_gstat(case, simple, count)
    np.testing.assert_allclose(result.estimate, estimate, atol=1e-7)
    np.testing.assert_allclose(result.variance, variance, atol=1e-7)


@pytest.mark.parametrize("simple", [True, False])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_weights_and_error_covariances_match_a_dense_solve(dimensions, simple):
    points, values, model, scales = random_case(dimensions, dimensions)
    targets = np.vstack([points[:2], points[2:5] + 0.7])
    near = SampleSearch(points, Neighbourhood(20), model.models).around(targets)
    solved = cosolve(
        near, model, known=np.isfinite(values).T, ordinary_from=SIMPLE if simple else 1
    )
    for t, target in enumerate(targets):
        means = np.zeros(3) if simple else None
        estimate, errors = dense_cokriging(points, values, model.covariance, target, means)
        found = solved.weights[0, :, :, t] @ np.nan_to_num(values.T[near.ids[t]]).ravel()
        np.testing.assert_allclose(found / scales, estimate / scales, atol=1e-7)
        difference = (solved.covariance[0, :, :, t] - errors) / np.outer(scales, scales)
        assert np.abs(difference).max() < 1e-7


@pytest.mark.parametrize("count", [20, 0])
@pytest.mark.parametrize("withheld", [None, [1]])
@pytest.mark.parametrize("means", [None, np.array([0.1, 50.0, 0.0])])
def test_leaving_one_out_equals_removing_it(means, withheld, count):
    points, values, model, _ = random_case(5)
    result = Cokriging(
        points, values, model, Neighbourhood(count), means=means, wanted=[1], withheld=withheld
    ).at(LeaveOneOut())
    for row, target in enumerate(points):
        rest = values.copy()
        rest[withheld or slice(None), row] = np.nan
        estimate, errors = dense_cokriging(points, rest, model.covariance, target, means)
        assert result.estimate[0, row] == pytest.approx(estimate[1], rel=1e-6)
        assert result.variance[0, row] == pytest.approx(errors[1, 1], rel=1e-6)


@pytest.mark.parametrize("count", [20, 0])
def test_a_repeated_variable_changes_nothing(count):
    points, values, model, _ = random_case(1)
    search, targets = Neighbourhood(count), points + 0.5
    once = Cokriging(points, values, model, search).estimates(targets)
    twice = Cokriging(points, values[[0, 1, 2, 0]], model.subset([0, 1, 2, 0]), search, wanted=[3])
    np.testing.assert_allclose(twice.estimates(targets), once, atol=1e-3)


@pytest.mark.parametrize("count", [256, 0])
def test_too_many_equations_are_refused(count):
    points = np.random.default_rng(0).random((300, 2))
    model = Coregionalization("sph(1)", [np.eye(8)])
    with pytest.raises(InputError, match="limit is 2,000"):
        Cokriging(points, np.ones((8, 300)), model, Neighbourhood(count))


def test_a_smooth_model_gets_a_nugget():
    points, values, _, _ = random_case(1)
    with pytest.warns(DataWarning, match="nugget"):
        kriging = Cokriging(points, values, Coregionalization("gau(50)", [np.eye(3) + 1]))
    assert kriging.model.direct(0).nugget > 0


def test_impossible_sills_are_refused():
    with pytest.raises(InputError, match="structure 2"):
        Coregionalization("nug + sph(1)", [np.eye(2), [[1, 1.1], [1.1, 1]]])


def test_a_model_file_keeps_every_digit():
    _, _, model, _ = random_case(3)
    named = Coregionalization(model.basis, model.sills, ["a", "<b>", "é"])
    read = SavedModel.from_json(SavedModel(named, "metre").to_json()).model
    assert (read.basis, read.names) == (named.basis, named.names)
    np.testing.assert_array_equal(read.sills, named.sills)


def test_goulard_voltz_recovers_a_model_from_curves_with_gaps():
    lags = np.column_stack([np.linspace(5, 700, 40), np.zeros(40)])
    values = MODEL.variogram(lags)
    values[::3, 0, 1] = values[::3, 1, 0] = np.nan
    sills = goulard_voltz(MODEL.basis, lags, values, 1 / lags[:, 0])
    np.testing.assert_allclose(sills, MODEL.sills, atol=2e-4)


@pytest.mark.parametrize("seed", range(5))
def test_goulard_voltz_is_the_best_permissible_fit_to_noise(seed):
    random = np.random.default_rng(seed)
    lags, weights = random.uniform(0, 300, (20, 2)), random.uniform(1, 5, 20)
    values = random.normal(0.3, 1, size=(20, 3, 3))
    values += values.swapaxes(1, 2)
    model = Coregionalization(MODEL.basis, goulard_voltz(MODEL.basis, lags, values, weights))
    errors = model.variogram(lags) - values
    for structure, sills in zip(model.basis, model.sills):
        # The conditions of Karush, Kuhn and Tucker.
        slope = np.tensordot(weights * (1 - structure.correlation(lags)), errors, axes=1)
        assert np.linalg.eigvalsh(slope)[0] > -1e-2
        assert abs((slope * sills).sum()) < 1e-2


@pytest.mark.parametrize("fixed", [False, True])
def test_the_automatic_fit_finds_a_simulated_model(fixed):
    random = np.random.default_rng(2)
    points = random.uniform(0, 100, (500, 2))
    truth = Coregionalization("nug + sph(20)", [np.diag([0.2, 30]), [[0.8, -6], [-6, 70]]])
    matrix = truth.covariance(points[:, None] - points).transpose(2, 0, 3, 1).reshape(1000, 1000)
    values = (np.linalg.cholesky(matrix) @ random.normal(size=1000)).reshape(2, 500)
    values[0, ::3] = np.nan
    options = {"guides": [Model.parse("0.2 nug + 0.8 exp(25)")], "sill": truth.sill}
    model = fit_by_least_squares(points, values, **(options if fixed else {}))
    lags = [[3, 0], [0, 8], [12, 12]]
    errors = (model.variogram(lags) - truth.variogram(lags)) / [[1, 10], [10, 100]]
    assert np.abs(errors).max() < 0.2
    if fixed:
        np.testing.assert_allclose(model.sill, truth.sill, rtol=1e-9)
