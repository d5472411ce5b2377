"""Runs one workload in geone or GSTools, with the arguments of gstat.R, and prints its seconds."""

import sys
import time
from pathlib import Path

import numpy as np


def geone_simulation(table, size, count):
    from geone import covModel, grf

    structures = [("nugget", {"w": 0.2}), ("spherical", {"w": 0.8, "r": [60, 30]})]
    model = covModel.CovModel2D(elem=structures, alpha=160 - 90)
    shape = (round(260 / size), round(300 / size))
    data = {"x": table[:, :2], "v": table[:, 2], "mean": 0.0}
    return lambda: grf.grf2D(model, shape, (size, size), (0.5, 0.5), **data, nreal=count, verbose=0)


def gstools_variogram(table, size, count):
    import gstools

    return lambda: gstools.vario_estimate(table[:, :2].T, table[:, 2], np.arange(21) * 5.0)


if __name__ == "__main__":
    folder, workload, size, count = sys.argv[1:]
    table = np.loadtxt(Path(folder) / "samples.csv", delimiter=",", skiprows=1)
    prepare = {"gaussian-simulation": geone_simulation, "variogram": gstools_variogram}[workload]
    compute, start = prepare(table, float(size), int(count)), time.perf_counter()
    compute()
    print(time.perf_counter() - start)
