"""Inverse distance, through QGIS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.examples import gstat
from support.inputs import EXTENT
from support.layers import csv_layer, point_layer, read_columns, read_raster, read_rows

MODEL = "3000 nug + 20000 sph(900)"
GRID = {"EXTENT": EXTENT, "CELL_SIZE": 100}


@pytest.fixture
def soil(examples):
    return {"INPUT": csv_layer(examples / "soil.csv", "EPSG:32631"), "FIELD": "lead"}


def files(folder, *names):
    return {name: folder / f"{name.lower()}.tif" for name in names}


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
    best = min(read_rows(out["OUTPUT_TABLE"]), key=lambda row: float(row["rmse"]))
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
