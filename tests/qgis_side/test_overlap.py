"""The overlap of uncertainties, through QGIS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

from support.inputs import EXTENT, tag, write_raster
from support.layers import csv_layer, read_raster

GRID = {"EXTENT": EXTENT, "CELL_SIZE": 100}
PLACEMENT = (500000, 10, 0, 5600020, 0, -10)


@pytest.fixture
def soil(examples):
    return {"INPUT": csv_layer(examples / "soil.csv", "EPSG:32631"), "FIELD": "lead"}


def files(folder, *names):
    return {name: folder / f"{name.lower()}.tif" for name in names}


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
