"""Site assessment of the Meuse's three metals: its time, its preview's, and its steadiness.

Run it with QGIS's Python, on an idle machine. It needs ../shared, and an engine in INDIKRIG_PYTHON.
"""

from __future__ import annotations

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import checkout  # noqa: F401
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

import indikrig
from indikrig.ui.wizard.preview import Request

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
LIMITS = {"zinc": 500, "lead": 200, "cadmium": 5}
ASSESSED = {"FIELDS": list(LIMITS), "CUTOFFS": "500 200 5"}


class Quiet:
    def progress(self, fraction: float) -> None: ...

    def message(self, level: str, message: object) -> None: ...

    def cancelled(self) -> bool:
        return False


def run(name: str, parameters: dict) -> dict:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"indikrig:{name}")
    return algorithm.run(parameters, context, QgsProcessingFeedback(), {}, False)[0]


def best(work: Callable[[int], object]) -> float:
    """The least of three timings, after a run that warms the worker."""
    times = []
    for turn in range(4):
        start = time.perf_counter()
        work(turn)
        times.append(time.perf_counter() - start)
    return min(times[1:])


def above(package: str, layer: str) -> tuple[int, QgsGeometry]:
    features = list(QgsVectorLayer(f"{package}|layername={layer}", "", "ogr").getFeatures())
    marked = [each.geometry() for each in features if each["status"] == "above"]
    return len(features), QgsGeometry.unaryUnion(marked)


def main(folder: Path) -> None:
    address = (DATA / "meuse.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:28992"
    layers = {
        "INPUT": QgsVectorLayer(address, "meuse", "delimitedtext"),
        "MASK": QgsVectorLayer(str(DATA / "meuse_area.geojson"), "area", "ogr"),
    }
    results = []

    def assess(turn: int) -> None:
        names = {
            "OUTPUT": ".gpkg",
            "OUTPUT_FOLDER": "",
            "OUTPUT_HTML": ".html",
            "OUTPUT_PDF": ".pdf",
        }
        files = {name: str(folder / f"{turn}{ending}") for name, ending in names.items()}
        results.append(run("siteassessment", {**layers, **ASSESSED, **files, "SEED": turn}))

    def map_each(turn: int) -> None:
        rasters = ("OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY", "OUTPUT_REALIZATIONS")
        for field, limit in LIMITS.items():
            files = {name: str(folder / f"{turn}{field}{name}.tif") for name in rasters}
            run("automaticmap", {**layers, **files, "FIELD": field, "CUTOFF": limit, "SEED": turn})

    def preview(cutoffs: str, version: str) -> None:
        request = Request.of({**ASSESSED, "CUTOFFS": cutoffs}, layers, (600, 450, 1))
        request.map(version, Quiet())

    whole, maps = best(assess), best(map_each)
    print(f"Site assessment, with its report and layout: {whole:.1f} s")
    print(f"Three automatic maps with realizations: {maps:.1f} s; allowed: {2 * maps + 5:.1f} s")
    print(f"Preview after a new limit: {best(lambda k: preview(f'{400 + k} 200 5', '')):.2f} s")
    print(f"Preview with three new fits: {best(lambda k: preview('500 200 5', str(k))):.2f} s")
    for layer in ("areas", *(f"areas_{field}" for field in LIMITS)):
        (count, one), (_, other) = (above(each["OUTPUT"], layer) for each in results[:2])
        moved = one.symDifference(other).area() / one.area()
        print(f"{layer}: {count} polygons; another seed moves {moved:.1%} of the marked area")
    for name in ("AREA_P10", "AREA_P90"):
        print(f"{name} by seed:", ", ".join(f"{each[name]:.0f}" for each in results))


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = scratch
        application = QgsApplication([], True)
        application.initQgis()
        sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
        plugin = indikrig.classFactory(None)
        plugin.initProcessing()
        main(Path(scratch))
        plugin.unload()
    sys.stdout.flush()
    os._exit(0)  # layers that are still alive would crash QGIS's own shutdown
