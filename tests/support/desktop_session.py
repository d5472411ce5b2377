"""Runs inside the QGIS desktop (`qgis --code`): the main job from its dialog, then unloading.

What it saw goes to the JSON file that DESKTOP_FINDINGS names.
"""

import json
import os
import traceback

import processing
from processing.core.ProcessingConfig import ProcessingConfig
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QTimer


def run_from_dialog(name, **parameters):
    dialog = processing.createAlgorithmDialog(f"indikrig:{name}", parameters)
    dialog.show()
    finished = QEventLoop()
    dialog.algorithmFinished.connect(finished.quit)
    QTimer.singleShot(0, dialog.runButton().click)
    finished.exec()
    return dialog


def session():
    project = QgsProject.instance()
    run_from_dialog("importpoints", INPUT=os.environ["DESKTOP_SAMPLES"], CRS="EPSG:32631").close()
    [samples] = project.mapLayers().values()
    run_from_dialog("indicatorsimulation", INPUT=samples, FIELD="lead", CUTOFF=200, CELL_SIZE=30)
    viewer = utils.plugins["processing"].resultsDock
    reports = viewer.treeResults
    return {
        "layers": {
            layer.name(): layer.renderer().type() for layer in project.layerTreeRoot().layerOrder()
        },
        "viewer_is_open": viewer.isVisible(),
        "reports": [reports.topLevelItem(i).filename for i in range(reports.topLevelItemCount())],
        "settings": settings(),
    }


def settings():
    return [setting.name for setting in ProcessingConfig.getSettings().get("IndiKrig", [])]


def unload():
    utils.unloadPlugin("indikrig")
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    with open(f"/proc/self/task/{os.getpid()}/children") as children:
        return {"left": [*children.read().split(), *settings(), *["provider"] * bool(provider)]}


def main():
    try:
        findings = {**session(), **unload()}
    except Exception:
        findings = {"error": traceback.format_exc()}
    with open(os.environ["DESKTOP_FINDINGS"], "w") as file:
        json.dump(findings, file)
    os._exit(0)  # closing the window would ask whether to save the project


QTimer.singleShot(0, main)
