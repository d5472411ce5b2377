"""Maps through time beside gstat, on a year of daily PM10, and against the number of dates.

    python benchmarks/time_maps.py [--without-krigest]

Times are processor seconds on one thread. krigeST takes several minutes.
"""

from __future__ import annotations

import csv
import gzip
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.update(INDIKRIG_THREADS="1", OPENBLAS_NUM_THREADS="1")

import checkout  # noqa: F401
import numpy as np

from indikrig.core.spacetime.method import fit
from indikrig.core.spacetime.readings import Readings

HERE = Path(__file__).resolve().parent
SHARED = Path(os.environ.get("INDIKRIG_SHARED", HERE.parents[1] / "shared"))


def read_pm10() -> np.ndarray:
    """Rows of x and y in kilometres, the day and the value, day by day."""
    with gzip.open(SHARED / "data" / "pm10.csv.gz", "rt") as file:
        rows = list(csv.DictReader(file))
    days = np.array([row["date"] for row in rows], "datetime64[D]").astype(float)
    x, y, values = np.array([[row[key] for key in ("x", "y", "pm10")] for row in rows], float).T
    return np.column_stack([x / 1000, y / 1000, days, values])[np.lexsort((y, x, days))]


def ours(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The estimates, their variances, and the seconds that each one took."""
    start = time.process_time()
    fitted = fit(Readings.of(known[:, :2], known[:, 2], known[:, 3]), wanted[:, 2])
    forecast = fitted.at(wanted[:, :2], wanted[:, 2])
    found = forecast.mean(), forecast.error() ** 2
    return np.column_stack([*found, [(time.process_time() - start) / len(wanted)] * len(wanted)])


def gstat(kind: str, known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for table, rows in (("known", known), ("wanted", wanted)):
            np.savetxt(folder / f"{table}.csv", rows, "%.10g", ",", header="x,y,t,z", comments="")
        subprocess.run(["Rscript", str(HERE / "time_maps.R"), name, kind], check=True)
        seconds = np.loadtxt(folder / "seconds.txt")
        if kind == "spacetime":
            print(f"krigeST: {seconds[0]:.0f} s to fit, {seconds[1]:.0f} s to predict")
        each = [seconds.sum() / len(wanted)] * len(wanted)
        return np.column_stack([np.loadtxt(folder / "found.txt"), each])


def compare(title: str, table: np.ndarray, folds: list[np.ndarray], with_krigest: bool) -> None:
    methods = {"Each day alone": lambda *tables: gstat("daily", *tables), "timemaps": ours}
    if with_krigest:
        methods["krigeST"] = lambda *tables: gstat("spacetime", *tables)
    truth = np.concatenate([table[hidden, 3] for hidden in folds])
    for name, method in methods.items():
        mean, variance, seconds = np.vstack([method(table[~h], table[h]) for h in folds]).T
        rmse = np.sqrt(np.mean((mean - truth) ** 2))
        covered = np.mean((mean - truth) ** 2 <= 1.645**2 * variance)
        print(
            f"| {title} | {name} | {rmse:.2f} | {covered:.1%} | {seconds.sum():.1f} s |", flush=True
        )


def scale_with_dates(table: np.ndarray) -> None:
    """The year once and ten times over: the fit, and maps of 5,000 cells."""
    low, high = table[:, :2].min(axis=0), table[:, :2].max(axis=0)
    cells = np.random.default_rng(0).uniform(low, high, (5000, 2))
    for years in (1, 10):
        x, y, days, values = np.vstack(
            [table + np.array([0, 0, 365 * k, 0]) for k in range(years)]
        ).T
        start = time.process_time()
        fitted = fit(Readings.of(np.column_stack([x, y]), days, values))
        for some in np.array_split(cells[np.argsort(cells[:, 1])], 5):
            fitted.maps(some).mean()
        print(f"{365 * years} dates: {time.process_time() - start:.1f} s", flush=True)


def main() -> None:
    table, random = read_pm10(), np.random.default_rng(2005)
    with_krigest = "--without-krigest" not in sys.argv
    ours(table[:500], table[500:510])  # loads the kernels
    print("| Hidden | Method | RMSE | Within 1.645 errors | Time |\n|---|---|---|---|---|")
    compare("Half the readings", table, [random.random(len(table)) < 0.5], with_krigest)
    station = np.unique(table[:, 0] + 1j * table[:, 1], return_inverse=True)[1]
    fold = random.permutation(station.max() + 1)[station] % 5
    compare("Stations, in five folds", table, [fold == k for k in range(5)], False)
    scale_with_dates(table)


if __name__ == "__main__":
    main()
