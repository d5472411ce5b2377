"""Kriging, multi-Gaussian kriging and Gaussian simulation through QGIS."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import QgsProcessingException

from support.examples import gstat
from support.inputs import EXTENT
from support.layers import csv_layer, point_layer, read_columns, read_raster
from support.soil import COVARIATE, LOGS, NESTED, XY, covariate_raster

EXPECTED = gstat("kriging_soil")
TARGETS = np.column_stack([EXPECTED["x"], EXPECTED["y"]])
KINDS = {
    "ordinary": {},
    "simple": {"METHOD": 1, "MEAN": 5},
    "linear": {"METHOD": 2},
    "quadratic": {"METHOD": 2, "TREND_DEGREE": 2},
    "drift": {"METHOD": 3},
    "local_mean": {"METHOD": 4},
    "errors": {"ERROR_FIELD": "error"},
}


@pytest.fixture
def soil(examples):
    return {"INPUT": csv_layer(examples / "soil.csv", "EPSG:32631"), "FIELD": "lead"}


def at_targets(run, values=LOGS, **parameters):
    layer = point_layer(XY, z=values, error=0.02 + 0.2 * COVARIATE)
    out = run(
        "kriging",
        INPUT=layer,
        FIELD="z",
        MODEL=NESTED,
        MAX_NEIGHBOURS=0,
        TARGETS=point_layer(TARGETS),
        OUTPUT_POINTS="memory:",
        **parameters,
    )
    return read_columns(out.layer("OUTPUT_POINTS"))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_kriging_matches_gstat(run, tmp_path, kind):
    parameters, values = dict(KINDS[kind]), np.r_[COVARIATE, EXPECTED["covariate"]]
    if kind in ("drift", "local_mean"):
        values = values if kind == "drift" else 5 - 0.5 * values
        parameters["DRIFT"] = [covariate_raster(tmp_path, np.vstack([XY, TARGETS]), values)]
    found = at_targets(run, **parameters)
    assert_allclose(found["estimate"], EXPECTED[f"{kind}_0"], rtol=0, atol=1e-6)
    assert_allclose(found["variance"], EXPECTED[f"{kind}_0_variance"], rtol=0, atol=1e-6)


def test_lognormal_kriging_and_propagated_errors(run):
    found = at_targets(run, np.exp(LOGS), LOGNORMAL=True)
    wanted = np.exp(EXPECTED["ordinary_0"] + EXPECTED["log_correction"])
    assert_allclose(found["estimate"], wanted, rtol=1e-6)
    found = at_targets(run, ERROR_FIELD="error", ERROR_METHOD=1)
    assert_allclose(found["estimate"], EXPECTED["ordinary_0"], atol=1e-6)
    assert (found["variance"] > EXPECTED["ordinary_0_variance"] + 1e-3).all()


def test_a_block_is_the_average_of_its_points(run, tmp_path):
    def kriged(name, **parameters):
        paths = {key: tmp_path / f"{name}_{key}.tif" for key in ("OUTPUT", "OUTPUT_VARIANCE")}
        common = {"FIELD": "z", "MODEL": NESTED, "MAX_NEIGHBOURS": 0, "EXTENT": EXTENT}
        run("kriging", INPUT=point_layer(XY, z=LOGS), **common, **parameters, **paths)
        return [read_raster(path).values[0] for path in paths.values()]

    blocks, points = kriged("block", CELL_SIZE=200, BLOCK=True), kriged("point", CELL_SIZE=20)
    averages = [each.reshape(11, 10, 15, 10).mean(axis=(1, 3)) for each in points]
    assert_allclose(blocks[0], averages[0], atol=0.02)
    assert (blocks[1] < averages[1] - 0.1).all()


def test_a_layer_and_a_field_give_a_styled_map_and_a_report(run, soil):
    out = run("kriging", **soil)
    estimate = read_raster(out["OUTPUT"])
    assert np.corrcoef(estimate.at(*XY.T)[0], np.exp(LOGS))[0, 1] > 0.9
    assert read_raster(out["OUTPUT_VARIANCE"]).values.min() >= 0
    assert "singlebandpseudocolor" in Path(out["OUTPUT"]).with_suffix(".qml").read_text()
    assert "Fitted model" in Path(out["OUTPUT_HTML"]).read_text()


def test_default_kriging_of_walker_lake_beats_gstats_automatic_fit(run, shared, tmp_path):
    layer = csv_layer(shared / "data" / "walker.csv", x="X", y="Y")
    out = run(
        "kriging",
        INPUT=layer,
        FIELD="V",
        OUTPUT=tmp_path / "v.tif",
        EXTENT="0.5,260.5,0.5,300.5",
        CELL_SIZE=1,
    )
    x, y, truth, _ = np.loadtxt(
        shared / "data" / "walker_exhaustive.csv", delimiter=",", skiprows=1
    ).T
    errors = read_raster(out["OUTPUT"]).at(x, y)[0] - truth
    assert np.sqrt(np.mean(errors**2)) <= 149.4


@pytest.mark.parametrize(
    ("algorithm", "parameters", "words"),
    [
        ("kriging", {"METHOD": 3}, "need a raster"),
        ("kriging", {"METHOD": 1, "MODEL": "pow(9, alpha=1)"}, "needs a model with a sill"),
        ("kriging", {"LOGNORMAL": True, "BLOCK": True}, "points, not blocks"),
        ("kriging", {"MODEL": "0.2 nug + sph(60"}, "character 17"),
        ("multigaussiankriging", {"MODEL": "pow(9, alpha=1)"}, "needs a model with a sill"),
        ("gaussiansimulation", {"METHOD": 1, "CELL_SIZE": 10}, "at most 10,000 cells"),
        ("gaussiansimulation", {"TRANSFORM": 1, "HISTOGRAM_UNCERTAINTY": True}, "normal-score"),
        ("gaussiansimulation", {"INPUT": None, "EXTENT": EXTENT}, "Give .*MODEL"),
    ],
)
def test_bad_input_names_the_cause_and_leaves_no_file(
    run, soil, tmp_path, algorithm, parameters, words
):
    with pytest.raises(QgsProcessingException, match=words):
        run(algorithm, **{**soil, **parameters}, OUTPUT=tmp_path / "out.tif")
    assert not list(tmp_path.iterdir())


def test_risk_maps_read_a_multi_gaussian_distribution(run, soil, tmp_path):
    paths = {
        key: tmp_path / f"{key}.tif" for key in ("OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_MEAN")
    }
    run("multigaussiankriging", **soil, CUTOFF=200, CELL_SIZE=50, **paths)
    cdf, exact, mean = (read_raster(path).values for path in paths.values())
    assert (np.diff(cdf, axis=0) >= 0).all() and exact.min() < 0.01 and exact.max() > 0.9
    again = {key: tmp_path / f"again_{key}.tif" for key in ("OUTPUT_PROBABILITY", "OUTPUT_MEAN")}
    run("riskmaps", INPUT=paths["OUTPUT"], CUTOFF=200, **again)
    assert_allclose(read_raster(again["OUTPUT_PROBABILITY"]).values, exact, atol=1e-6)
    assert_allclose(read_raster(again["OUTPUT_MEAN"]).values, mean, rtol=0.03)


@pytest.mark.parametrize("parameters", [{}, {"METHOD": 1}, {"HISTOGRAM_UNCERTAINTY": True}])
def test_gaussian_realizations_follow_multi_gaussian_kriging(run, soil, tmp_path, parameters):
    common = {**soil, "CUTOFF": 200, "CELL_SIZE": 100, "MODEL": "0.1 nug + 0.9 sph(900)"}
    kriged, simulated = tmp_path / "kriged.tif", tmp_path / "simulated.tif"
    run("multigaussiankriging", **common, OUTPUT_PROBABILITY=kriged)
    options = {"REALIZATIONS": 300, "SEED": 1, "SNAP": False, **parameters}
    run("gaussiansimulation", **common, **options, OUTPUT_PROBABILITY=simulated)
    assert np.abs(read_raster(simulated).values - read_raster(kriged).values).mean() < 0.015


def test_unconditional_realizations_have_the_mean_and_sill_and_repeat(run, tmp_path):
    options = {"MODEL": "4 exp(150)", "MEAN": 10, "EXTENT": EXTENT, "CELL_SIZE": 50, "SEED": 3}
    first, second = (
        read_raster(run("gaussiansimulation", **options, OUTPUT=tmp_path / name)["OUTPUT"]).values
        for name in ("a.tif", "b.tif")
    )
    assert first.shape == (100, 44, 60)
    assert_allclose([first.mean(), first.var()], [10, 4], rtol=0.02)
    assert_array_equal(first, second)
