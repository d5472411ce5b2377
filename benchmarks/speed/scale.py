"""How whole jobs scale, from the layer to the finished file. It runs in QGIS's Python.

Its arguments are a folder and a divisor for all sizes. The folder's computations.json lists the
workloads whose whole job is to be compared with their computation. The samples here are synthetic.
"""

from __future__ import annotations

import json
import math
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

SIDE = 10_000
MODEL = "0.2 nug + 0.8 sph(1500, 750, azimuth=160)"
SIMULATIONS = ("gaussiansimulation", "indicatorsimulation")
REPEATS = 3


class Jobs:
    def __init__(self, folder: Path, divisor: int) -> None:
        self.folder, self.divisor, self.passed = folder, divisor, True

    def layer(self, count: int) -> str:
        """A GeoPackage of points with a smooth field and some noise."""
        path = self.folder / f"points-{count}.gpkg"
        if not path.exists():
            random = np.random.default_rng(count)
            x, y = random.uniform(0, SIDE, (2, count))
            value = 2 * np.sin(x / 500) * np.cos(y / 700) + random.normal(0, 0.4, count)
            text = path.with_suffix(".csv")
            table = np.column_stack([x, y, value])
            np.savetxt(text, table, "%.6f", ",", header="x,y,value", comments="")
            columns = ["-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y"]
            options = ["-a_srs", "EPSG:32631", "-oo", "AUTODETECT_TYPE=YES", *columns]
            subprocess.run(["ogr2ogr", path, text, *options], check=True)
        return str(path)

    def parameters(self, algorithm: str, points: int, cells: int, **more: object) -> dict:
        side = round(math.sqrt(cells / self.divisor))
        grid = {"EXTENT": f"0,{SIDE},0,{SIDE}", "CELL_SIZE": SIDE / side}
        given = {"INPUT": self.layer(points), "FIELD": "value", "MODEL": MODEL, **grid, **more}
        return {**given, "SEED": 1} if algorithm in SIMULATIONS else given

    def seconds(self, algorithm: str, parameters: dict, outputs: tuple = ("OUTPUT",)) -> float:
        """Of one run. `outputs` name rasters, which must have a value in every cell."""
        files = {name: str(self.folder / f"{name}.tif") for name in outputs}
        context, log = QgsProcessingContext(), QgsProcessingFeedback()
        start = time.perf_counter()
        job = QgsApplication.processingRegistry().createAlgorithmById(f"indikrig:{algorithm}")
        _, succeeded = job.run({**parameters, **files}, context, log)
        seconds = time.perf_counter() - start
        if not succeeded:
            sys.exit(log.textLog())
        for path in files.values():
            raster = gdal.Open(path)
            if not np.isfinite(raster.GetRasterBand(raster.RasterCount).ReadAsArray()).all():
                sys.exit(f"{algorithm} left cells without a value")
            del raster
            os.remove(path)
        return seconds

    def best(self, algorithm: str, parameters: dict) -> float:
        """On a warm worker: the first run, which loads the kernels, is hardly ever the best."""
        return min(self.seconds(algorithm, parameters) for _ in range(REPEATS))

    def row(self, case: str, figure: float, limit: float, unit: str, detail: str = "") -> None:
        """A negative limit is one to reach from below."""
        met = figure <= limit if limit > 0 else figure >= -limit
        # Small jobs are mostly overhead, so a quick run judges memory alone.
        missed = not met and (self.divisor == 1 or unit == " MB")
        self.passed &= not missed
        target = f"{'at most' if limit > 0 else 'at least'} {abs(limit):.4g}{unit}"
        shown = f"**{figure:.{0 if figure >= 100 else 2}f}{unit}**" + " MISSED" * missed
        print(f"| {case} | {shown} | {target} | {detail} |", flush=True)


def new_worker() -> None:
    from indikrig.engine.pool import stop_idle_workers

    stop_idle_workers()


def worker_peak_megabytes() -> float:
    """The worker is this process's one living child."""
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            text = status.read_text()
        except OSError:
            continue
        if f"\nPPid:\t{os.getpid()}\n" in text:
            return int(re.findall(r"VmHWM:\s*(\d+)", text)[0]) / 1024
    raise RuntimeError("there is no worker")


def small_jobs(jobs: Jobs) -> None:
    small = jobs.parameters("kriging", 200, 10_000 * jobs.divisor)
    jobs.row("A small job on a warm worker", jobs.best("kriging", small), 0.3, " s")
    times = []
    for _ in range(REPEATS):
        new_worker()
        times.append(jobs.seconds("kriging", small))
    jobs.row("A small job on a new worker", min(times), 2, " s", "200 points, 10,000 cells")


def whole_jobs(jobs: Jobs) -> None:
    for each in json.loads((jobs.folder / "computations.json").read_text()):
        seconds, computation = jobs.best(each["algorithm"], each["parameters"]), each["seconds"]
        detail = f"the computation takes {computation:.2f} s"
        jobs.row(f"{each['name']}: layer to file", seconds, 2 * computation + 0.5, " s", detail)


def growth(jobs: Jobs) -> None:
    points = 100_000 // jobs.divisor
    cases = [
        ("cells", "kriging", (20_000, 500_000), (20_000, 5_000_000), None),
        ("points", "kriging", (points, 500_000), (10 * points, 500_000), None),
    ]
    for algorithm in SIMULATIONS:
        cases.append(("cells", algorithm, (500, 200_000), (500, 2_000_000), 100))
        cases.append(("realizations", algorithm, (500, 200_000), (500, 200_000), 1000))
    for what, algorithm, few, many, realizations in cases:
        more = {"REALIZATIONS": realizations} if realizations else {}
        before = jobs.best(algorithm, jobs.parameters(algorithm, *few))
        after = jobs.best(algorithm, jobs.parameters(algorithm, *many, **more))
        detail = f"{before:.2f} s, then {after:.2f} s"
        jobs.row(f"{algorithm}: ten times the {what}", after / before, 12, "x", detail)


def threads(jobs: Jobs) -> None:
    for algorithm, points in {"kriging": 20_000, **dict.fromkeys(SIMULATIONS, 500)}.items():
        parameters = jobs.parameters(algorithm, points, 1_000_000)
        times = []
        for count in ("1", "2"):
            os.environ["INDIKRIG_THREADS"] = count
            times.append(jobs.best(algorithm, parameters))
        del os.environ["INDIKRIG_THREADS"]
        detail = "{:.2f} s, then {:.2f} s".format(*times)
        jobs.row(f"{algorithm}: two threads against one", times[0] / times[1], -1.7, "x", detail)


def memory(jobs: Jobs) -> None:
    budget = int(os.environ.get("INDIKRIG_MEMORY_MB") or 2048)

    def measure(case: str, algorithm: str, parameters: dict, *outputs: str) -> None:
        new_worker()
        seconds = jobs.seconds(algorithm, parameters, outputs)
        jobs.row(case, worker_peak_megabytes(), budget, " MB", f"{seconds:.1f} s")

    def cells(parameters: dict) -> str:
        return "{0:,.0f} x {0:,.0f} cells".format(SIDE / parameters["CELL_SIZE"])

    points = 1_000_000 // jobs.divisor
    fitted = jobs.parameters("kriging", points, 5000**2, MODEL=None)
    case = f"{points:,} points fitted, and kriged to {cells(fitted)}"
    measure(case, "kriging", fitted, "OUTPUT", "OUTPUT_VARIANCE")
    stack, maps = str(jobs.folder / "stack.tif"), ("OUTPUT_MEAN", "OUTPUT_PROBABILITY")
    for algorithm in SIMULATIONS:
        Path(stack).unlink(missing_ok=True)
        parameters = jobs.parameters(algorithm, 500, 4000**2, CUTOFF=1, OUTPUT=stack)
        case = f"{algorithm}: 100 realizations of {cells(parameters)}, mean and probability"
        measure(case, algorithm, parameters, *maps)
    measure("riskmaps of those", "riskmaps", {"INPUT": stack}, *maps, "OUTPUT_QUANTILES")
    zonal = {"INPUT": stack, "ZONES": zones(), "OUTPUT": str(jobs.folder / "zones.gpkg")}
    measure("zonalrisk of those, in 100 discs", "zonalrisk", zonal)
    os.remove(stack)


def zones() -> QgsVectorLayer:
    layer = QgsVectorLayer("Polygon?crs=EPSG:32631", "zones", "memory")
    for row, column in np.ndindex(10, 10):
        centre = QgsPointXY((column + 0.5) * SIDE / 10, (row + 0.5) * SIDE / 10)
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromPointXY(centre).buffer(SIDE / 20, 250))
        layer.dataProvider().addFeature(feature)
    return layer


PARTS = {each.__name__: each for each in (small_jobs, whole_jobs, growth, threads, memory)}


def main(folder: str, divisor: str, *parts: str) -> int:
    application = QgsApplication([], False)
    application.initQgis()
    start = time.perf_counter()
    import indikrig

    plugin = indikrig.classFactory(None)
    plugin.initProcessing()
    loading = time.perf_counter() - start

    jobs = Jobs(Path(folder), int(divisor))
    print("| Case | Measured | Must be | |\n|---|---|---|---|")
    jobs.row("Loading the plugin", loading, 0.2, " s")
    for name in parts or PARTS:
        PARTS[name](jobs)
    plugin.unload()
    application.exitQgis()
    return 0 if jobs.passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
