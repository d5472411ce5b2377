"""Running again over loaded layers, under Windows' rule that an open file cannot be renamed."""

import processing
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException

from indikrig.engine import moves
from support.desktop import run_dialog, settle, until
from support.layers import read_columns
from support.running import Log
from support.windows import forbid_renaming_open_files, is_open


@pytest.fixture(autouse=True)
def as_on_windows(monkeypatch):
    forbid_renaming_open_files(monkeypatch)


def estimate(soil, path, cell_size):
    given = {"INPUT": soil, "FIELD": "lead", "MODEL": "1 sph(900)", "CELL_SIZE": cell_size}
    return {**given, "OUTPUT": str(path)}


def load(iface, path):
    layer = (iface.addRasterLayer if path.suffix == ".tif" else add_vector(iface))(str(path))
    iface.zoomToActiveLayer()
    settle(0.3)
    until(lambda: not iface.mapCanvas().isDrawing())
    assert is_open(path)
    return layer


def add_vector(iface):
    return lambda path: iface.addVectorLayer(path, "points", "ogr")


def test_a_dialog_replaces_a_raster_that_is_drawn_twice(run, soil, iface, tmp_path):
    path = tmp_path / "map.tif"
    run("kriging", **estimate(soil, path, 200))
    layers = [load(iface, path), load(iface, path)]
    run_dialog(processing.createAlgorithmDialog("indikrig:kriging", estimate(soil, path, 100)))
    assert [layer.rasterUnitsPerPixelX() for layer in layers] == [100, 100]
    assert {layer.renderer().type() for layer in layers} == {"singlebandpseudocolor"}


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_a_vector_layer_keeps_its_filter_style_and_crs(run, iface, tmp_path, ending):
    table, path = tmp_path / "table.csv", tmp_path / f"points.{ending}"
    given = {"INPUT": str(table), "CRS": "EPSG:32631", "OUTPUT": str(path)}
    table.write_text("x,y,zinc\n500000,5600000,1\n500100,5600100,5\n")
    run("importpoints", **given)
    layer = load(iface, path)
    layer.setSubsetString("zinc > 2")
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:25831"))
    layer.renderer().symbol().setSize(7)
    iface.showAttributeTable(layer)
    table.write_text("x,y,zinc\n500000,5600000,1\n500100,5600100,8\n500200,5600300,9\n")
    run_dialog(processing.createAlgorithmDialog("indikrig:importpoints", given))
    assert list(read_columns(layer)["zinc"]) == [8, 9]
    assert layer.crs().authid() == "EPSG:25831" and layer.renderer().symbol().size() == 7

    layer.setSubsetString("")
    assert layer.startEditing()
    with pytest.raises(QgsProcessingException, match="is being edited"):
        run("importpoints", **given)
    layer.rollBack()


def test_another_holder_is_found_before_the_computing(run, soil, iface, tmp_path, monkeypatch):
    path, log = tmp_path / "map.tif", Log()
    run("kriging", **estimate(soil, path, 200))
    layer = load(iface, path)
    layer.renderer().setOpacity(0.25)
    monkeypatch.setattr(moves, "PATIENCE_SECONDS", 0.1)
    with path.open("rb"), pytest.raises(QgsProcessingException, match="open in another program"):
        run("kriging", log, **estimate(soil, path, 100))
    assert max(log.percentages, default=0) <= 5
    assert layer.rasterUnitsPerPixelX() == 200 and layer.renderer().opacity() == 0.25
