"""Inverse distance, the overlap of uncertainties and variogram upscaling through QGIS."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.inputs import tag, write_raster
from support.layers import csv_layer, point_layer, read_columns, read_raster
from support.soil import EXTENT, gstat

MODEL = "3000 nug + 20000 sph(900)"
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 100}
PLACEMENT = (500000, 10, 0, 5600020, 0, -10)


@pytest.fixture
def soil(examples):
    return {"INPUT": csv_layer(examples / "soil.csv", "EPSG:32631"), "FIELD": "lead"}


def files(folder, *names):
    return {name: folder / f"{name.lower()}.tif" for name in names}


def rows_of(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("nearest24_2", {}),
        ("all_2", {"MAX_NEIGHBOURS": 0}),
        ("nearest5_half", {"MAX_NEIGHBOURS": 5, "POWER": 0.5}),
    ],
)
def test_inverse_distance_matches_gstat(run, soil, case, options):
    expected = gstat("inverse_distance")
    targets = point_layer(np.column_stack([expected["x"], expected["y"]]))
    model = "sph(900, 300, azimuth=40)"
    out = run(
        "inversedistance", **soil, **options, MODEL=model, TARGETS=targets, OUTPUT_POINTS="memory:"
    )
    columns = read_columns(out.layer("OUTPUT_POINTS"))
    assert_allclose(columns["estimate"], expected[case], rtol=1e-9)
    assert {"variance", "missing_variance", "power", "count"} <= set(columns)


def test_the_local_optimum_lies_between_kriging_and_a_fixed_power(run, soil, tmp_path):
    def variance(name, **options):
        out = run(name, **soil, **GRID, MODEL=MODEL, OUTPUT_VARIANCE=tmp_path / "v.tif", **options)
        return read_raster(out["OUTPUT_VARIANCE"]).values

    maps = files(tmp_path, "OUTPUT_POWER", "OUTPUT_COUNT")
    local = variance("inversedistance", OPTIMIZE=2, **maps)
    assert (variance("kriging") <= local).all() and (local <= variance("inversedistance")).all()
    power, count = (read_raster(path).values for path in maps.values())
    assert 0.09 < power.min() < 1 < 2 < power.max() <= 12
    assert 1 <= count.min() < count.max() <= 24


def test_the_global_optimum_is_reported_and_used(run, soil, tmp_path):
    common = {**soil, **GRID, "MODEL": MODEL}
    outputs = {"OUTPUT": tmp_path / "a.tif", "OUTPUT_TABLE": tmp_path / "a.csv"}
    out = run("inversedistance", **common, OPTIMIZE=1, **outputs, OUTPUT_HTML=tmp_path / "a.html")
    best = min(rows_of(out["OUTPUT_TABLE"]), key=lambda row: float(row["rmse"]))
    assert (out["BEST_POWER"], out["BEST_COUNT"]) == (float(best["power"]), int(best["neighbours"]))
    choice = {"POWER": out["BEST_POWER"], "MAX_NEIGHBOURS": out["BEST_COUNT"]}
    fixed = run("inversedistance", **common, **choice, OUTPUT=tmp_path / "b.tif")
    assert_allclose(read_raster(out["OUTPUT"]).values, read_raster(fixed["OUTPUT"]).values)


def test_inverse_distance_and_the_overlap_are_cross_validated(run, soil):
    def columns(method, **options):
        out = run(
            "crossvalidation", **soil, MODEL=MODEL, METHOD=[method], OUTPUT="memory:", **options
        )
        found = read_columns(out.layer())
        return np.array(found["estimate"]), np.array(found["variance"])

    kriged, weighted, common = columns(0), columns(17), columns(18)
    z = np.linspace(-600, 1400, 8001)[:, None]
    densities = [np.exp(-((z - m) ** 2) / (2 * v)) / np.sqrt(v) for m, v in (kriged, weighted)]
    least = np.minimum(*densities)
    assert_allclose(common[0], (z * least).sum(axis=0) / least.sum(axis=0), atol=0.01)
    assert (columns(17, OPTIMIZE=2)[1] < weighted[1]).all()


def constant_rasters(folder, name, *values):
    return [
        write_raster(folder / f"{name}{index}.tif", np.broadcast_to(value, (2, 3)), PLACEMENT)
        for index, value in enumerate(values)
    ]


def test_two_normals_overlap_about_their_middle(run, tmp_path):
    estimates = constant_rasters(tmp_path, "e", 10, [[10, 12, 16], [np.nan, 10, 900]])
    # The same variance, from a raster of other cells.
    coarse = write_raster(tmp_path / "coarse.tif", [[4.0]], (499990, 50, 0, 5600030, 0, -50))
    outputs = files(tmp_path, "OUTPUT", "OUTPUT_MEAN", "OUTPUT_OVERLAP", "OUTPUT_PROBABILITY")
    out = run(
        "overlapuncertainty",
        ESTIMATES=estimates,
        VARIANCES=[*constant_rasters(tmp_path, "v", 4), coarse],
        CUTOFF=11,
        OUTPUT_HTML=tmp_path / "report.html",
        **outputs,
    )
    cdf, mean, area, chance = (read_raster(path) for path in outputs.values())
    # Twice the normal tail beyond half the gap.
    assert_allclose(area.values[0], [[1, 0.617075, 0.133614], [np.nan, 1, 0]], atol=1e-6)
    assert_allclose(mean.values[0], [[10, 11, 13], [np.nan, 10, np.nan]], atol=1e-5)
    assert_allclose(chance.values[0, 0, :2], [0.308538, 0.5], atol=1e-6)
    assert_allclose(1 - cdf.values[tag(cdf, "THRESHOLDS").index(11)], chance.values[0], atol=1e-6)
    assert "In 2 of 5 cells" in out.warnings and "In 1 of them" in out.warnings
    assert "resampled" in out.log
    again = run("riskmaps", INPUT=out["OUTPUT"], CUTOFF=11, OUTPUT_PROBABILITY=tmp_path / "p.tif")
    assert_allclose(read_raster(again["OUTPUT_PROBABILITY"]).values, chance.values, atol=1e-6)


def test_distributions_overlap_class_by_class(run, soil, tmp_path):
    paths = [
        run(
            name,
            **soil,
            **GRID,
            THRESHOLDS="80 150 300",
            MODEL=model,
            OUTPUT=tmp_path / f"{name}.tif",
        )["OUTPUT"]
        for name, model in (("indicatorkriging", "sph(500)"), ("multigaussiankriging", "exp(900)"))
    ]
    outputs = files(tmp_path, "OUTPUT", "OUTPUT_OVERLAP")
    out = run("overlapuncertainty", DISTRIBUTIONS=paths, **outputs)
    least = np.minimum(
        *(np.diff(read_raster(p).values, axis=0, prepend=0, append=1) for p in paths)
    )
    cdf, area = (read_raster(path).values for path in outputs.values())
    assert_allclose(area[0], least.sum(axis=0), atol=1e-6)
    assert_allclose(np.nan_to_num(cdf) * area, least.cumsum(axis=0)[:-1], atol=2e-6)
    assert out["MEAN_OVERLAP"] == pytest.approx(area.mean(), rel=1e-5)


def test_the_overlap_refuses_what_it_cannot_pair(run, tmp_path):
    a, b, negative = constant_rasters(tmp_path, "r", 1, 2, -1)
    far = write_raster(tmp_path / "far.tif", [[1.0]], (600000, 10, 0, 5600020, 0, -10))
    for options, cause in (
        ({"ESTIMATES": [a, b], "VARIANCES": [a]}, "needs its variance"),
        ({"ESTIMATES": [a], "VARIANCES": [b]}, "2 to 8 models"),
        ({"ESTIMATES": [a, b], "VARIANCES": [b, negative]}, "negative values"),
        ({"ESTIMATES": [a, far], "VARIANCES": [b, b]}, "no place where all"),
        ({"DISTRIBUTIONS": [a, b]}, "not a distribution"),
    ):
        with pytest.raises(QgsProcessingException, match=cause):
            run("overlapuncertainty", **options, OUTPUT=tmp_path / "out.tif")


def test_an_upscaled_model_is_plotted_and_accepted_by_kriging(run, soil, tmp_path):
    out = run(
        "upscalevariogram",
        MODEL="0.1 nug + 0.7 sph(5) + 0.3 exp(30)",
        BLOCK_SIZE="5 x 5 x 5",
        OUTPUT_MODEL=tmp_path / "blocks.json",
        OUTPUT_TABLE=tmp_path / "curves.csv",
        OUTPUT_HTML=tmp_path / "report.html",
    )
    assert (out["VARIANCE"], out["VARIANCE_RATIO"]) == pytest.approx((0.3654, 0.3322), abs=1e-4)
    rows = rows_of(out["OUTPUT_TABLE"])
    lag, direct, laws = ([float(row[k]) for row in rows] for k in ("lag", "direct", "scaling_laws"))
    assert_allclose(np.interp([1, 5, 10], lag, direct), [0.0117, 0.1686, 0.2574], atol=1e-3)
    assert np.interp(1, lag, laws) > 3 * 0.0117
    kriged = run(
        "kriging", **soil, **GRID, MODEL_FILE=out["OUTPUT_MODEL"], OUTPUT=tmp_path / "k.tif"
    )
    assert tag(read_raster(kriged["OUTPUT"]), "MODEL") == out["MODEL_TEXT"]


def test_a_coregionalization_is_upscaled_by_the_laws(run, tmp_path):
    out = run(
        "upscalevariogram",
        MODEL="1 nug + 4 sph(50) | -2 sph(50) | 2 nug + 3 sph(50)",
        BLOCK_SIZE="10",
        SAMPLE_SIZE="5",
        METHOD=1,
        OUTPUT_MODEL=tmp_path / "blocks.json",
        OUTPUT_PLOT=tmp_path / "curves.png",
    )
    saved = json.loads(Path(out["OUTPUT_MODEL"]).read_text())
    nugget, spherical = np.array(saved["sills"])
    assert "in 2-D" in out.log and saved["structures"][1]["ranges"] == [55]
    assert_allclose(nugget, [[0.25, 0], [0, 0.5]])
    assert_allclose(spherical / [[4, -2], [-2, 3]], 0.8443 / 0.9219, atol=1e-3)


def test_upscaling_needs_only_samples(run, soil):
    out = run("upscalevariogram", **soil)
    assert 0.3 < out["VARIANCE_RATIO"] < 1 and "nug" not in out["MODEL_TEXT"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "Give a model"),
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "2,5"}, "BLOCK_SIZE needs"),
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "1 2 3 4"}, "BLOCK_SIZE needs"),
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "0"}, "longer than 0"),
        ({"MODEL": "nug"}, "pure nugget"),
    ],
)
def test_upscaling_refuses_with_the_cause(run, options, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("upscalevariogram", **options)
