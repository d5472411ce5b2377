"""Declustering, normal scores and the back-transform, through QGIS."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.layers import point_layer, read_columns, read_raster
from support.stacks import shape_layer, write_stack


def clustered():
    """A 10 x 10 grid of ones, with 36 more samples of ten in one of its squares."""
    grid = np.indices((10, 10)).reshape(2, -1).T * 10.0 + 5
    cluster = np.indices((6, 6)).reshape(2, -1).T * 1.0 + 42.5
    values = np.append(np.ones(100), np.full(36, 10.0))
    values[44] = 10
    return np.vstack([grid, cluster]), values


def test_cells_give_the_cluster_the_weight_of_its_area(run, tmp_path):
    points, values = clustered()
    layer = point_layer([*points, points[0], (1, 1)], v=[*values, 1, None])
    files = {"OUTPUT_HTML": tmp_path / "r.html", "OUTPUT_TABLE": tmp_path / "t.csv"}
    out = run("declustering", INPUT=layer, FIELD="v", OUTPUT="memory:", **files)
    *weights, skipped = read_columns(out.layer("OUTPUT"))["weight"]
    assert skipped is None
    assert np.mean(weights) == pytest.approx(1)
    assert weights[0] == weights[-1] == pytest.approx(weights[1] / 2, rel=0.1)
    assert out["MEAN"] == pytest.approx(np.average([*values, 1], weights=weights))
    assert out["MEAN"] == pytest.approx(1.09, abs=0.1)
    curve = np.genfromtxt(files["OUTPUT_TABLE"], delimiter=",", names=True)
    assert curve["mean"][0] > 2.5
    assert np.isclose(curve["mean"], out["MEAN"]).any()
    assert files["OUTPUT_HTML"].read_text().count("<img") == 2


def test_polygons_share_out_the_mask(run):
    layer = point_layer([(1, 1), (3, 1), (7, 1), (40, 1)], v=[1, 2, 3, 4])
    mask = shape_layer(["POLYGON((0 0, 10 0, 10 2, 0 2, 0 0))"])
    out = run("declustering", INPUT=layer, FIELD="v", METHOD=1, MASK=mask, OUTPUT="memory:")
    assert read_columns(out.layer("OUTPUT"))["weight"] == pytest.approx([0.8, 1.2, 2, 0])
    assert "weight of 0" in out.warnings
    far = shape_layer(["POLYGON((0 50, 10 50, 10 52, 0 50))"])
    with pytest.raises(QgsProcessingException, match="No sample lies in the study area"):
        run("declustering", INPUT=layer, FIELD="v", METHOD=1, MASK=far, OUTPUT="memory:")


def test_scores_go_there_and_back(run, tmp_path):
    rng = np.random.default_rng(0)
    values = np.append(np.zeros(15), rng.lognormal(3, 1, 45))
    layer = point_layer(rng.random((60, 2)) * 100, v=values, w=np.ones(60))
    transform, back = tmp_path / "t.json", tmp_path / "back.tif"
    files = {"OUTPUT_TRANSFORM": transform, "OUTPUT_PLOT": tmp_path / "p.png"}
    out = run("normalscore", INPUT=layer, FIELD="v", WEIGHT_FIELD="w", OUTPUT="memory:", **files)
    scores = np.array(read_columns(out.layer("OUTPUT"))["score"])
    assert np.sort(scores)[[0, -1]] == pytest.approx([-2.394, 2.394], abs=1e-3)  # at 1 in 120
    assert "25% of the samples have the value 0" in out.warnings

    scores[-1] = values[-1] = np.nan
    stack = write_stack(tmp_path / "scores.tif", scores.reshape(3, 4, 5))
    run("backtransform", INPUT=stack, TRANSFORM_FILE=transform, OUTPUT=back)
    np.testing.assert_allclose(read_raster(back).values.ravel(), values, rtol=1e-5)
    run("riskmaps", INPUT=back, OUTPUT_MEAN=tmp_path / "mean.tif")
    mean = read_raster(tmp_path / "mean.tif").values.ravel()
    np.testing.assert_allclose(mean, values.reshape(3, -1).mean(axis=0), rtol=1e-5)

    with pytest.raises(QgsProcessingException, match="does not hold normal scores"):
        run("backtransform", INPUT=back, TRANSFORM_FILE=transform, OUTPUT=tmp_path / "again.tif")
    transform.write_text(transform.read_text()[:200])
    with pytest.raises(QgsProcessingException, match="t.json is damaged"):
        run("backtransform", INPUT=stack, TRANSFORM_FILE=transform, OUTPUT=tmp_path / "again.tif")
    assert not (tmp_path / "again.tif").exists()


def test_classes_are_not_taken_for_scores(run, tmp_path):
    layer = point_layer([(0, 0), (9, 1), (2, 8), (8, 9)], v=[1, 2, 2, 1])
    given = {"INPUT": layer, "FIELD": "v"}
    run("normalscore", **given, OUTPUT_TRANSFORM=tmp_path / "t.json")
    classes = run("indicatorkriging", **given, CATEGORICAL=True, MODEL="sph(9)", CELL_SIZE=3)
    with pytest.raises(QgsProcessingException, match="holds classes"):
        run("backtransform", INPUT=classes["OUTPUT"], TRANSFORM_FILE=tmp_path / "t.json")
