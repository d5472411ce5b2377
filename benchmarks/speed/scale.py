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
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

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
SUMMARIES = ("OUTPUT_MEAN", "OUTPUT_PROBABILITY")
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
    given = {**jobs.parameters("timemaps", 200, 20_000), "TIME_FIELD": "round"}
    del given["MODEL"]
    before, after = (jobs.best("timemaps", {**given, "INPUT": network(n)}) for n in (12, 120))
    detail = f"{before:.2f} s, then {after:.2f} s"
    jobs.row("timemaps: ten times the dates", after / before, 12, "x", detail)


def network(dates: int) -> QgsVectorLayer:
    """Fifty stations, read on every date, of a field that drifts east."""
    fields = "field=round:integer&field=value:double"
    layer = QgsVectorLayer(f"Point?crs=EPSG:32631&{fields}", "network", "memory")
    random = np.random.default_rng(0)
    for x, y in random.uniform(0, SIDE, (50, 2)):
        for date in range(1, dates + 1):
            value = 2 * math.sin(x / 1500 - date / 5) * math.cos(y / 2000) + random.normal(0, 0.4)
            feature = QgsFeature(layer.fields())
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
            feature.setAttributes([date, value])
            layer.dataProvider().addFeature(feature)
    return layer


def arithmetic_gain() -> float:
    """Of two threads over one, in a loop that stays in the cache and releases the GIL."""

    def loop(_: int) -> None:
        values = np.linspace(0, 1, 2**15)
        for _ in range(600):
            np.cos(values, out=values)

    times = []
    for count in (1, 2):
        start = time.perf_counter()
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(loop, range(2)))
        times.append(time.perf_counter() - start)
    return times[0] / times[1]


def threads(jobs: Jobs) -> None:
    for algorithm, points in {"kriging": 20_000, **dict.fromkeys(SIMULATIONS, 500)}.items():
        parameters = jobs.parameters(algorithm, points, 4e6 if algorithm == "kriging" else 1e6)
        times, gains = [], []
        for count in ("1", "2"):
            with variable("INDIKRIG_THREADS", count):
                times.append(jobs.best(algorithm, parameters))
            gains += [arithmetic_gain() for _ in range(REPEATS)]
        gain = float(np.median(gains))
        detail = "{:.2f} s, then {:.2f} s; plain arithmetic gains {:.2f}x".format(*times, gain)
        case = f"{algorithm}: two threads against one"
        jobs.row(case, times[0] / times[1], -0.9 * gain, "x", detail)


@contextmanager
def variable(name: str, value: object) -> Iterator[None]:
    with patch.dict(os.environ, {name: str(value)}):
        yield


def peak(jobs: Jobs, case: str, algorithm: str, parameters: dict, *outputs: str) -> None:
    new_worker()
    seconds, budget = jobs.seconds(algorithm, parameters, outputs), memory_budget()
    if "CELL_SIZE" in parameters:
        case += " {0:,.0f} x {0:,.0f} cells".format(SIDE / parameters["CELL_SIZE"])
    jobs.row(f"{algorithm}: {case}", worker_peak_megabytes(), budget, " MB", f"{seconds:.1f} s")


def memory_budget() -> int:
    return int(os.environ.get("INDIKRIG_MEMORY_MB") or 2048)


def million(jobs: Jobs, algorithms: tuple = ("kriging", "automaticmap")) -> None:
    points = 1_000_000 // jobs.divisor
    for algorithm in algorithms:
        fitted = jobs.parameters(algorithm, points, 5000**2, MODEL=None)
        peak(jobs, f"{points:,} points fitted, to", algorithm, fitted, "OUTPUT", "OUTPUT_ERROR")


def hundred(jobs: Jobs) -> None:
    stack = str(jobs.folder / "stack.tif")
    for algorithm in SIMULATIONS:
        Path(stack).unlink(missing_ok=True)
        parameters = jobs.parameters(algorithm, 500, 4000**2, CUTOFF=1, OUTPUT=stack)
        peak(jobs, "100 realizations of", algorithm, parameters, *SUMMARIES)
    peak(jobs, "of those", "riskmaps", {"INPUT": stack}, *SUMMARIES, "OUTPUT_QUANTILES")
    zonal = {"INPUT": stack, "ZONES": zones(), "OUTPUT": str(jobs.folder / "zones.gpkg")}
    peak(jobs, "of those, in 100 discs", "zonalrisk", zonal)
    os.remove(stack)


def national(jobs: Jobs) -> None:
    parameters = jobs.parameters(SIMULATIONS[0], 500, 10_000**2, CUTOFF=1, REALIZATIONS=16)
    peak(jobs, "16 realizations of", SIMULATIONS[0], parameters, "OUTPUT", *SUMMARIES)


def memory(jobs: Jobs) -> None:
    for case in (million, hundred, national):
        case(jobs)


def small_budget(jobs: Jobs) -> None:
    with variable("INDIKRIG_MEMORY_MB", 512):
        million(jobs, ("kriging",))
        hundred(jobs)
        national(jobs)


def zones() -> QgsVectorLayer:
    layer = QgsVectorLayer("Polygon?crs=EPSG:32631", "zones", "memory")
    for row, column in np.ndindex(10, 10):
        centre = QgsPointXY((column + 0.5) * SIDE / 10, (row + 0.5) * SIDE / 10)
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromPointXY(centre).buffer(SIDE / 20, 250))
        layer.dataProvider().addFeature(feature)
    return layer


USUAL = (small_jobs, whole_jobs, growth, threads, memory, small_budget)
PARTS = {each.__name__: each for each in (*USUAL, million, hundred, national)}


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
    for name in parts or [each.__name__ for each in USUAL]:
        PARTS[name](jobs)
    plugin.unload()
    application.exitQgis()
    return 0 if jobs.passed else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
