"""Whole jobs through qgis_process, beside gstat and GPBoost, and how the computation scales."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from accuracy import read_satellite
from surveys import SHARED

from indikrig.core import Grid, Samples
from indikrig.core.automatic import AutomaticMap, simulate
from indikrig.core.simulation import Ensemble

HERE = Path(__file__).parent


def _run(*command: object) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([str(each) for each in command], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - start, done.stdout


def _layer(path: Path, points: np.ndarray, values: np.ndarray) -> Path:
    table, text = np.column_stack([points, values]), path.with_suffix(".csv")
    np.savetxt(text, table, "%.4f", ",", header="x,y,value", comments="")
    options = ("X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES")
    _run("ogr2ogr", path, text, "-a_srs", "EPSG:32631", *(x for o in options for x in ("-oo", o)))
    return path


def _job(repeats: int, **parameters: object) -> tuple[float, float]:
    """The best time of the algorithm, and that of a native one that does nothing."""
    program = os.environ.get("QGIS_PROCESS", "qgis_process")
    given = [f"{name}={value}" for name, value in parameters.items()]
    ours = [_run(program, "run", "indikrig:automaticmap", "--", *given)[0] for _ in range(repeats)]
    idle = [_run(program, "run", "native:raisewarning", "--", "MESSAGE=x")[0] for _ in range(3)]
    return min(ours), min(idle)


def _row(case: str, job: tuple[float, float], peer: float, target: float) -> bool:
    print(
        f"| {case} | {job[0]:.1f} s, of which QGIS's start is {job[1]:.1f} | {peer:.1f} s | "
        f"**{peer / job[0]:.1f}x**, or {peer / (job[0] - job[1]):.1f}x in an open QGIS |"
    )
    return peer / job[0] >= target


def beside_gstat() -> bool:
    walker = np.genfromtxt(SHARED / "data/walker.csv", delimiter=",", names=True)
    with tempfile.TemporaryDirectory() as name:
        folder, points = Path(name), np.column_stack([walker["X"], walker["Y"]])
        layer = _layer(folder / "walker.gpkg", points, walker["V"])
        outputs = {
            key: folder / f"{key}.tif" for key in ("OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY")
        }
        grid = {"EXTENT": "0.5,260.5,0.5,300.5", "CELL_SIZE": 1}
        job = _job(4, INPUT=layer, FIELD="value", CUTOFF=500, **grid, **outputs)
        peer = _run("Rscript", HERE / "peer.R", layer.with_suffix(".csv"))[0]
    return _row("Walker Lake, beside gstat", job, peer, 3)


def beside_gpboost() -> bool:
    points, values, hidden = read_satellite()
    points = 1000 * (points - points.mean(axis=0)) + [500_000, 4_000_000]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        known = _layer(folder / "known.gpkg", points[~hidden], values[~hidden])
        wanted = _layer(folder / "wanted.gpkg", points[hidden], values[hidden])
        job = _job(2, INPUT=known, FIELD="value", TARGETS=wanted, OUTPUT_POINTS=folder / "out.csv")
        found = np.genfromtxt(folder / "out.csv", delimiter=",", names=True)
        ours = np.sqrt(np.mean((found["estimate"] - values[hidden]) ** 2))
        tables = (each.with_suffix(".csv") for each in (known, wanted))
        seconds, printed = _run(os.environ["PEERS_PYTHON"], HERE / "peer.py", *tables)
    theirs = float(printed.split()[-1])
    print(f"RMSE {ours:.3f}, and GPBoost's {theirs:.3f}")
    return _row("Satellite, beside GPBoost", job, seconds, 5) and ours < theirs


def _compute(points: int, side: int, realizations: int = 0) -> None:
    """Prints the seconds, the peak megabytes, and the error of a synthetic field's map."""

    def field(places: np.ndarray) -> np.ndarray:
        return 2 * np.sin(places[:, 0] / 500) * np.cos(places[:, 1] / 700)

    random, grid = np.random.default_rng(0), Grid.covering(0, 0, 10_000, 10_000, 10_000 / side)
    places = random.uniform(0, 10_000, (points, 2))
    start, squares = time.perf_counter(), 0.0
    fitted = AutomaticMap().fit(Samples(places, field(places) + random.normal(0, 0.4, points)))
    if realizations:
        for batch in simulate(fitted, grid, Ensemble(realizations)).batches():
            squares += batch[:, ::10, ::10].var()
    else:
        for _, strip in grid.strips(2**20):
            prediction = fitted.at(strip)
            prediction.exceedance(1.0)
            squares += np.sum((prediction.mean().ravel() - field(strip.centres())) ** 2)
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    print(time.perf_counter() - start, peak, np.sqrt(squares / grid.size))


def scale() -> bool:
    print(
        "\n| Points | Cells | Realizations | Seconds | Peak MB | RMSE |\n|---|---|---|---|---|---|"
    )
    cases = [(10**5, 500, 0), (10**6, 500, 0), (10**5, 1581, 0), (10**6, 5000, 0), (400, 4000, 100)]
    results = []
    for points, side, count in cases:
        code = f"import sys; sys.path.append({str(HERE)!r}); import timing; timing._compute"
        printed = _run(sys.executable, "-c", f"{code}({points}, {side}, {count})")[1]
        seconds, peak, error = map(float, printed.split())
        shown = f"{seconds:.0f} | {peak:.0f} | " + ("" if count else f"{error:.3f}")
        print(f"| {points:,} | {side}² | {count or ''} | {shown} |", flush=True)
        results.append((seconds, peak))
    seconds, peaks = np.array(results).T
    return peaks.max() <= 2048 and seconds[1:3].max() <= 12 * seconds[0]
