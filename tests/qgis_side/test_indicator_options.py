"""Cokriging, ordered simulation, soft data, classes and covariates, through QGIS."""

import json

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsRasterLayer
from scipy.special import ndtri
from scipy.stats import multivariate_normal

from support.inputs import EXTENT, LEAD, NORTH, WEST, XY, tag, write_raster
from support.layers import point_layer, read_columns, read_raster, read_rows

LIMITS = np.array([50.0, 80.0, 150.0])
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 100}
SMALL = {"FIELD": "lead", "THRESHOLDS": "50 80 150", **GRID}
FEW = {"REALIZATIONS": 20, "SEED": 1}
MODEL = "0.1 nug + 0.9 sph(900)"
TEMPORARY = "TEMPORARY_OUTPUT"
# Centres of cells that hold no sample.
SPOTS = np.array([WEST, NORTH]) + [[250, -250], [1450, -1150], [2650, -1950]]
NAMES = ["<b>clay</b>", "=1+1", "sand & $x^2$"]


@pytest.fixture
def soil():
    return point_layer(XY, lead=LEAD, one=np.ones(len(XY)))


@pytest.fixture
def rocks():
    return point_layer(XY, rock=np.array(NAMES)[np.searchsorted([70, 130], LEAD)])


def cdf_columns(out):
    columns = read_columns(out.layer("OUTPUT_POINTS"))
    return np.array([columns[f"cdf_{k}"] for k in (1, 2, 3)])


def at_points(run, points=SPOTS, **parameters):
    targets = point_layer(points, number=range(len(points)))
    return run("indicatorkriging", **parameters, TARGETS=targets, OUTPUT_POINTS=TEMPORARY)


def test_full_bigaussian_cokriging_matches_a_dense_solve(run):
    xy, values, target = XY[:8], LEAD[:8], XY[:1] + 150
    layer = point_layer(xy, lead=values, one=np.ones(8))
    low, high = np.sort(values)[[2, 5]]
    settings = {**SMALL, "THRESHOLDS": f"{low} {high}", "MODEL": "0.1 nug + 0.9 exp(2000)"}
    out = at_points(
        run, target, INPUT=layer, **settings, WEIGHT_FIELD="one", METHOD=3, KRIGING_TYPE=1
    )
    shares = np.array([3 / 8, 6 / 8])

    def covariance(first, second, p, q):
        rho = 0.9 * np.exp(-3 * np.linalg.norm(first - second) / 2000)
        if (first == second).all():
            return min(p, q) - p * q
        return multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(ndtri([p, q])) - p * q

    data = [(point, p) for p in shares for point in xy]
    left = [[covariance(a, b, p, q) for b, q in data] for a, p in data]
    right = [[covariance(a, target[0], p, q) for q in shares] for a, p in data]
    residuals = (values <= np.array([[low], [high]])) - shares[:, None]
    expected = shares + residuals.ravel() @ np.linalg.solve(left, right)
    columns = read_columns(out.layer("OUTPUT_POINTS"))
    assert 0 < expected[0] < expected[1] < 1
    np.testing.assert_allclose([columns["cdf_1"][0], columns["cdf_2"][0]], expected, atol=1e-3)


@pytest.mark.parametrize(
    ("fit", "kind", "method", "modelled"),
    [(1, "joint indicator", 2, 5), (2, "joint indicator", 3, 6)],
)
def test_a_saved_fit_gives_what_the_method_fits_itself(
    run, soil, tmp_path, fit, kind, method, modelled
):
    path, table = tmp_path / "model.json", tmp_path / "numbers.csv"
    fitting = {"INPUT": soil, "FIELD": "lead", "THRESHOLDS": "50 80 150"}
    run("indicatorvariograms", **fitting, FIT=fit, OUTPUT_MODEL=path, OUTPUT_TABLE=table)
    assert json.loads(path.read_text())["kind"] == kind
    rows = [row for row in read_rows(table) if row["model"]]
    assert len({(row["threshold_1"], row["threshold_2"]) for row in rows}) == modelled

    own = at_points(run, **fitting, **GRID, METHOD=method, COREGIONALIZATION=1)
    read = at_points(run, INPUT=soil, FIELD="lead", **GRID, METHOD=method, MODEL_FILE=path)
    np.testing.assert_allclose(cdf_columns(read), cdf_columns(own), atol=1e-9)
    assert np.ptp(cdf_columns(own)) > 0.3


def test_a_latent_fit_serves_the_gaussian_methods_only(run, soil, tmp_path):
    path, page = tmp_path / "model.json", tmp_path / "report.html"
    fitting = {"INPUT": soil, "FIELD": "lead", "THRESHOLDS": "50 80 150"}
    run("indicatorvariograms", **fitting, FIT=3, OUTPUT_MODEL=path, OUTPUT_HTML=page)
    assert "Full LMC" in page.read_text("utf-8")
    results = [
        run("indicatorsimulation", **fitting, **GRID, **FEW, **model, METHOD=4, OUTPUT=TEMPORARY)
        for model in ({}, {"MODEL_FILE": path})
    ]
    np.testing.assert_allclose(*(read_raster(out["OUTPUT"]).values for out in results), rtol=1e-4)
    out = at_points(run, INPUT=soil, **SMALL, METHOD=3, MODEL_FILE=path)
    assert "takes one Gaussian variogram" in out.log
    with pytest.raises(QgsProcessingException, match="variograms of normal scores"):
        at_points(run, INPUT=soil, **SMALL, MODEL_FILE=path)


def test_cross_validation_scores_each_method_with_its_own_model(run, soil):
    algorithm = QgsApplication.processingRegistry().algorithmById("indikrig:crossvalidation")
    options = algorithm.parameterDefinition("METHOD").options()
    settings = {"INPUT": soil, "FIELD": "lead", "THRESHOLDS": "50 80 150", "CUTOFF": 80}
    scores = [
        run("crossvalidation", **settings, **more, METHOD=[options.index(name)], OUTPUT=TEMPORARY)
        for name, more in (
            ("Adjacent indicator cokriging", {"MODEL": MODEL}),
            ("Full indicator cokriging", {"MODEL": MODEL}),
            ("Full indicator cokriging", {"MODEL": MODEL, "COREGIONALIZATION": 1}),
            ("Probability kriging", {"MODEL": MODEL}),
        )
    ]
    assert len({out["CRPS"] for out in scores}) == 4
    assert max(out["BRIER"] for out in scores) < np.var(LEAD <= 80)


def soft_layer():
    """The samples, a non-detect, an interval and a lower bound."""
    blank = [None] * len(XY)
    return point_layer(
        np.vstack([XY, SPOTS]),
        lead=[*map(str, LEAD), "<50", None, None],
        low=[*blank, None, 80, 100],
        high=[*blank, None, 150, None],
    )


@pytest.mark.parametrize("method", range(5))
def test_every_method_honours_samples_and_intervals(run, method):
    settings = {**SMALL, "LOWER_FIELD": "low", "UPPER_FIELD": "high", "MODEL": MODEL}
    out = at_points(run, np.vstack([SPOTS, XY]), INPUT=soft_layer(), **settings, METHOD=method)
    cdf = cdf_columns(out)
    assert "Using 3 intervals" in out.log
    np.testing.assert_allclose(cdf[:, 3:], LIMITS[:, None] >= LEAD, atol=1e-6)
    np.testing.assert_allclose(cdf[:, :2], [[1, 0], [1, 0], [1, 1]], atol=1e-6)
    np.testing.assert_allclose(cdf[:2, 2], 0, atol=1e-6)

    out = run("indicatorsimulation", INPUT=soft_layer(), **settings, **FEW, METHOD=method)
    values = read_raster(out["OUTPUT"]).at(*SPOTS.T)
    assert ((values > [-np.inf, 80, 100]) & (values <= [50, 150, np.inf])).all()
    assert (np.ptp(values[:, 1:], axis=0) > 5).all()


def test_automatic_thresholds_stay_out_of_the_non_detects(run):
    layer = point_layer(XY, lead=["<70" if value < 70 else str(value) for value in LEAD])
    settings = {"INPUT": layer, "FIELD": "lead", **GRID, "MODEL": MODEL, "OUTPUT": TEMPORARY}
    out = run("indicatorkriging", **settings)
    assert tag(read_raster(out["OUTPUT"]), "THRESHOLDS")[0] == 70
    assert (
        "say nothing at the thresholds 40"
        in run("indicatorkriging", **settings, THRESHOLDS="40 90").warnings
    )


def test_prior_distributions_are_kept_and_yield_to_samples(run, soil):
    priors = point_layer([SPOTS[0], XY[0], SPOTS[1]], a=[0.1] * 3, b=[0.6, 0.6, None], c=[0.9] * 3)
    settings = {"PRIOR_INPUT": priors, "PRIOR_FIELDS": ["a", "b", "c"], "MODEL": MODEL}
    out = at_points(run, [SPOTS[0], XY[0]], INPUT=soil, **SMALL, **settings)
    expected = np.column_stack([[0.1, 0.6, 0.9], LEAD[0] <= LIMITS])
    np.testing.assert_allclose(cdf_columns(out), expected, atol=1e-6)
    assert "Skipped 1 rows" in out.warnings
    assert "1 soft data share their place" in out.warnings


def test_classes_are_kriged_and_their_names_stay_text(run, rocks, tmp_path):
    names = ("OUTPUT", "OUTPUT_CLASS", "OUTPUT_ENTROPY")
    paths = {name: tmp_path / f"{name}.tif" for name in names}
    paths.update(OUTPUT_HTML=tmp_path / "report.html", OUTPUT_TABLE=tmp_path / "numbers.csv")
    priors = point_layer(SPOTS[:1], a=[0.2], b=[0.5], c=[0.3])
    settings = {"PRIOR_INPUT": priors, "PRIOR_FIELDS": ["a", "b", "c"], "CATEGORICAL": True}
    out = at_points(run, [*XY, SPOTS[0]], INPUT=rocks, FIELD="rock", **GRID, **settings, **paths)
    assert read_columns(out.layer("OUTPUT_POINTS"))["class"][:-1] == read_columns(rocks)["rock"]
    shares, best, entropy = (read_raster(paths[name]) for name in names)
    assert shares.band_names == [f"P({name})" for name in NAMES]
    np.testing.assert_allclose(shares.values.sum(axis=0), 1, atol=1e-6)
    np.testing.assert_allclose(shares.at(*SPOTS[0]), [0.2, 0.5, 0.3], atol=1e-6)
    np.testing.assert_array_equal(best.values[0], shares.values.argmax(axis=0) + 1)
    assert entropy.at(*SPOTS[0])[0] == pytest.approx(1.02965 / np.log(3), abs=1e-4)
    legend = QgsRasterLayer(str(paths["OUTPUT_CLASS"]))
    assert [entry.label for entry in legend.renderer().classes()] == NAMES
    page = paths["OUTPUT_HTML"].read_text("utf-8")
    assert "<b>clay" not in page
    assert "&lt;b&gt;clay" in page
    assert "\n'=1+1," in paths["OUTPUT_TABLE"].read_text("utf-8")


def test_integer_classes_are_simulated_with_the_kriged_model(run, tmp_path):
    codes = np.searchsorted([70, 130], LEAD)
    settings = {"INPUT": point_layer(XY, zone=np.array([2, 10, 30])[codes]), "FIELD": "zone"}
    settings.update(GRID, CATEGORICAL=True)
    model = tmp_path / "model.json"
    kriged = run(
        "indicatorkriging", **settings, KRIGING_TYPE=1, OUTPUT=TEMPORARY, OUTPUT_MODEL=model
    )
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_CLASS_PROBABILITIES": TEMPORARY}
    out = run("indicatorsimulation", **settings, MODEL_FILE=model, SEED=1, **outputs)
    stack, shares = (read_raster(out[name]) for name in outputs)
    assert tag(stack, "CATEGORIES") == ["2", "10", "30"]
    assert (stack.at(*XY.T) == codes + 1).mean() > 0.95
    np.testing.assert_allclose(shares.values[1], (stack.values == 2).mean(axis=0), atol=1e-6)
    assert np.abs(shares.values - read_raster(kriged["OUTPUT"]).values).mean() < 0.07
    with pytest.raises(QgsProcessingException, match="whether the field holds classes"):
        run("indicatorkriging", **{**settings, "CATEGORICAL": False}, MODEL_FILE=model)


@pytest.mark.parametrize(
    ("algorithm", "categorical"), [("indicatorkriging", True), ("indicatorsimulation", False)]
)
def test_a_covariate_shows_what_the_samples_are_too_sparse_for(
    run, tmp_path, algorithm, categorical
):
    random = np.random.default_rng(0)
    covariate = random.random((22, 30))
    covariate[0, 0] = -9
    path = write_raster(tmp_path / "wet.tif", covariate, (WEST, 100, 0, NORTH, 0, -100), no_data=-9)
    values = read_raster(path).at(*XY.T)[0] + random.normal(0, 0.08, len(XY))
    settings = {"CATEGORICAL": True} if categorical else {"THRESHOLDS": "0.5"}
    settings.update(FEW if algorithm == "indicatorsimulation" else {})
    layer = point_layer(XY, value=(values > 0.5) * 1.0 if categorical else values)
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_HTML": tmp_path / "report.html"}
    out = run(
        algorithm, INPUT=layer, FIELD="value", **GRID, SECONDARY=[path], **settings, **outputs
    )
    result = read_raster(out["OUTPUT"]).values
    low = result[0] if "kriging" in algorithm else (result <= 0.5 + categorical).mean(axis=0)
    assert np.isnan(result[:, 0, 0]).all()
    assert "covariate" in out.warnings and "no value" in out.warnings
    assert ((low > 0.5) == (covariate <= 0.5)).mean() > 0.85


@pytest.mark.parametrize(
    ("algorithm", "settings", "cause"),
    [
        ("kriging", {"CATEGORICAL": True, "METHOD": 3}, "classes have none"),
        ("kriging", {"CATEGORICAL": True, "CUTOFF": 3}, "no cutoff"),
        ("kriging", {"METHOD": 3, "THRESHOLDS": "50 80", "MODEL": "sph(9) | sph(8)"}, "takes one"),
        (
            "kriging",
            {"METHOD": 3, "THRESHOLDS": " ".join(map(str, range(50, 140)))},
            "limit is 2,000",
        ),
        ("kriging", {"PRIOR_FIELDS": ["one"]}, "need the .*THRESHOLDS"),
        ("kriging", {"PRIOR_FIELDS": ["one"], "THRESHOLDS": "50 80"}, "2 are needed"),
        ("kriging", {"PRIOR_FIELDS": ["lead"], "THRESHOLDS": "50"}, "outside 0 to 1"),
        ("simulation", {"METHOD": 4, "KRIGING_TYPE": 1}, "uses simple kriging"),
    ],
)
def test_options_that_cannot_work_are_refused(run, soil, algorithm, settings, cause):
    priors = {"PRIOR_INPUT": soil} if "PRIOR_FIELDS" in settings else {}
    with pytest.raises(QgsProcessingException, match=cause):
        run(f"indicator{algorithm}", INPUT=soil, FIELD="lead", **GRID, **settings, **priors)
