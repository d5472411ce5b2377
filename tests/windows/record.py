"""Simulates in QGIS on Linux, and keeps the results and what the job was given.

scripts/test-windows runs it, since there is no QGIS under Wine to read the layer.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingException

import indikrig
from indikrig.engine import Cancelled, protocol
from indikrig.engine.process import Worker
from support.running import run_algorithm

ROOT = Path(__file__).resolve().parents[2]
MEUSE = ROOT.parent / "shared" / "data" / "meuse.csv"


def record(case):
    table, crs, name, given = MEUSE, "EPSG:28992", "Meuse zinc", {"FIELD": "zinc", "CUTOFF": 500}
    if not MEUSE.exists():
        table, crs, name = ROOT / "examples" / "soil.csv", "EPSG:32631", "the synthetic example"
        given = {"FIELD": "lead", "CUTOFF": 200}
    (case / "name").write_text(name)
    points = run_algorithm("importpoints", INPUT=table, CRS=crs, OUTPUT=case / "points.gpkg")
    given.update(INPUT=points["OUTPUT"], SEED=1, OUTPUT=case / "stack.tif")
    given.update(OUTPUT_PROBABILITY=case / "probability.tif", OUTPUT_HTML=case / "report.html")
    run = Worker.run

    def keep_and_run(worker, job, arguments, feedback):
        protocol.save({"job": job, "arguments": arguments}, case / "usual")
        return run(worker, job, arguments, feedback)

    def only_keep(worker, job, arguments, feedback):
        protocol.save({"job": job, "arguments": arguments}, case / "endless")
        raise Cancelled

    Worker.run = keep_and_run
    run_algorithm("indicatorsimulation", **given, CELL_SIZE=40)
    Worker.run = only_keep
    with suppress(QgsProcessingException):
        run_algorithm("indicatorsimulation", **given, CELL_SIZE=8, REALIZATIONS=1000, PATHS=1000)


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    plugin = indikrig.classFactory(None)
    plugin.initProcessing()
    record(Path(sys.argv[1]))
    plugin.unload()
    os._exit(0)  # with the application alive, which the layers need
