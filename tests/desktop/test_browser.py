import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from indikrig.ui.browser import RealizationBrowser
from support.desktop import choose, click, settle, until
from support.layers import point_layer
from support.wells import DATES, RESULTS, ROUND, WELL, WELLS

PLACE = QgsPointXY(501_210, 5_600_840)


@pytest.fixture
def browse(iface, plugin, project):
    """Adds a raster to the project, and opens the browser on it."""

    def open_on(path):
        layer = project.addMapLayer(QgsRasterLayer(str(path), "stack"))
        settle()
        project.setCrs(layer.crs())
        iface.setActiveLayer(layer)
        choose(plugin, "Realization browser")
        iface.zoomToActiveLayer()
        settle()
        return plugin.menu.windows[RealizationBrowser], layer

    yield open_on
    plugin.menu.windows[RealizationBrowser].close()


@pytest.fixture
def simulated(run, soil):
    return run(
        "indicatorsimulation", INPUT=soil, FIELD="lead", CUTOFF=200, CELL_SIZE=100, SEED=1,
        REALIZATIONS=20, OUTPUT="TEMPORARY_OUTPUT", OUTPUT_PROBABILITY="TEMPORARY_OUTPUT",
    )  # fmt: skip


def click_map(iface, layer, place):
    canvas = iface.mapCanvas()
    on_map = canvas.mapSettings().layerToMapCoordinates(layer, place)
    pixel = canvas.getCoordinateTransform().transform(on_map).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=pixel)


def at(path, place=PLACE):
    """Every band's value, as QGIS's own provider reads it."""
    layer = QgsRasterLayer(str(path))
    return [layer.dataProvider().sample(place, b + 1)[0] for b in range(layer.bandCount())]


def test_stepping_and_playing_change_the_band_and_keep_the_scale(browse, simulated):
    browser, layer = browse(simulated["OUTPUT"])
    scale = layer.renderer().classificationMin(), layer.renderer().classificationMax()
    click(browser.player.next)
    assert layer.renderer().usesBands() == [2]
    click(browser.player.previous)
    click(browser.player.previous)
    assert layer.renderer().usesBands() == [20]
    browser.player.speed.setValue(20)
    click(browser.player.play)
    until(lambda: 3 <= layer.renderer().usesBands()[0] < 20)
    browser.close()
    band = layer.renderer().usesBands()
    settle(0.2)
    assert layer.renderer().usesBands() == band
    assert (layer.renderer().classificationMin(), layer.renderer().classificationMax()) == scale


def test_a_raster_above_is_hidden_only_while_browsing(browse, simulated, project, tmp_path):
    browser, layer = browse(simulated["OUTPUT"])
    cover = project.addMapLayer(QgsRasterLayer(simulated["OUTPUT_PROBABILITY"], "cover"), False)
    node = project.layerTreeRoot().insertLayer(0, cover)
    assert browser.layers.count() == 1
    click(browser.player.next)
    assert not node.isVisible()
    project.write(str(tmp_path / "saved.qgs"))
    saved = QgsProject()
    saved.read(str(tmp_path / "saved.qgs"))
    assert saved.layerTreeRoot().findLayer(cover.id()).isVisible() and not node.isVisible()
    QApplication.sendEvent(browser, QShowEvent())  # as when QGIS's window is restored
    assert not node.isVisible()
    browser.close()
    assert node.isVisible()


@pytest.mark.parametrize("crs", ["EPSG:32631", "EPSG:4326"])
def test_a_clicked_cell_agrees_with_the_risk_maps(browse, simulated, iface, run, project, crs):
    browser, layer = browse(simulated["OUTPUT"])
    project.setCrs(QgsCoordinateReferenceSystem(crs))
    iface.zoomToActiveLayer()
    settle()
    click_map(iface, layer, PLACE)
    assert until(lambda: browser.cell).values.tolist() == at(simulated["OUTPUT"])
    quantiles = run("riskmaps", INPUT=layer, OUTPUT_QUANTILES="TEMPORARY_OUTPUT")
    low, median, high = at(quantiles["OUTPUT_QUANTILES"])
    [chance] = at(simulated["OUTPUT_PROBABILITY"])
    assert f"P10 {low:.4g}   P50 {median:.4g}   P90 {high:.4g}" in browser.summary.text()
    assert f"exceeding 200: {chance:.0%}" in browser.summary.text()
    browser.cutoff.setText("0,5")
    assert "exceeding 0.5: 100%" in browser.summary.text()

    iface.mapCanvas().zoomByFactor(2)
    click_map(iface, layer, QgsPointXY(499_000, 5_600_840))
    until(lambda: browser.cell is None)
    assert browser.summary.text() == ""


def test_a_raster_that_is_written_again_is_read_again(browse, run, soil, iface, tmp_path):
    path = tmp_path / "stack.tif"
    given = {"INPUT": soil, "MODEL": "1 sph(900)", "SEED": 1, "OUTPUT": path}
    run("gaussiansimulation", **given, FIELD="lead", CELL_SIZE=200, REALIZATIONS=9)
    browser, layer = browse(path)
    browser.player.slider.setValue(8)
    top = layer.renderer().classificationMax()
    run("gaussiansimulation", **given, FIELD="arsenic", CELL_SIZE=100, REALIZATIONS=4)
    click_map(iface, layer, PLACE)
    values = until(lambda: browser.cell, 5).values.tolist()
    assert values == at(path) == [layer.dataProvider().sample(PLACE, b)[0] for b in (1, 2, 3, 4)]
    assert browser.player.slider.maximum() == layer.bandCount() == 4
    assert layer.rasterUnitsPerPixelX() == 100 and layer.renderer().classificationMax() < top / 2


def test_the_marker_follows_a_layer_that_is_given_another_crs(browse, simulated, iface):
    browser, layer = browse(simulated["OUTPUT"])
    click_map(iface, layer, PLACE)
    until(lambda: browser.cell)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    layer.triggerRepaint()
    until(lambda: browser._marker.center().x() > PLACE.x() + 400_000, 5)  # a zone further east


def test_a_distribution_shows_its_cdf(browse, run, soil, iface):
    kriged = run("indicatorkriging", INPUT=soil, FIELD="lead", CUTOFF=200, CELL_SIZE=100)
    browser, layer = browse(kriged["OUTPUT"])
    click_map(iface, layer, PLACE)
    assert until(lambda: browser.cell).values.tolist() == at(kriged["OUTPUT"])
    [chance] = at(kriged["OUTPUT_PROBABILITY"])
    assert browser.summary.text() == f"Chance of exceeding 200: {chance:.0%}"


def test_classes_keep_their_colours_and_name_the_likeliest(browse, run, soil, iface):
    soil.addExpressionField("if(lead > 200, 'clay', 'sand')", new_text_field("kind"))
    made = run(
        "indicatorsimulation", INPUT=soil, FIELD="kind", CATEGORICAL=True, CELL_SIZE=100,
        REALIZATIONS=21, SEED=1,
    )  # fmt: skip
    browser, layer = browse(made["OUTPUT"])
    click(browser.player.next)
    assert layer.renderer().usesBands() == [2]
    assert [each.label for each in layer.renderer().classes()] == ["clay", "sand"]
    click_map(iface, layer, PLACE)
    until(lambda: browser.cell)
    [likeliest] = at(made["OUTPUT_CLASS"])
    assert f"Most likely: {['clay', 'sand'][int(likeliest) - 1]}" in browser.summary.text()


def new_text_field(name):
    return QgsVectorLayer(f"None?field={name}:string", "", "memory").fields()[0]


def test_levels_of_a_3d_stack(browse, run, soil, iface):
    made = run(
        "gaussiansimulation", INPUT=soil, FIELD="lead", Z_FIELD="arsenic", Z_COUNT=3, SEED=1,
        CELL_SIZE=200, REALIZATIONS=4, MODEL="1 sph(900)", OUTPUT="TEMPORARY_OUTPUT",
    )  # fmt: skip
    browser, layer = browse(made["OUTPUT"])
    assert browser.player.slider.maximum() == 4 and browser.level.isVisible()
    click(browser.player.next)
    browser.level.setValue(3)
    assert layer.renderer().usesBands() == [6]
    click_map(iface, layer, PLACE)
    assert until(lambda: browser.cell).values.tolist() == at(made["OUTPUT"])[2::3]


def test_another_programs_stack_and_its_removal(browse, iface, project, tmp_path):
    made = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "a.tif"), 2, 1, 4, gdal.GDT_Int16)
    made.SetGeoTransform([0, 10, 0, 10, 0, -10])
    for band, value in enumerate([3, -9, 5, 7], 1):
        made.GetRasterBand(band).Fill(value)
        made.GetRasterBand(band).SetNoDataValue(-9)
    del made
    browser, layer = browse(tmp_path / "a.tif")
    click(browser.player.next)
    assert (layer.renderer().type(), layer.renderer().usesBands()) == ("singlebandpseudocolor", [2])
    click_map(iface, layer, QgsPointXY(5, 5))
    np.testing.assert_array_equal(until(lambda: browser.cell).values, [3, np.nan, 5, 7])
    assert "Mean 5," in browser.summary.text()

    click(browser.player.play)
    project.removeMapLayer(layer)
    settle(0.4)
    assert browser.stack is None and not browser.player.isEnabled()


def test_maps_through_time_show_their_date_and_a_cells_series(browse, iface, run):
    dates = [str(DATES[k]) for k in ROUND]
    wells = point_layer(WELLS[WELL], date=dates, nitrate=RESULTS[ROUND, WELL])
    made = run(
        "timemaps", INPUT=wells, FIELD="nitrate", TIME_FIELD="date", CUTOFF=50, CELL_SIZE=10,
        UNIT="mg/L", OUTPUT="TEMPORARY_OUTPUT",
    )  # fmt: skip
    browser, layer = browse(made["OUTPUT"])
    legend = layer.renderer().legendSymbologyItems()
    browser.player.number.setValue(8)
    assert browser.date.text() == str(DATES[7]) and layer.renderer().usesBands() == [8]
    assert layer.renderer().legendSymbologyItems() == legend
    place = QgsPointXY(500_605, 5_600_355)
    click_map(iface, layer, place)
    cell = until(lambda: browser.cell)
    assert cell.values.tolist() == at(made["OUTPUT"], QgsPointXY(*cell.centre))
    assert f"{DATES[7]}: {cell.values[7]:.4g}" in browser.summary.text()
    assert browser.series.isVisible() and not browser.plot.isVisible()
