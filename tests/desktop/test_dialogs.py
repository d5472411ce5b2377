from pathlib import Path

import numpy as np
import processing
import pytest
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingOutputLayerDefinition,
)
from qgis.PyQt.QtCore import QSize, Qt

from support.desktop import click, layers_from_top, run_dialog, settle, until
from support.layers import read_columns, read_raster


def dialog_of(name, **parameters):
    return processing.createAlgorithmDialog(f"indikrig:{name}", parameters)


def test_the_main_job_from_its_dialog(project, examples):
    run_dialog(dialog_of("importpoints", INPUT=str(examples / "soil.csv"), CRS="EPSG:32631"))
    [samples] = layers_from_top(project)
    results = run_dialog(
        dialog_of("indicatorsimulation", INPUT=samples, FIELD="lead", CUTOFF=200, CELL_SIZE=30)
    )
    rasters = [layer for layer in layers_from_top(project) if layer != samples]
    assert [layer.name() for layer in rasters] == [
        "lead: probability above 200 – Indicator simulation",
        "lead: 100 realizations – Indicator simulation",
    ]
    assert {layer.renderer().type() for layer in rasters} == {"singlebandpseudocolor"}
    legends = utils.iface.layerTreeView().layerTreeModel()
    heading = legends.layerLegendNodes(project.layerTreeRoot().findLayer(rasters[0]))[0]
    assert heading.data(Qt.ItemDataRole.DisplayRole) == "lead: probability above 200"
    viewer = utils.plugins["processing"].resultsDock
    reports = viewer.treeResults
    listed = [reports.topLevelItem(row).filename for row in range(reports.topLevelItemCount())]
    assert viewer.isVisible() and results["OUTPUT_HTML"] in listed
    assert "<img" in Path(results["OUTPUT_HTML"]).read_text("utf-8")


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_a_rerun_onto_loaded_files_shows_the_new_results(project, soil, examples, tmp_path, ending):
    raster, zones = str(tmp_path / "chance.tif"), str(tmp_path / f"zones.{ending}")
    stack, parcels = str(tmp_path / "stack.tif"), str(examples / "parcels.geojson")
    for cutoff, cell_size, count in [(300, 100, 10), (60, 150, 7)]:
        given = {"INPUT": soil, "FIELD": "lead", "CUTOFF": cutoff, "CELL_SIZE": cell_size}
        outputs = {"REALIZATIONS": count, "OUTPUT": stack, "OUTPUT_PROBABILITY": raster}
        processing.runAndLoadResults("indikrig:indicatorsimulation", {**given, **outputs})
        processing.runAndLoadResults(
            "indikrig:zonalrisk", {"INPUT": stack, "ZONES": parcels, "OUTPUT": zones}
        )
        settle(0.3)
        loaded = {layer.source(): layer for layer in layers_from_top(project)}
        assert len(project.mapLayers()) == 4 and loaded[stack].bandCount() == count
        shown = loaded[raster].dataProvider()
        block = shown.block(1, shown.extent(), shown.xSize(), shown.ySize())
        assert bytes(block.data()) == read_raster(raster).values.astype(np.float32).tobytes()
        means = read_columns(loaded[zones])["prob"]
        assert (np.mean(means) > 0.5) == (cutoff == 60) and len(means) == 48


def run_batch(iface, name, rows):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"indikrig:{name}")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel, context = dialog.mainWidget(), createContext()
    while panel.batchRowCount() < len(rows):
        click(panel.btnAdd)
    for row, values in enumerate(rows):
        for parameter, value in values.items():
            column = panel.parameter_to_column[parameter]
            if parameter.startswith("OUTPUT"):
                panel.tblParameters.cellWidget(row + 1, column).setValue(str(value))
            else:
                panel.wrappers[row][column].setParameterValue(value, context)
    panel.checkLoadLayersOnCompletion.setChecked(True)
    click(dialog.runButton())
    until(dialog.runButton().isEnabled)  # newer QGIS runs the rows in the background


def test_a_batch_that_names_no_file_loads_temporary_results(project, soil, iface):
    rows = [{"INPUT": soil.id(), "FIELD": field, "CELL_SIZE": 100} for field in ("lead", "arsenic")]
    run_batch(iface, "kriging", rows)
    assert {layer.name() for layer in layers_from_top(project)} == {
        "soil",
        *(
            f"{row['FIELD']}: {kind} – Kriging"
            for row in rows
            for kind in ("estimate", "standard error")
        ),
    }


def test_a_batch_of_three_fields(project, soil, iface, tmp_path):
    cutoffs = {"lead": 200, "arsenic": 12, "distance": 300}
    rows = [
        {"INPUT": soil.id(), "FIELD": field, "CUTOFF": cutoff, "CELL_SIZE": 40}
        | {"OUTPUT_PROBABILITY": tmp_path / f"{field}.tif"}
        for field, cutoff in cutoffs.items()
    ]
    run_batch(iface, "indicatorsimulation", rows)
    layers = {Path(each.source()).stem: each for each in layers_from_top(project) if each != soil}
    assert layers.keys() == cutoffs.keys()
    assert len({layer.name() for layer in layers.values()}) == 3
    samples = read_columns(soil)
    for field, layer in layers.items():
        renderer = layer.renderer()
        assert renderer.type() == "singlebandpseudocolor"
        assert (renderer.classificationMin(), renderer.classificationMax()) == (0, 1)
        chances = read_raster(layer.source()).at(samples["x"], samples["y"])[0]
        assert np.mean((chances > 0.5) == (np.array(samples[field]) > cutoffs[field])) > 0.93


def test_a_saved_project_reopens_with_its_styles_and_plots(project, soil, iface, tmp_path):
    files = {name: str(tmp_path / f"{name}.tif") for name in ("OUTPUT", "OUTPUT_PROBABILITY")}
    given = {"INPUT": soil, "FIELD": "lead", "CUTOFF": 200, "CELL_SIZE": 60, "ADD_LAYOUT": True}
    loaded = {key: QgsProcessingOutputLayerDefinition(path, project) for key, path in files.items()}
    run_dialog(dialog_of("indicatorsimulation", **given, **loaded))

    def appearance():
        layers = layers_from_top(project)
        settings = QgsMapSettings()
        settings.setOutputSize(QSize(300, 220))
        settings.setExtent(layers[-1].extent())
        pictures = []
        for layer in layers:
            settings.setLayers([layer])
            job = QgsMapRendererSequentialJob(settings)
            job.start()
            job.waitForFinished()
            pictures.append(job.renderedImage())
        [layout] = project.layoutManager().printLayouts()
        pages = range(layout.pageCollection().pageCount())
        pictures += [QgsLayoutExporter(layout).renderPageToImage(page, dpi=40) for page in pages]
        return [layer.name() for layer in layers], pictures

    names, pictures = appearance()
    assert len(names) == 3 and len(pictures) > 3
    assert all(colours_in(picture) > 30 for picture in pictures)
    assert project.write(str(tmp_path / "study.qgz"))
    project.clear()
    for style in tmp_path.glob("*.qml"):
        style.unlink()  # the project must hold the styles itself
    assert iface.addProject(str(tmp_path / "study.qgz"))
    reopened_names, reopened = appearance()
    assert reopened_names == names and len(reopened) == len(pictures)
    for before, after in zip(pictures, reopened):
        # QGIS 3.40 does not always scale a page's pictures to the same last bit.
        assert np.abs(levels_of(before) - levels_of(after)).max() < 8


def levels_of(picture):
    return np.frombuffer(picture.constBits().asstring(picture.sizeInBytes()), np.uint8).astype(int)


def colours_in(picture):
    rows, columns = range(0, picture.height(), 2), range(0, picture.width(), 2)
    return len({picture.pixel(column, row) for row in rows for column in columns})
