"""Compression, overviews and tiles change how a raster is made and stored, not what it holds."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsSettings

from support.inputs import SOUTH, WEST
from support.layers import point_layer, read_raster

XY = np.random.default_rng(1).uniform(0, 1, (40, 2)) * (2100, 40)
VALUES = 10 + np.sin(XY[:, 0] / 100)
SETTING = "Processing/Configuration/INDIKRIG_COMPRESSION"


@pytest.fixture
def given():
    layer = point_layer(XY + (WEST, SOUTH), crop=VALUES, kind=np.digitize(VALUES, [9.6, 10.4]))
    extent = f"{WEST},{WEST + 2100},{SOUTH},{SOUTH + 40}"
    grid = {"EXTENT": extent, "CELL_SIZE": 1, "MAX_NEIGHBOURS": 8}
    return {"INPUT": layer, "FIELD": "crop", "MODEL": "0.1 nug + 0.9 sph(150)", **grid}


def assert_same(path, other):
    one, two = read_raster(path), read_raster(other)
    np.testing.assert_array_equal(one.values, two.values)
    assert (one.transform, one.crs, one.band_names) == (two.transform, two.crs, two.band_names)
    assert one.tags == two.tags and QgsRasterLayer(str(path)).isValid()


def test_compressed_rasters_hold_the_same_and_are_read_back(run, given, tmp_path, monkeypatch):
    for kind in ("none", "lossless", "cloud"):
        monkeypatch.setenv("INDIKRIG_COMPRESSION", kind)
        (folder := tmp_path / kind).mkdir()
        stack, mean = folder / "stack.tif", folder / "mean.tif"
        run("gaussiansimulation", **given, REALIZATIONS=3, SEED=1, OUTPUT=stack)
        run("riskmaps", INPUT=str(stack), OUTPUT_MEAN=mean)
        assert {path.suffix for path in folder.iterdir()} == {".tif", ".qml"}
        for path in (stack, mean):
            assert_same(path, tmp_path / "none" / path.name)
            dataset = gdal.Open(str(path))
            band, structure = dataset.GetRasterBand(1), dataset.GetMetadata("IMAGE_STRUCTURE")
            assert structure.get("COMPRESSION") == (None if kind == "none" else "DEFLATE")
            assert "STATISTICS_MEAN" in band.GetMetadata() and band.GetOverviewCount() == 3
            assert np.isin(band.GetOverview(2).ReadAsArray(), band.ReadAsArray()).all()
        assert (structure.get("LAYOUT") == "COG") == (kind == "cloud")
    sizes = [(tmp_path / kind / "mean.tif").stat().st_size for kind in ("none", "lossless")]
    assert sizes[1] < 0.9 * sizes[0]


def test_the_setting_chooses_and_a_wrong_variable_is_named(run, given, tmp_path, monkeypatch):
    given = {**given, "CELL_SIZE": 10, "OUTPUT": tmp_path / "map.tif"}
    QgsSettings().setValue(SETTING, 1)
    try:
        run("kriging", **given)
    finally:
        QgsSettings().remove(SETTING)
    dataset = gdal.Open(str(given["OUTPUT"]))
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert dataset.GetRasterBand(1).GetOverviewCount() == 0
    del dataset
    monkeypatch.setenv("INDIKRIG_COMPRESSION", "zip")
    with pytest.raises(QgsProcessingException, match="none, lossless, cloud, not “zip”"):
        run("kriging", **given)


def test_tiles_fill_the_stack_and_its_summaries(run, given, tmp_path, monkeypatch):
    paths = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT_MEAN", "OUTPUT_PROBABILITY")}
    given = {**given, "REALIZATIONS": 18, "SEED": 1}
    run("gaussiansimulation", **given, OUTPUT=tmp_path / "whole.tif")
    monkeypatch.setenv("INDIKRIG_MEMORY_MB", "4")
    stack = tmp_path / "tiled.tif"
    run("gaussiansimulation", **given, CUTOFF=10, OUTPUT=stack, **paths)
    assert gdal.Info(str(stack), format="json")["bands"][0]["block"] == [256, 16]
    values = read_raster(stack).values
    np.testing.assert_allclose(values, read_raster(tmp_path / "whole.tif").values, atol=1e-3)
    for path, expected in zip(paths.values(), (values, values > 10)):
        np.testing.assert_allclose(read_raster(path).values[0], expected.mean(axis=0), atol=1e-5)

    shares = tmp_path / "shares.tif"
    classes = {**given, "FIELD": "kind", "CATEGORICAL": True}
    run("indicatorsimulation", **classes, OUTPUT=stack, OUTPUT_CLASS_PROBABILITIES=shares)
    expected = [(read_raster(stack).values == code).mean(axis=0) for code in (1, 2, 3)]
    np.testing.assert_allclose(read_raster(shares).values, expected, atol=1e-6)
