"""Work in 3-D, and the string corrections, through QGIS."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.holes import drillholes
from support.inputs import box, ring, tag, wkt_layer
from support.layers import csv_layer, point_layer, read_columns, read_raster, read_rows

POINTS, VALUES, HOLES = drillholes(regular=True)
POINTS = POINTS + [500000, 5600000, 100]
MODEL = "0.02 nug + 0.3 sph(150, 150, 12)"
# Cell centres fall on the samples.
GRID = {
    "EXTENT": "499990,500090,5599990,5600090 [EPSG:32631]",
    "CELL_SIZE": 20,
    "Z_MIN": 77,
    "Z_STEP": 2,
    "Z_COUNT": 12,
}
LEVELS = ((POINTS[:, 2] - 77) // 2).astype(int)


@pytest.fixture
def holes():
    layer = point_layer(POINTS, grade=VALUES, hole=[f"DH-{hole}" for hole in HOLES])
    return {"INPUT": layer, "FIELD": "grade"}


def at_samples(path):
    """(items, samples) of a raster with one band for each level of each item."""
    columns = read_raster(path).at(POINTS[:, 0], POINTS[:, 1])
    return columns.reshape(-1, 12, len(POINTS))[:, LEVELS, np.arange(len(POINTS))]


@pytest.mark.parametrize("name", ["kriging", "inversedistance"])
def test_estimates_have_one_band_per_level_from_either_kind_of_height(run, holes, name, tmp_path):
    out = run(name, **holes, **GRID, MODEL=MODEL, OUTPUT=tmp_path / "z.tif")
    raster = read_raster(out["OUTPUT"])
    assert_allclose(at_samples(out["OUTPUT"])[0], VALUES, rtol=1e-6)
    assert raster.band_names[1].endswith("level 2 (z = 80)")
    assert tag(raster, "LEVELS") == {"bottom": 77, "step": 2, "count": 12}
    flat = {"INPUT": point_layer(POINTS[:, :2], grade=VALUES, rl=POINTS[:, 2]), "FIELD": "grade"}
    again = run(name, **flat, Z_FIELD="rl", **GRID, MODEL=MODEL, OUTPUT=tmp_path / "f.tif")
    assert_allclose(read_raster(again["OUTPUT"]).values, raster.values)


def test_vertical_and_down_hole_variograms_are_those_of_the_pairs(run, holes, tmp_path):
    options = {"STRING_FIELD": "hole", "VERTICAL_LAG": 2, "LAG_COUNT": 5, "MODEL": MODEL}
    out = run("variogram", **holes, **options, OUTPUT_TABLE=tmp_path / "v.csv")
    rows, strings = read_rows(out["OUTPUT_TABLE"]), VALUES.reshape(9, 12)
    expected = [np.mean((strings[:, k:] - strings[:, :-k]) ** 2) / 2 for k in range(1, 6)]
    assert (
        "Along the strings: 15 lags of 2."
        in run("variogram", **holes, STRING_FIELD="hole", MODEL=MODEL).log
    )
    for direction in ("vertical", "strings"):
        found = [float(r["experimental"]) for r in rows if r["direction"] == direction]
        assert_allclose(found, expected)


def test_indicator_kriging_and_risk_maps_keep_the_levels(run, holes, tmp_path):
    options = {"THRESHOLDS": "0.8 1.2 1.8", "MODEL": MODEL, "OUTPUT": tmp_path / "cdf.tif"}
    out = run("indicatorkriging", **holes, **GRID, **options)
    assert_allclose(at_samples(out["OUTPUT"]), VALUES <= [[0.8], [1.2], [1.8]], atol=1e-6)
    risk = run("riskmaps", INPUT=out["OUTPUT"], CUTOFF=1.2, OUTPUT_PROBABILITY=tmp_path / "p.tif")
    assert_allclose(at_samples(risk["OUTPUT_PROBABILITY"])[0], VALUES > 1.2, atol=1e-6)
    both = run("overlapuncertainty", DISTRIBUTIONS=[out["OUTPUT"]] * 2, OUTPUT=tmp_path / "o.tif")
    assert_allclose(
        read_raster(both["OUTPUT"]).values, read_raster(out["OUTPUT"]).values, atol=1e-6
    )


@pytest.mark.parametrize("name", ["gaussiansimulation", "indicatorsimulation"])
def test_realizations_honour_the_holes_and_give_risk_by_volume(run, holes, name, tmp_path):
    options = {"REALIZATIONS": 6, "SEED": 1, "MODEL": MODEL, "OUTPUT": tmp_path / "r.tif"}
    out = run(name, **holes, **GRID, **options)
    raster = read_raster(out["OUTPUT"])
    assert raster.band_names[13] == "Realization 2, level 2 (z = 80)"
    assert_allclose(at_samples(out["OUTPUT"]), np.tile(VALUES, (6, 1)), rtol=1e-5)
    above = raster.values.reshape(6, 12, 5, 5) > 1.2
    risk = run("riskmaps", INPUT=out["OUTPUT"], CUTOFF=1.2, OUTPUT_PROBABILITY=tmp_path / "p.tif")
    assert_allclose(read_raster(risk["OUTPUT_PROBABILITY"]).values, above.mean(axis=0), atol=1e-6)
    west = wkt_layer("Polygon", [f"POLYGON({ring(box(499990, 5599990, 500030, 5600090))})"])
    zonal = run("zonalrisk", INPUT=out["OUTPUT"], ZONES=west, CUTOFF=1.2, OUTPUT="memory:")
    columns = read_columns(zonal.layer())
    assert columns["area"] == pytest.approx([above[..., :2].sum() / 6 * 20 * 20 * 2])


@pytest.mark.parametrize(
    ("correction", "weights", "variance"),
    [
        (1, [0.2626, 0.2626, 0.095, 0.095, 0.095, 0.095, 0.095], 0.8917),
        (2, [0.4082, 0.2643, 0.1014, 0.0809, 0.0623, 0.0471, 0.0357], 0.9058),
        (3, [0.4082, 0.2643, 0.1014, 0.0809, 0.0623, 0.0471, 0.0357], 0.9058),
    ],
)
def test_the_weights_of_a_transect_are_plotted_and_used(
    run, correction, weights, variance, tmp_path
):
    values = np.arange(7.0) ** 2
    out = run(
        "kriging",
        INPUT=point_layer([(x, 0) for x in range(1, 8)], "", z=values, line=["A"] * 7),
        FIELD="z",
        MODEL="sph(20)",
        STRING_FIELD="line",
        STRING_CORRECTION=correction,
        WEIGHTS_AT="1.8,7",
        TARGETS=point_layer([(1.8, 7)], ""),
        OUTPUT_POINTS="memory:",
        OUTPUT_TABLE=tmp_path / "weights.csv",
    )
    rows, point = read_rows(out["OUTPUT_TABLE"]), read_columns(out.layer("OUTPUT_POINTS"))
    plain, corrected = ([float(row[key]) for row in rows] for key in ("kriging", "corrected"))
    assert_allclose(plain, [0.4695, 0.0678, 0.0647, 0.0581, 0.0495, 0.0403, 0.2502], atol=5e-5)
    assert_allclose([*corrected, *point["variance"]], [*weights, variance], atol=5e-5)
    assert point["estimate"] == pytest.approx([values @ corrected])


@pytest.mark.parametrize("method", [0, 1], ids=["ordinary", "simple"])
def test_every_correction_changes_the_map_and_raises_its_variance(run, holes, method, tmp_path):
    variances = []
    for correction in range(8):
        options = {"METHOD": method, "STRING_FIELD": "hole", "STRING_CORRECTION": correction}
        paths = {"OUTPUT_VARIANCE": tmp_path / "v.tif"}
        out = run("kriging", **holes, **GRID, MODEL=MODEL, MAX_NEIGHBOURS=40, **options, **paths)
        variances.append(read_raster(out["OUTPUT_VARIANCE"]).values)
    assert len({each.sum() for each in variances}) == 8
    # A limit per string reaches other samples, which may be better.
    assert (np.delete(variances, 4, axis=0) >= variances[0] - 1e-6).all()


def test_the_report_shows_the_weights_along_the_holes(run, holes, tmp_path):
    options = {"STRING_FIELD": "hole", "STRING_CORRECTION": 3, "MAX_PER_STRING": 5, "WEIGHTS_Z": 91}
    paths = {
        "OUTPUT_HTML": tmp_path / "k.html",
        "OUTPUT_TABLE": tmp_path / "k.csv",
        "OUTPUT": tmp_path / "k.tif",
    }
    out = run(
        "kriging", **holes, **GRID, MODEL=MODEL, WEIGHTS_AT="500015,5600022", **options, **paths
    )
    page = Path(out["OUTPUT_HTML"]).read_text()
    assert "Weights at 500015, 5600022, 91" in page and "vertical section" in page
    used = [row["string"] for row in read_rows(out["OUTPUT_TABLE"]) if float(row["corrected"])]
    assert len(used) == 24 and used.count("DH-1") == 5


def test_corrections_refuse_what_they_cannot_do(run, holes, tmp_path):
    for options, cause in (
        ({"STRING_CORRECTION": 3}, "STRING_FIELD"),
        ({"MAX_PER_STRING": 3}, "STRING_FIELD"),
        ({"STRING_CORRECTION": 1, "METHOD": 2}, "not with a drift"),
    ):
        with pytest.raises(QgsProcessingException, match=cause):
            run("kriging", **holes, **GRID, MODEL=MODEL, **options, OUTPUT=tmp_path / "k.tif")


def test_corrections_are_cross_validated_by_whole_holes(run, holes, tmp_path):
    common = {**holes, "MODEL": MODEL, "STRING_FIELD": "hole"}
    out = run("crossvalidation", **common, SCHEME=4, STRING_CORRECTION=[2], OUTPUT="memory:")
    columns = {name: np.array(each) for name, each in read_columns(out.layer()).items()}
    assert out["BEST_METHOD"] == "ordinary (finite domain I)"
    assert len(set(zip(columns["hole"], columns["fold"]))) == len(set(columns["fold"])) == 9
    others = point_layer(POINTS[12:], grade=VALUES[12:])
    options = {"MODEL": MODEL, "STRING_CORRECTION": 2, "OUTPUT_POINTS": "memory:"}
    direct = run(
        "kriging", INPUT=others, FIELD="grade", TARGETS=point_layer(POINTS[:12]), **options
    )
    expected = read_columns(direct.layer("OUTPUT_POINTS"))["estimate"]
    assert_allclose(columns["estimate"][:12], expected)
    table = tmp_path / "accuracy.csv"
    run("crossvalidation", **common, METHOD=[0, 1], STRING_CORRECTION=[0, 1, 7], OUTPUT_TABLE=table)
    assert len(read_rows(table)[0]) == 1 + 6
    for options, cause in (
        ({"SCHEME": 4}, "STRING_FIELD"),
        ({"METHOD": [6], "STRING_CORRECTION": [1]}, "apply to kriging"),
    ):
        with pytest.raises(QgsProcessingException, match=cause):
            run("crossvalidation", **holes, **options)


def test_the_babbitt_holes_need_no_settings(run, shared, tmp_path):
    layer = csv_layer(shared / "data" / "babbitt_vertical_holes.csv")
    options = {"STRING_FIELD": "hole", "STRING_CORRECTION": 1, "CELL_SIZE": 200}
    out = run(
        "kriging", INPUT=layer, FIELD="cu", Z_FIELD="z", **options, OUTPUT=tmp_path / "cu.tif"
    )
    raster = read_raster(out["OUTPUT"])
    assert "into 67 strings" in out.log and len(raster.values) == tag(raster, "LEVELS")["count"] > 9
    assert np.isfinite(raster.values).all() and 0.1 < raster.values.mean() < 0.6
