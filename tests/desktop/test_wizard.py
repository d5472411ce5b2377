"""The wizard, driven as a user would drive it."""

import csv
import shutil
import threading

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsLayoutItemMap, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsGui
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMessageBox

from indikrig.ui.wizard import Wizard, preview
from support.desktop import choose, click, layers_from_top, offers, open_windows, settle, until
from support.inputs import write_raster
from support.pdf import pages_of
from support.workbooks import write_workbook


@pytest.fixture(autouse=True)
def fresh_wizard(iface):
    yield
    for wizard in iface.mainWindow().findChildren(Wizard):
        wizard.shut_down()
        wizard.setParent(None)
        wizard.deleteLater()


def opened(plugin):
    choose(plugin, "Site assessment…")
    [wizard] = open_windows(Wizard)
    return wizard


def previewed(wizard):
    until(lambda: wizard.follower.is_current)
    return wizard.preview.headline.text()


def type_limits(wizard, **limits):
    for field, limit in limits.items():
        wizard.limits.entries[field].selectAll()
        QTest.keyClicks(wizard.limits.entries[field], str(limit))


def ran(wizard):
    while wizard.next.isVisible():
        click(wizard.next)
    click(wizard.run)
    assert wizard.cancel.isVisible() and not wizard.run.isVisible()
    until(lambda: not wizard.runner.is_busy)
    assert wizard.results.open_report.isVisible(), wizard.results.notice.text()
    return wizard.results.answer.text()


def history():
    if hasattr(QgsGui, "historyProviderRegistry"):
        entries = QgsGui.historyProviderRegistry().queryEntries()
        return [each.entry["python_command"] for each in entries]
    from processing.core.ProcessingLog import ProcessingLog

    return [entry.text for entry in ProcessingLog.getLogEntries()]


def test_three_metals_of_the_meuse_go_from_the_csv_to_the_pdf(plugin, project, shared, tmp_path):
    table = shutil.copy(shared / "data" / "meuse.csv", tmp_path)
    wizard = opened(plugin)
    assert not wizard.next.isEnabled()
    wizard.samples.file.setFilePath(table)  # as the file dialog does
    assert previewed(wizard).startswith("155 sampled places")
    click(wizard.next)
    assert list(wizard.limits.entries)[:4] == ["cadmium", "copper", "lead", "zinc"]
    type_limits(wizard, zinc=500, lead=200, cadmium=5)
    QTest.keyClicks(wizard.limits.unit, "mg/kg")
    assert "zinc above 500 mg/kg" in previewed(wizard)
    assert len(wizard.preview.checks.text().splitlines()) == 1 + 3

    answer = ran(wizard)
    first, *others = pages_of(tmp_path / "Site assessment" / "report.pdf")
    assert " ".join(answer.split()[:14]) in first
    assert all(count in first for count in ("57 of 155", "42 of 155", "33 of 155"))
    assert "indikrig:siteassessment" in others[-1]
    assert ["importpoints" in history()[-2], "siteassessment" in history()[-1]] == [True, True]
    [layout] = project.layoutManager().layouts()
    assert layout.pageCollection().pageCount() == 4


def test_the_example_leads_to_a_report_a_map_and_a_layout(plugin, iface, project, tmp_path):
    choose(plugin, "Load the example")
    choose(plugin, "Load the example")
    assert [layer.featureCount() for layer in layers_from_top(project)] == [200, 48]
    click(offers(iface)["Assess the site"])
    [wizard] = open_windows(Wizard)
    assert "lead above 200 mg/kg or arsenic above 15 mg/kg" in previewed(wizard)
    assert not wizard.preview.picture.image.isNull()
    wizard.results.folder.setFilePath(str(tmp_path))
    QTest.keyClicks(wizard.results.title, "Mill stream")

    answer = ran(wizard)
    assert pages_of(tmp_path / "report.pdf")[0].startswith("Mill stream")
    assert answer.startswith("Of the") and "'CUTOFFS':'200 15'" in history()[-1]
    group = project.layerTreeRoot().children()[0]
    shown = [node.name() for node in group.findLayers() if node.isVisible()]
    assert group.name() == "Mill stream"
    assert shown == ["Samples", "Where to sample next", "Land above a limit", "Land assessed"]
    layout = project.layoutManager().layoutByName("Mill stream")
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    assert len(maps) == 6 and all(item.layers() for item in maps)


def test_the_preview_follows_changes_off_the_windows_thread(plugin, soil, monkeypatch):
    threads, run_job = [], preview.run_job

    def watched(*arguments):
        threads.append(threading.current_thread())
        return run_job(*arguments)

    monkeypatch.setattr(preview, "run_job", watched)
    wizard = opened(plugin)
    previewed(wizard)
    assert list(wizard.limits.entries) == ["lead", "arsenic", "distance"]
    click(wizard.next)
    assert not wizard.next.isEnabled()
    headlines = []
    for limit in (200, 100):
        type_limits(wizard, lead=limit)
        headlines.append(previewed(wizard))
    soil.setSubsetString('"x" < 500900')
    headlines.append(previewed(wizard))
    assert len(set(headlines)) == 3 and "lead above 100" in headlines[-1]
    assert threads and threading.main_thread() not in threads

    for text, complaint in (("1,000", "in two ways"), ("5 ppm", "a number alone")):
        type_limits(wizard, lead=text)
        assert previewed(wizard) == "" and complaint in wizard.preview.notice.text()


def test_a_file_that_cannot_be_read_says_why_and_can_be_helped(plugin, examples, tmp_path):
    with open(examples / "soil.csv") as source, open(tmp_path / "odd.csv", "w") as odd:
        csv.writer(odd).writerows([["<b>a", "b", "Pb", "As", "d"], *list(csv.reader(source))[1:]])
    wizard = opened(plugin)
    wizard.samples.file.setFilePath(str(tmp_path / "odd.csv"))
    previewed(wizard)
    assert "<b>a" in wizard.samples.notice.text() and not wizard.next.isEnabled()
    for name, column in (("X_FIELD", "1"), ("Y_FIELD", "2")):
        assert wizard.samples.reading[name].isVisible()
        QTest.keyClicks(wizard.samples.reading[name], column)
        wizard.samples.reading[name].enter()
    assert previewed(wizard).startswith("200 sampled places") and wizard.next.isEnabled()


def test_a_workbook_of_a_yard_is_told_in_square_metres_and_takes_a_covariate(
    plugin, project, tmp_path
):
    xy = np.random.default_rng(0).random((40, 2)) * 50
    stripes = np.tile(np.arange(50) % 5, (50, 1)).astype(float)
    lead = [20 + 50 * stripes[0, int(x)] + y / 10 for x, y in xy]
    rows = [[f"S{k}", *(xy[k] + (500_000, 0)), "<30" if v < 30 else v] for k, v in enumerate(lead)]
    sheets = {"Results": [["Sample", "Easting", "Northing", "Pb (mg/kg)"], *rows]}
    raster = write_raster(tmp_path / "stripes.tif", stripes, (500_000, 1, 0, 50, 0, -1))
    project.addMapLayer(QgsRasterLayer(str(raster), "stripes"))
    wizard = opened(plugin)
    wizard.samples.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
    wizard.samples.file.setFilePath(str(write_workbook(tmp_path / "yard.ods", sheets)))
    previewed(wizard)
    [field] = wizard.limits.entries
    type_limits(wizard, **{field: 150})
    assert "m²" in previewed(wizard) and "150 mg/kg" in previewed(wizard)
    assert "no better than no map" in wizard.preview.checks.text()
    wizard.area.rasters["COVARIATES"].setCheckedItems(["stripes"])
    previewed(wizard)
    assert "100% correct" in wizard.preview.checks.text()


def test_earlier_results_survive_a_refusal_and_a_cancelled_run(plugin, soil, tmp_path, monkeypatch):
    (tmp_path / "report.pdf").write_text("earlier")
    wizard = opened(plugin)
    previewed(wizard)
    type_limits(wizard, lead=200)
    wizard.results.folder.setFilePath(str(tmp_path))
    wizard.steps.setCurrentIndex(3)
    for answer in ("No", "Yes"):
        button = getattr(QMessageBox.StandardButton, answer)
        monkeypatch.setattr(QMessageBox, "question", lambda *_, button=button: button)
        click(wizard.run)
        assert wizard.runner.is_busy == (answer == "Yes")
    until(lambda: wizard.results.bar.value() > 5)
    click(wizard.cancel)
    until(lambda: [file.name for file in tmp_path.iterdir()] == ["report.pdf"])
    assert (tmp_path / "report.pdf").read_text() == "earlier" and wizard.run.isVisible()


def test_layers_may_go_while_the_wizard_is_open(plugin, project, soil, examples):
    parcels = project.addMapLayer(QgsVectorLayer(str(examples / "parcels.geojson"), "a", "ogr"))
    project.addMapLayer(QgsVectorLayer(str(examples / "parcels.geojson"), "b", "ogr"))
    wizard = opened(plugin)
    wizard.start_with(soil, {"lead": 200}, "", parcels)
    previewed(wizard)
    project.removeMapLayer(parcels)
    assert wizard.area.layers() == {}
    settle(0.3)
    project.clear()
    assert previewed(wizard) == "" and not wizard.next.isEnabled()
