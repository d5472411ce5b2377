"""A CRS outlives the thread in which an algorithm made it."""

import processing
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsVectorLayer
from qgis.PyQt.QtCore import QThread, QThreadPool

from support.desktop import layers_from_top, run_dialog, settle
from support.examples import places, soil_table
from support.layers import point_layer, read_raster

CUSTOM = "PROJ:+proj=tmerc +lon_0=3.25 +x_0=500000 +ellps=GRS80 +units=m"


def in_a_thread_that_ends(work):
    made = []

    class Thread(QThread):
        def run(self):
            made.append(work())

    thread = Thread()
    thread.start()
    thread.wait()
    settle(0.2)  # its own data is destroyed after `wait` returns
    return made[0]


def from_dialog(name, **parameters):
    return run_dialog(processing.createAlgorithmDialog(f"indikrig:{name}", parameters))


@pytest.mark.parametrize("crs, output", [("EPSG:25832", "s.gpkg"), (CUSTOM, None)])
def test_an_imported_layer_keeps_its_crs_when_the_pool_ends_its_threads(
    project, examples, tmp_path, crs, output
):
    output = str(tmp_path / output) if output else "TEMPORARY_OUTPUT"
    processing_crs = {"CRS": crs, "OUTPUT": output}
    from_dialog("importpoints", INPUT=str(examples / "soil.csv"), **processing_crs)
    [samples] = layers_from_top(project)
    assert samples.crs().toWkt()
    QThreadPool.globalInstance().waitForDone()  # ends them, as half a minute of rest does
    settle(0.2)
    assert in_a_thread_that_ends(lambda: samples.crs().toWkt())
    results = from_dialog("inversedistance", INPUT=samples, FIELD="lead", CELL_SIZE=200)
    assert "Transverse_Mercator" in read_raster(results["OUTPUT"]).crs


def test_a_crs_that_died_with_another_tool_is_made_anew(run, tmp_path):
    samples = point_layer(places(soil_table()), "", lead=soil_table()["lead"])
    samples.setCrs(in_a_thread_that_ends(lambda: QgsCoordinateReferenceSystem("EPSG:25835")))
    outputs = run(
        "inversedistance",
        INPUT=samples,
        FIELD="lead",
        CELL_SIZE=200,
        TARGETS=samples,
        OUTPUT=tmp_path / "map.tif",
        OUTPUT_POINTS=tmp_path / "points.gpkg",
    )
    assert "UTM zone 35N" in read_raster(outputs["OUTPUT"]).crs
    assert QgsVectorLayer(outputs["OUTPUT_POINTS"]).crs().authid() == "EPSG:25835"
