"""Variogram upscaling, through QGIS."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.inputs import EXTENT, tag
from support.layers import csv_layer, read_raster, read_rows

GRID = {"EXTENT": EXTENT, "CELL_SIZE": 100}


@pytest.fixture
def soil(examples):
    return {"INPUT": csv_layer(examples / "soil.csv", "EPSG:32631"), "FIELD": "lead"}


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
    rows = read_rows(out["OUTPUT_TABLE"])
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
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "2,5"}, "BLOCK_SIZE. needs"),
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "1 2 3 4"}, "BLOCK_SIZE. needs"),
        ({"MODEL": "sph(9)", "BLOCK_SIZE": "0"}, "longer than 0"),
        ({"MODEL": "nug"}, "pure nugget"),
    ],
)
def test_upscaling_refuses_with_the_cause(run, options, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("upscalevariogram", **options)
