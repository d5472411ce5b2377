"""Cokriging, merged covariates, cosimulation and cross variograms, through QGIS."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support import cokriging as cases
from support.examples import soil_table
from support.inputs import EXTENT, NORTH, WEST, tag, transformed, write_raster
from support.layers import csv_layer, point_layer, read_columns, read_raster, read_rows

SOIL = soil_table()
XY, LEAD, ARSENIC = np.column_stack([SOIL["x"], SOIL["y"]]), SOIL["lead"], SOIL["arsenic"]
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 50}
CELLS = (WEST, 50, 0, NORTH, 0, -50)
ROWS, COLUMNS = ((NORTH - XY[:, 1]) // 50).astype(int), ((XY[:, 0] - WEST) // 50).astype(int)
MODEL = "0.2 nug + 0.8 sph(900)"


def stream_distance():
    """As in examples/make_soil.py."""
    y, x = np.mgrid[2175:0:-50, 25:3000:50]
    along = np.linspace(-500, 3500, 800)
    stream = 450 + 0.42 * along + 210 * np.sin(along / 380)
    return np.hypot(x[..., None] - along, y[..., None] - stream).min(axis=-1)


DISTANCE = stream_distance().astype(np.float32).astype(float)
EASTING = np.tile(np.arange(60.0), (44, 1))


@pytest.fixture
def soil():
    layer = point_layer(XY, lead=LEAD, arsenic=ARSENIC, weight=np.ones(len(XY)))
    return {"INPUT": layer, "FIELD": "lead"}


@pytest.fixture
def distance(tmp_path):
    return write_raster(tmp_path / "distance.tif", DISTANCE, CELLS)


def blanks(values):
    return [None if np.isnan(value) else value for value in values]


def at_points(out):
    columns = read_columns(out.layer("OUTPUT_POINTS"))
    return np.array([columns["estimate"], columns["variance"]], float)


def test_the_default_method_solves_system_5_2_on_standardised_data(run, soil, distance, tmp_path):
    options = {"MODEL": "1000 nug + 5000 exp(900)", "WEIGHT_FIELD": "weight", "MAX_NEIGHBOURS": 0}
    paths = {"OUTPUT": tmp_path / "e.tif", "OUTPUT_VARIANCE": tmp_path / "v.tif"}
    run("cokriging", **soil, SECONDARY=[distance], **GRID, **options, **paths)
    y = DISTANCE[ROWS, COLUMNS]
    rho, places = np.corrcoef(LEAD, y)[0, 1], np.vstack([XY, XY, *[[WEST + 525, NORTH - 275]] * 2])
    lags = np.linalg.norm(places[:, None] - places, axis=-1)
    kinds = np.repeat([0, 1, 1, 0], [200, 200, 1, 1])
    full = (5 * np.exp(-lags / 300) + (lags == 0)) / 6 * np.where(kinds[:, None] == kinds, 1, rho)
    weights = np.linalg.solve(full[:-1, :-1], full[:-1, -1])
    data = np.r_[
        (LEAD - LEAD.mean()) / LEAD.std(), (np.r_[y, DISTANCE[5, 10]] - y.mean()) / y.std()
    ]
    expected = LEAD.mean() + LEAD.std() * weights @ data, 6000 * (1 - weights @ full[:-1, -1])
    found = [read_raster(path).values[0, 5, 10] for path in paths.values()]
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("method", range(5))
def test_every_method_fits_its_model_and_follows_the_raster(run, tmp_path, method):
    few = point_layer(XY[::6], lead=np.log(LEAD[::6]))
    y, x = np.mgrid[NORTH - 25 : NORTH - 2200 : -50, WEST + 25 : WEST + 3000 : 50]
    nearest = np.hypot(x[..., None] - XY[:, 0], y[..., None] - XY[:, 1]).argmin(axis=-1)
    holed = np.where(EASTING == 59, -1, ARSENIC[nearest])
    raster = write_raster(tmp_path / "holed.tif", holed, CELLS, no_data=-1)
    common = {"INPUT": few, "FIELD": "lead", **GRID, "OUTPUT": tmp_path / "e.tif"}
    run("kriging", **common, MODEL=MODEL)
    plain = read_raster(tmp_path / "e.tif").values[0]
    out = run("cokriging", **common, SECONDARY=[raster], METHOD=method, SECONDARY_TRANSFORM=1)
    helped = read_raster(tmp_path / "e.tif").values[0]
    errors = [np.nanmean((each[ROWS, COLUMNS] - np.log(LEAD)) ** 2) for each in (helped, plain)]
    assert errors[0] < 0.8 * errors[1]
    assert np.isnan(helped[:, 59]).all() and np.isfinite(helped[:, :59]).all()
    assert "44 of 2,640 places have no value" in out.warnings


@pytest.mark.parametrize("simple", [True, False])
def test_a_typed_lmc_with_a_second_layer_in_degrees_matches_gstat(run, simple):
    places, (lead, other) = cases.survey("soil")
    targets, *expected = cases.gstat("soil", simple, 16)
    out = run(
        "cokriging",
        INPUT=point_layer(places, lead=blanks(lead)),
        FIELD="lead",
        SECONDARY_INPUT=point_layer(transformed(places, "EPSG:4326"), "EPSG:4326", other=other),
        SECONDARY_FIELDS=["other"],
        METHOD=3 if simple else 4,
        MODEL=cases.MODELS["soil"],
        MAX_NEIGHBOURS=16,
        TARGETS=point_layer(targets),
        OUTPUT_POINTS="memory:",
        **({"MEAN": 130, "SECONDARY_MEANS": "-10"} if simple else {}),
    )
    np.testing.assert_allclose(at_points(out), expected, rtol=1e-6)


@pytest.mark.parametrize("shared_places", [True, False])
def test_the_saved_lmc_is_the_automatic_one_and_beats_kriging(run, tmp_path, shared_places):
    hidden = np.arange(200) % 4 > 0
    lead = np.log(LEAD)
    layer = point_layer(
        XY,
        lead=blanks(np.where(hidden, np.nan, lead)),
        arsenic=blanks(np.where(hidden | shared_places, np.log(ARSENIC), np.nan)),
    )
    data = {"INPUT": layer, "FIELD": "lead"}
    paths = {"OUTPUT_MODEL": tmp_path / "lmc.json", "OUTPUT_TABLE": tmp_path / "t.csv"}
    fitted = run("variogram", **data, SECONDARY_FIELDS=["arsenic"], **paths)
    data.update(TARGETS=point_layer(XY[hidden]), OUTPUT_POINTS="memory:")
    plain = at_points(run("kriging", **data, MODEL=MODEL))[0]
    data.update(SECONDARY_FIELDS=["arsenic"])
    automatic = run("cokriging", **data)
    assert "ordinary cokriging with an LMC is used" in automatic.warnings
    for model in ({"MODEL_FILE": paths["OUTPUT_MODEL"]}, {"MODEL": fitted["MODEL_TEXT"]}):
        found = at_points(run("cokriging", **data, METHOD=4, **model))
        np.testing.assert_allclose(found, at_points(automatic), rtol=1e-9)
    assert np.std(found[0] - lead[hidden]) < 0.9 * np.std(plain - lead[hidden])
    kinds = {(row["first"], row["second"]) for row in read_rows(paths["OUTPUT_TABLE"])}
    assert kinds == {("lead", "lead"), ("lead", "arsenic"), ("arsenic", "arsenic")}


def test_the_plotted_cross_variogram_is_half_the_mean_product(run, soil, tmp_path):
    options = {"MODEL": cases.MODELS["soil"], "LAG": 100, "LAG_COUNT": 3}
    paths = {"OUTPUT_TABLE": tmp_path / "t.csv", "OUTPUT_HTML": tmp_path / "r.html"}
    run("variogram", **soil, SECONDARY_FIELDS=["arsenic"], **options, **paths)
    rows = [row for row in read_rows(paths["OUTPUT_TABLE"]) if row["first"] != row["second"]]
    lags = np.ceil(np.linalg.norm(XY[:, None] - XY, axis=-1) / 100)
    products = np.subtract.outer(LEAD, LEAD) * np.subtract.outer(ARSENIC, ARSENIC) / 2
    expected = [products[lags == k].mean() for k in (1, 2, 3)]
    np.testing.assert_allclose([float(row["experimental"]) for row in rows], expected)
    assert "lead × arsenic" in paths["OUTPUT_HTML"].read_text("utf-8")


def test_the_merged_raster_is_the_regression_and_serves_as_all_of_them(
    run, soil, distance, tmp_path
):
    easting = write_raster(tmp_path / "easting.tif", EASTING, CELLS)
    copy = write_raster(tmp_path / "copy.tif", 3 - 2 * DISTANCE, CELLS)
    soil.update(WEIGHT_FIELD="weight")
    merged = tmp_path / "merged.tif"
    out = run(
        "supersecondary", **soil, SECONDARY=[distance, easting, copy], TRANSFORM=1, OUTPUT=merged
    )
    assert "“copy” is redundant" in out.warnings
    terms = np.dstack([0 * EASTING + 1, DISTANCE, EASTING])
    fitted = terms @ np.linalg.lstsq(terms[ROWS, COLUMNS], LEAD, rcond=None)[0]
    known = fitted[ROWS, COLUMNS]
    assert out["CORRELATION"] == pytest.approx(np.corrcoef(known, LEAD)[0, 1])
    expected = (fitted - known.mean()) / known.std()
    np.testing.assert_allclose(read_raster(merged).values[0], expected, atol=1e-5)

    soil.update(MODEL=MODEL, TARGETS=point_layer(XY[:9] + 20), OUTPUT_POINTS="memory:")
    one, both = (
        run("cokriging", **soil, SECONDARY=s) for s in ([str(merged)], [distance, easting])
    )
    np.testing.assert_allclose(at_points(one), at_points(both), rtol=1e-6)


@pytest.mark.parametrize("method", [0, 4])
def test_cross_validation_is_cokriging_without_the_hidden_place(run, distance, method):
    def layer(rows):
        return point_layer(XY[rows], lead=LEAD[rows], arsenic=-ARSENIC[rows])

    options = {"SECONDARY_FIELDS": ["arsenic"], "MODEL": cases.MODELS["soil"]}
    if method < 4:
        options = {"SECONDARY": [distance], "MODEL": MODEL}
    options.update(FIELD="lead")
    rows = np.arange(0, 150, 3)
    scored = run(
        "crossvalidation", INPUT=layer(rows), **options, METHOD=[9 + method], OUTPUT="memory:"
    )
    left_out = read_columns(scored.layer("OUTPUT"))["estimate"][7]
    options.update(TARGETS=point_layer(XY[rows[7:8]]), OUTPUT_POINTS="memory:", METHOD=method)
    estimate = at_points(run("cokriging", INPUT=layer(np.delete(rows, 7)), **options))[0, 0]
    # With rasters, the means and the correlation of cross-validation have seen the hidden sample.
    assert left_out == pytest.approx(estimate, rel=1e-9 if method == 4 else 0.05)
    assert abs(left_out - LEAD[rows[7]]) > 1


@pytest.mark.parametrize("method", [2, 4])
def test_cokriging_in_three_dimensions_is_exact_at_the_samples(run, distance, tmp_path, method):
    heights = np.arange(0, 150, 3) % 7 * 10.0
    layer = point_layer(XY[:150:3], lead=LEAD[:150:3], arsenic=ARSENIC[:150:3], height=heights)
    options = {"SECONDARY_FIELDS": ["arsenic"]} if method == 4 else {"SECONDARY": [distance]}
    options.update(EXTENT=EXTENT, CELL_SIZE=200, Z_COUNT=2, OUTPUT=tmp_path / "e.tif")
    options.update(TARGETS=point_layer(np.column_stack([XY[:150:3], heights])), METHOD=method)
    out = run(
        "cokriging", INPUT=layer, FIELD="lead", Z_FIELD="height", OUTPUT_POINTS="memory:", **options
    )
    np.testing.assert_allclose(at_points(out)[0], LEAD[:150:3], rtol=1e-4)
    levels = read_raster(tmp_path / "e.tif").values
    assert levels.shape == (2, 11, 15) and np.abs(levels[0] - levels[1]).max() > 1


def test_cosimulation_keeps_the_variance_and_the_correlation(run, distance, tmp_path):
    options = {"MODEL": "sph(200)", "SECONDARY": [distance], "CORRELATION": -0.6, "SEED": 1, **GRID}
    out = run("gaussiansimulation", **options, OUTPUT=tmp_path / "a.tif")
    fields = read_raster(tmp_path / "a.tif").values.reshape(100, -1)
    assert fields.var() == pytest.approx(1, abs=0.05) and not out.warnings
    assert np.mean(np.corrcoef(DISTANCE.ravel(), fields)[0, 1:]) == pytest.approx(-0.58, abs=0.03)
    out = run("gaussiansimulation", **options, SECONDARY_METHOD=1, OUTPUT=tmp_path / "b.tif")
    assert "inflates the variance" in out.warnings
    assert read_raster(tmp_path / "b.tif").values.var() > 1.2


def test_conditional_cosimulation_honours_samples_and_follows_the_raster(run, distance, tmp_path):
    common = {
        "INPUT": point_layer(XY[:150:7], lead=LEAD[:150:7]),
        "FIELD": "lead",
        "SEED": 1,
        **GRID,
    }
    errors = []
    for extra in ({}, {"SECONDARY": [distance], "OUTPUT_HTML": tmp_path / "r.html"}):
        run("gaussiansimulation", **common, **extra, OUTPUT=tmp_path / "a.tif")
        held = read_raster(tmp_path / "a.tif").values[:, ROWS, COLUMNS]
        np.testing.assert_allclose(held[:, :150:7] / LEAD[:150:7], 1, rtol=1e-6)
        errors.append(np.mean((np.log(held).mean(axis=0) - np.log(LEAD)) ** 2))
    assert errors[1] < 0.8 * errors[0]
    assert "The correlation with distance is -0." in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("method", range(3))
def test_multivariate_simulation_of_fields_with_gaps(run, tmp_path, method):
    layer = point_layer(
        XY[:150:2],
        lead=LEAD[:150:2],
        **{"As/2": blanks(np.where(np.arange(75) % 3, ARSENIC[:150:2], np.nan))},
    )
    options = {"INPUT": layer, "FIELDS": ["lead", "As/2"], "METHOD": method, "SEED": 2, **GRID}
    paths = {"OUTPUT_TABLE": tmp_path / "t.csv", "OUTPUT_MODEL": tmp_path / "m.json"}
    paths.update(OUTPUT_PROBABILITY=tmp_path / "p.tif")
    out = run("multivariatesimulation", **options, CUTOFF=200, OUTPUT=tmp_path / "a", **paths)
    lead, arsenic = (read_raster(tmp_path / "a" / name) for name in ("lead.tif", "As_2.tif"))
    assert (tag(lead, "FIELD"), tag(arsenic, "FIELD")) == ("lead", "As/2")
    np.testing.assert_allclose(lead.at(*XY[:150:2].T) / LEAD[:150:2], 1, rtol=1e-6)
    np.testing.assert_allclose(arsenic.at(*XY[2:150:6].T) / ARSENIC[2:150:6], 1, rtol=1e-6)
    chance = read_raster(tmp_path / "p.tif").values[0]
    np.testing.assert_allclose(chance, (lead.values > 200).mean(axis=0), atol=1e-6)
    (row,) = read_rows(paths["OUTPUT_TABLE"])
    logs = np.corrcoef(np.log(lead.values).ravel(), np.log(arsenic.values).ravel())[0, 1]
    assert float(row["target"]) > 0.7 and logs == pytest.approx(float(row["reached"]), abs=0.04)
    assert out["CORRELATION_ERROR"] < 0.05

    run(
        "multivariatesimulation", **options, MODEL_FILE=paths["OUTPUT_MODEL"], OUTPUT=tmp_path / "b"
    )
    np.testing.assert_allclose(
        read_raster(tmp_path / "b" / "As_2.tif").values, arsenic.values, rtol=1e-3
    )


def test_an_unconditional_run_repairs_and_reports_the_matrix(run, tmp_path):
    options = {"MODEL": "sph(900) | sph(150) | sph(150)", "CORRELATIONS": "0.4 0.4 -0.5", **GRID}
    out = run("multivariatesimulation", **options, OUTPUT=tmp_path, OUTPUT_HTML=tmp_path / "r.html")
    assert "not positive definite: its smallest eigenvalue is -0." in out.warnings
    assert len(list(Path(out["OUTPUT"]).glob("Z?.tif"))) == 3
    assert "Z2 × Z3" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("algorithm", "changes", "message"),
    [
        ("cokriging", {}, "needs a second variable"),
        ("cokriging", {"SECONDARY": "distance", "SECONDARY_FIELDS": ["arsenic"]}, "not both"),
        ("cokriging", {"SECONDARY_FIELDS": ["arsenic"], "METHOD": 1}, "in every cell"),
        ("cokriging", {"SECONDARY_FIELDS": ["lead"]}, "the primary one again"),
        ("cokriging", {"SECONDARY_FIELDS": ["zinc"]}, "no field “zinc”"),
        ("cokriging", {"SECONDARY_FIELDS": ["arsenic"], "MODEL": MODEL}, "needs 3 variograms"),
        ("cokriging", {"SECONDARY": "distance", "CORRELATION": 1}, "strictly between"),
        ("cokriging", {"SECONDARY": "distance", "SECONDARY_MEANS": "1 2"}, "needs 1 number"),
        ("cokriging", {"SECONDARY": "flat"}, "“flat” is constant"),
        ("supersecondary", {"SECONDARY": "elsewhere"}, "no value at any sample"),
        ("variogram", {"SECONDARY_FIELDS": ["arsenic"], "TREND": 1}, "no trend"),
        ("gaussiansimulation", {"INPUT": None, "SECONDARY": "distance", **GRID}, "CORRELATION"),
        ("multivariatesimulation", {"FIELDS": ["lead"]}, "two or more"),
        ("multivariatesimulation", {"INPUT": None, "MODEL": MODEL, **GRID}, "Give .*CORRELATIONS"),
        (
            "multivariatesimulation",
            {"INPUT": None, "MODEL": MODEL, "CORRELATIONS": "0.9 0.9 -0.9", **GRID},
            "not positive definite",
        ),
    ],
)
def test_bad_input_gets_a_clear_error(run, soil, tmp_path, algorithm, changes, message):
    rasters = {
        "distance": (DISTANCE, CELLS),
        "flat": (0 * DISTANCE, CELLS),
        "elsewhere": (DISTANCE, (WEST + 9000, *CELLS[1:])),
    }
    parameters = {**soil, **changes, "OUTPUT": tmp_path / "out.tif"}
    parameters.pop({"variogram": "OUTPUT", "multivariatesimulation": "FIELD"}.get(algorithm), None)
    if "SECONDARY" in changes:
        name = changes["SECONDARY"]
        parameters["SECONDARY"] = [write_raster(tmp_path / f"{name}.tif", *rasters[name])]
    with pytest.raises(QgsProcessingException, match=message):
        run(algorithm, **parameters)
    assert not (tmp_path / "out.tif").exists()


def test_multivariate_simulation_needs_only_its_data_and_its_folder_can_be_skipped(run, examples):
    soil = csv_layer(examples / "soil.csv", "EPSG:32631")
    given = {"INPUT": soil, "FIELDS": ["lead", "arsenic"], "CELL_SIZE": 200, "REALIZATIONS": 5}
    made = run("multivariatesimulation", **given, CUTOFF=200, SEED=1)
    assert {path.name for path in Path(made["OUTPUT"]).glob("*.tif")} == {"lead.tif", "arsenic.tif"}
    alone = run(
        "multivariatesimulation", **given, CUTOFF=200, SEED=1, OUTPUT_PROBABILITY="TEMPORARY_OUTPUT"
    )
    assert "OUTPUT" not in alone
    first, second = (read_raster(each["OUTPUT_PROBABILITY"]).values for each in (made, alone))
    np.testing.assert_array_equal(first, second)
