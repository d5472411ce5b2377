import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from indikrig.core.models import Model
from support.inputs import write_raster
from support.layers import csv_layer, point_layer, read_raster, read_rows

FIXTURES = Path(__file__).parents[1] / "fixtures" / "gstat"
FIXTURE_LAGS = {"LAG": 45, "LAG_COUNT": 10}
GIVEN = "500 nug + 6000 sph(300)"


@pytest.fixture
def soil(examples):
    return csv_layer(examples / "soil.csv", "EPSG:32631")


@pytest.fixture
def table(run, tmp_path):
    def rows_of(algorithm, **parameters):
        run(algorithm, OUTPUT_TABLE=tmp_path / "table.csv", **parameters)
        return read_rows(tmp_path / "table.csv")

    return rows_of


def column(rows, name, **wanted):
    chosen = [row for row in rows if all(row[key] == value for key, value in wanted.items())]
    assert chosen, wanted
    return np.array([float(row[name]) for row in chosen])


def gstat(case, **wanted):
    return column(read_rows(FIXTURES / "variograms.csv"), "gamma", case=case, **wanted)


def streaks(side=120):
    """A synthetic field that is smooth along azimuth 45, with a hole."""
    noise = np.random.default_rng(0).normal(size=(side, side))
    field = sum(
        np.roll(noise, (-k + i, k + j), (0, 1)) for k in range(16) for i, j in np.ndindex(4, 4)
    )
    field[20:45, 30:70] = np.nan
    return field.astype(np.float32)


def test_a_layer_and_a_field_give_a_model_a_report_and_a_plot(run, soil, tmp_path):
    paths = {"OUTPUT_MODEL": "m.json", "OUTPUT_HTML": "r.html", "OUTPUT_PLOT": "p.svg"}
    paths = {name: tmp_path / file for name, file in paths.items()}
    out = run("variogram", INPUT=soil, FIELD="lead", TRANSFORM=1, **paths)
    saved, model = json.loads(paths["OUTPUT_MODEL"].read_text()), Model.parse(out["MODEL_TEXT"])
    assert (saved["transform"], saved["unit"]) == ("normal score", "metre")
    assert model.sill == pytest.approx(1) and model.nugget < 0.4
    page = paths["OUTPUT_HTML"].read_text("utf-8")
    assert model.text() in page and page.count("data:image/png") == 2
    assert "<svg" in paths["OUTPUT_PLOT"].read_text() and not out.warnings
    with pytest.raises(QgsProcessingException, match="transform “Normal score”"):
        run("variogram", INPUT=soil, FIELD="lead", MODEL_FILE=paths["OUTPUT_MODEL"])


@pytest.mark.parametrize(
    ("index", "case"), list(enumerate(["classical", "cressie-hawkins", "pairwise relative"]))
)
def test_estimators_match_gstat(table, soil, index, case):
    rows = table(
        "variogram", INPUT=soil, FIELD="lead", MODEL=GIVEN, ESTIMATOR=index, **FIXTURE_LAGS
    )
    assert_allclose(column(rows, "experimental"), gstat(case), rtol=1e-9)


def test_directions_match_gstat_and_carry_the_given_model(table, soil):
    options = {"AZIMUTHS": "0, 45, 90, 135", "ANGLE_TOLERANCE": 20, **FIXTURE_LAGS}
    rows = table(
        "variogram", INPUT=soil, FIELD="lead", MODEL="9 exp(300, 100, azimuth=45)", **options
    )
    assert_allclose(column(rows, "experimental"), gstat("directional"), rtol=1e-9)
    lags = column(rows, "lag", azimuth="135")
    assert_allclose(column(rows, "model", azimuth="135"), 9 * (1 - np.exp(-3 * lags / 100)))


def test_a_drift_raster_and_a_trend_are_removed(table, tmp_path):
    random = np.random.default_rng(1)
    covariate, cells = random.normal(size=(40, 40)), random.choice(1600, 120, replace=False)
    raster = write_raster(tmp_path / "c.tif", covariate, (0, 1, 0, 40, 0, -1))
    points = np.column_stack([cells % 40 + 0.5, 39.5 - cells // 40])
    values = 30 * covariate.ravel()[cells] + points[:, 0] + random.normal(size=120)
    layer = point_layer(points, v=values)
    rows = table("variogram", INPUT=layer, FIELD="v", DRIFT=[str(raster)], TREND=1, LAG_COUNT=4)
    assert_allclose([column(rows, "experimental"), column(rows, "model")], 1, atol=0.35)


def test_drillholes_get_horizontal_vertical_and_down_hole_variograms(table):
    random = np.random.default_rng(2)
    collars, depths = random.random((15, 2)) * 400, np.arange(12.0)
    points = np.column_stack([collars.repeat(12, axis=0), np.tile(-depths, 15)])
    values = random.normal(size=(15, 12)).cumsum(axis=1)
    layer = point_layer(points, v=values.ravel(), hole=[f"H{k // 12}" for k in range(180)])
    rows = table("variogram", INPUT=layer, FIELD="v", STRING_FIELD="hole", VERTICAL_LAG=1)
    expected = [np.mean((values[:, k:] - values[:, :-k]) ** 2) / 2 for k in range(1, 12)]
    assert_allclose(column(rows, "experimental", direction="strings"), expected)
    assert_allclose(column(rows, "experimental", direction="vertical")[:3], expected[:3])
    assert column(rows, "lag", dip="0").max() > 50


def test_noise_is_called_structureless(run, tmp_path):
    random = np.random.default_rng(3)
    layer = point_layer(random.random((300, 2)) * 100, v=random.normal(size=300))
    out = run("variogram", INPUT=layer, FIELD="v", OUTPUT_MODEL=tmp_path / "m.json")
    assert "little spatial structure" in out.warnings


def test_three_samples_are_enough(table):
    rows = table("variogram", INPUT=point_layer([(0, 0), (30, 0), (0, 40)], v=[1, 2, 4]), FIELD="v")
    assert column(rows, "experimental")[:2].tolist() == [0.5, 4.5]


def test_the_indicator_matrix_matches_gstat(table, soil):
    options = {"THRESHOLDS": "80 130 200 1e6", "MODEL": GIVEN, **FIXTURE_LAGS}
    rows = table("indicatorvariograms", INPUT=soil, FIELD="lead", **options)
    assert len(rows) == 6 * 10
    for first, second, name in [("80", "200", "i80.i200"), ("130", "130", "i130")]:
        found = column(rows, "experimental", threshold_1=first, threshold_2=second)
        assert_allclose(found, gstat("indicators", id=name), rtol=1e-9)


def test_saved_indicator_models_drive_indicator_kriging(run, soil, tmp_path):
    model, page = tmp_path / "m.json", tmp_path / "r.html"
    data = {"INPUT": soil, "FIELD": "lead", "CUTOFF": 200}
    out = run("indicatorvariograms", OUTPUT_MODEL=model, OUTPUT_HTML=page, **data)
    thresholds = json.loads(model.read_text())["thresholds"]
    assert 200 in thresholds and len(Model.parse_several(out["MODEL_TEXT"])) == len(thresholds)
    assert "data:image/png" in page.read_text("utf-8")
    run("indicatorkriging", MODEL_FILE=model, CELL_SIZE=50, OUTPUT=tmp_path / "a.tif", **data)
    run("indicatorkriging", CELL_SIZE=50, OUTPUT=tmp_path / "b.tif", **data)
    assert_allclose(
        *(read_raster(tmp_path / name).values for name in ("a.tif", "b.tif")), atol=1e-6
    )


def test_the_map_of_points_matches_gstat(run, soil, tmp_path):
    path = tmp_path / "map.tif"
    run("variogrammap", INPUT=soil, FIELD="lead", LAG=90.125, LAG_COUNT=4, OUTPUT=path)
    found, rows = read_raster(path), read_rows(FIXTURES / "variogram_map.csv")
    middle = soil.extent().center()
    values, pairs = found.at(middle.x() + column(rows, "dx"), middle.y() + column(rows, "dy"))
    assert_allclose(values, column(rows, "gamma"), rtol=1e-6)
    assert_allclose(pairs, column(rows, "pairs"))
    assert "32631" in found.crs and path.with_suffix(".qml").exists()


def test_the_map_of_a_raster_finds_its_streaks(run, tmp_path):
    field, path = streaks(), tmp_path / "map.tif"
    raster = write_raster(tmp_path / "in.tif", field, (5e5, 10, 0, 56e5, 0, -10), no_data=-9999)
    out = run("variogrammap", RASTER=raster, OUTPUT=path, OUTPUT_HTML=tmp_path / "r.html")
    assert out["AZIMUTH"] == pytest.approx(45, abs=4)
    assert 150 < out["MAJOR_RANGE"] < 350 and out["MAJOR_RANGE"] > 3 * out["MINOR_RANGE"]
    assert "most continuous along azimuth 4" in (tmp_path / "r.html").read_text("utf-8")
    expected = np.nanmean((field[3:, :-2] - field[:-3, 2:]) ** 2) / 2
    assert read_raster(path).values[0, 40 - 3, 40 + 2] == pytest.approx(expected, rel=1e-5)

    run("variogrammap", RASTER=raster, THRESHOLD="5", LAG=20, LAG_COUNT=6, OUTPUT=path)
    coded = np.where(np.isnan(field), np.nan, field <= 5)[::2, ::2]
    expected = np.nanmean(np.diff(coded, axis=1) ** 2) / 2
    assert read_raster(path).values[0, 6, 7] == pytest.approx(expected, rel=1e-5)


def test_a_raster_in_degrees_gets_true_azimuths_and_metres(run, tmp_path):
    cells = (10, 1e-3, 0, 60.06, 0, -1e-3)
    raster = write_raster(tmp_path / "in.tif", streaks(), cells, "EPSG:4326", no_data=-9999)
    out = run("variogrammap", RASTER=raster, OUTPUT=tmp_path / "map.tif")
    assert out["AZIMUTH"] == pytest.approx(26.6, abs=4) and 1500 < out["MAJOR_RANGE"] < 3500


@pytest.mark.parametrize(
    ("algorithm", "parameters", "words"),
    [
        ("variogram", {"LAG": 0}, "positive distance"),
        ("variogram", {"LAG": 1e-4}, "No two samples lie within"),
        ("variogram", {"AZIMUTHS": "north"}, "“north” in .*AZIMUTHS"),
        ("variogram", {"DIP": -30}, "samples with heights"),
        ("variogram", {"ESTIMATOR": 2, "TRANSFORM": 1}, "not negative"),
        ("indicatorvariograms", {"THRESHOLDS": "1e6"}, "No threshold splits"),
        ("variogrammap", {"THRESHOLD": "1e6"}, "does not split"),
        ("variogrammap", {"THRESHOLD": "80 200"}, "one value"),
        ("variogrammap", {"INPUT": None, "FIELD": None}, "either samples"),
    ],
)
def test_bad_input_names_its_cause(run, soil, tmp_path, algorithm, parameters, words):
    parameters = {"INPUT": soil, "FIELD": "lead", "OUTPUT_HTML": tmp_path / "r.html", **parameters}
    with pytest.raises(QgsProcessingException, match=words):
        run(algorithm, **parameters)
    assert not list(tmp_path.iterdir())


def test_zeros_have_no_logarithm(run):
    layer = point_layer([(0, 0), (1, 0), (0, 1), (2, 2)], v=[0, 1, 2, 3])
    with pytest.raises(QgsProcessingException, match="1 values of “v” are zero or negative"):
        run("variogram", INPUT=layer, FIELD="v", TRANSFORM=2)
