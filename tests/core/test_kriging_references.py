"""Kriging against gstat, GSLIB and the tables of Babak (2008)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.kriging import IndicatorKriging, Kriging, LeaveOneOut, krige, krige_indicators
from indikrig.core.models import IndicatorModel, Model
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from support.examples import gstat, places, read_table, soil, soil_table

NESTED = "0.1 nug + 0.6 sph(1200, 600, azimuth=40) + 0.3 exp(300)"
POWER = "0.1 nug + pow(1000, alpha=1.4)"
KINDS = {
    "ordinary": (NESTED, lambda covariate: {}),
    "simple": (NESTED, lambda covariate: {"mean": 5}),
    "linear": (NESTED, lambda covariate: {"trend": 1}),
    "quadratic": (NESTED, lambda covariate: {"trend": 2}),
    "power": (POWER, lambda covariate: {}),
    "power_linear": (POWER, lambda covariate: {"trend": 1}),
    "drift": (NESTED, lambda covariate: {"drift": [covariate]}),
    "local_mean": (NESTED, lambda covariate: {"mean": 5 - 0.5 * covariate}),
    "block": (NESTED, lambda covariate: {"block": (150, 100)}),
    "simple_block": (NESTED, lambda covariate: {"block": (150, 100), "mean": 5}),
    "errors": (NESTED, lambda covariate: {"errors": 0.02 + 0.2 * covariate}),
    "gaussian": ("0.1 nug + 0.9 gau(800)", lambda covariate: {}),
    "hole": ("0.1 nug + 0.9 hol(500)", lambda covariate: {}),
    "stable": ("0.1 nug + 0.9 sta(800, alpha=1.5)", lambda covariate: {}),
    "matern": ("0.1 nug + 0.9 mat(800, nu=1.5)", lambda covariate: {}),
}


@pytest.fixture(params=["soil", "meuse"])
def survey(request):
    """Logarithms, a covariate, and gstat's results."""
    if request.param == "soil":
        table = soil_table()
        values, covariate = table["lead"], table["distance"] / 1000
    else:
        table = read_table(request.getfixturevalue("shared") / "data" / "meuse.csv")
        values, covariate = table["zinc"], table["dist"]
    return Samples(places(table), np.log(values)), covariate, gstat(f"kriging_{request.param}")


@pytest.mark.parametrize("count", [0, 20])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_matches_gstat(survey, kind, count):
    samples, covariate, expected = survey
    text, options = KINDS[kind]
    search = Neighbourhood(count, anisotropic=False)
    kriging = Kriging(samples, Model.parse(text), search, **options(covariate))
    at_targets = {"drift": expected["covariate"], "local_mean": 5 - 0.5 * expected["covariate"]}
    result = kriging.at(places(expected), [at_targets[kind]] if kind in at_targets else [])
    assert_allclose(result.estimate, expected[f"{kind}_{count}"], rtol=0, atol=1e-6)
    assert_allclose(result.variance, expected[f"{kind}_{count}_variance"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("count", [0, 200])
def test_the_lognormal_back_transform_has_the_correction_of_gstat(survey, count):
    logs, _, expected = survey
    samples, model = logs.with_values(np.exp(logs.values)), Model.parse(NESTED)
    result = Kriging(samples, model, Neighbourhood(count), lognormal=True).at(places(expected))
    wanted = np.exp(expected["ordinary_0"] + expected["log_correction"])
    assert_allclose(result.estimate, wanted, rtol=1e-6)


@pytest.mark.parametrize("kind", ["ordinary", "simple"])
def test_indicator_kriging_matches_gstat(kind):
    samples, expected, thresholds = soil(), gstat("kriging_indicators"), [80, 160, 280]
    text = (
        "0.2 nug + 0.8 sph(900) | 0.1 nug + 0.9 sph(1200, 600, azimuth=65) | .3 nug + .7 exp(600)"
    )
    model = IndicatorModel(thresholds, samples.proportions(thresholds), text)
    search = Neighbourhood(24, anisotropic=False)
    kriged = IndicatorKriging(samples, model, search, simple=kind == "simple")
    wanted = [expected[f"{kind}_{k}"] for k in (1, 2, 3)]
    assert_allclose(kriged.uncorrected(places(expected)), wanted, rtol=0, atol=1e-6)


def test_leaving_one_out_matches_gstat():
    samples, expected = soil(), gstat("kriging_left_out")
    logs = samples.with_values(np.log(samples.values))
    result = krige(logs, LeaveOneOut(), Model.parse("0.1 nug + 0.9 sph(900)"))
    assert_allclose(result.estimate, expected["estimate"], rtol=0, atol=1e-6)
    assert_allclose(result.variance, expected["variance"], rtol=0, atol=1e-6)


@pytest.fixture
def cluster(shared):
    table = np.loadtxt(shared / "data" / "cluster.dat", skiprows=7)
    return Samples(table[:, :2], table[:, 2])


@pytest.mark.parametrize("count", [0, 140])
def test_kriging_matches_kt3d(shared, cluster, count):
    expected = read_table(shared / "reference" / "kt3d_cluster.csv")
    model = Model.parse("0.2 nug + 0.8 sph(20, 10, azimuth=30)")
    for name, mean in (("ok", None), ("sk", 2.5)):
        result = krige(cluster, places(expected), model, Neighbourhood(count), mean=mean)
        assert_allclose(result.estimate, expected[name], rtol=0, atol=1e-3)
        assert_allclose(result.variance, expected[f"{name}_variance"], rtol=0, atol=1e-3)


@pytest.mark.parametrize("count", [0, 140])
def test_the_three_angles_are_those_of_kt3d(shared, count):
    points = read_table(shared / "reference" / "kt3d_3d_points.csv")
    expected = read_table(shared / "reference" / "kt3d_3d.csv")
    model = Model.parse("0.2 nug + 0.8 sph(30, 15, 6, azimuth=30, dip=20, rake=15)")
    samples = Samples(places(points, *"xyz"), points["value"])
    result = krige(samples, places(expected, *"xyz"), model, Neighbourhood(count))
    assert_allclose(result.estimate, expected["ok"], rtol=0, atol=1e-3)
    assert_allclose(result.variance, expected["ok_variance"], rtol=0, atol=1e-3)


@pytest.mark.parametrize("count", [0, 140])
def test_indicator_kriging_matches_ik3d(shared, cluster, count):
    expected = np.loadtxt(shared / "reference" / "ik3d_cluster.csv", delimiter=",", skiprows=1)
    thresholds = [0.5, 1, 2.5, 5, 10]
    shapes = [(0.15, 18), (0.1, 14), (0.1, 11), (0.2, 9), (0.3, 6)]
    text = "|".join(f"{nugget} nug + {1 - nugget} sph({length})" for nugget, length in shapes)
    model = IndicatorModel(thresholds, cluster.proportions(thresholds), text)
    result = krige_indicators(cluster, expected[:, :2], model, Neighbourhood(count))
    assert_allclose(result.cdf.T, expected[:, 2:], rtol=0, atol=1e-3)


def uncertain_data(means, variances):
    samples = Samples([[1, 3], [5, 7], [9, 8], [3, 2]], means)
    kriging = Kriging(samples, Model.parse("sph(10)"), mean=0, errors=variances, propagate=True)
    return kriging.at(np.array([[5.0, 5.0]]))


@pytest.mark.parametrize(
    ("variances", "expected"),
    [
        ([0, 0, 0, 0], 0.4094),
        ([0.1, 0.2, 0.1, 0.3], 0.5073),
        ([0.3, 0.4, 0.2, 0.4], 0.5871),
        ([0.5, 0.6, 0.2, 0.4], 0.6574),
        ([0.8, 0.9, 0.6, 0.7], 0.7915),
    ],
)
def test_propagated_errors_give_babaks_table_c2(variances, expected):
    result = uncertain_data([0.8, 0.2, -0.4, -0.1], variances)
    assert_allclose([result.estimate[0], result.variance[0]], [0.0884, expected], atol=5e-5)


@pytest.mark.parametrize(
    ("means", "expected"),
    [
        ([-0.8, -0.2, -0.4, -0.1], -0.1933),
        ([-0.2, 0.2, 0.4, 0.1], 0.1654),
        ([0.2, 0.2, 0.4, 0.1], 0.1765),
        ([1, 1, 1, 1], 0.9780),
    ],
)
def test_propagated_errors_give_babaks_table_c3(means, expected):
    result = uncertain_data(means, [0.8, 0.2, 0.3, 0.4])
    assert_allclose([result.estimate[0], result.variance[0]], [expected, 0.5176], atol=5e-5)
