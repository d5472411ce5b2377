from pathlib import Path

import processing
from qgis import utils

from support.desktop import layers_from_top, run_dialog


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
        "lead: probability above 200",
        "lead: 100 realizations",
    ]
    assert {layer.renderer().type() for layer in rasters} == {"singlebandpseudocolor"}
    viewer = utils.plugins["processing"].resultsDock
    reports = viewer.treeResults
    listed = [reports.topLevelItem(row).filename for row in range(reports.topLevelItemCount())]
    assert viewer.isVisible() and results["OUTPUT_HTML"] in listed
    assert "<img" in Path(results["OUTPUT_HTML"]).read_text("utf-8")
