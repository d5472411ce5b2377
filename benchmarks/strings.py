"""The cost of the string corrections and of inverse distance, beside that of ordinary kriging.

    python benchmarks/strings.py

It measures CPU time on one thread, with 24 neighbours, and takes the least of several runs.
"""

import os

os.environ.update(INDIKRIG_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import sys
import time

import checkout  # noqa: F401
import numpy as np

from indikrig.core import Grid, Kriging, Model, Samples
from indikrig.core.inverse_distance import InverseDistance
from indikrig.core.strings import CORRECTIONS, Strings

LIMITS = {"finite domain I": 2, "distance constrained": 10, "inverse distance, local": 10}
RUNS = 5


def drillholes(rng):
    """100 synthetic vertical holes of 40 samples."""
    collars = np.column_stack([rng.uniform(0, 1000, (100, 2)), rng.uniform(0, 2, 100)])
    points = collars[:, None] + np.outer(np.arange(40) * 2.0, [0, 0, 1])
    grid = Grid(0, 1000, 20, 20, 50, 50, bottom=0, cell_depth=5, levels=16)
    return points, grid, "0.1 nug + 0.9 sph(300, 200, 30, azimuth=30)"


def survey_lines(rng):
    """20 synthetic lines of 200 samples."""
    x, y = np.meshgrid(np.arange(200) * 5.0, np.arange(20) * 50.0)
    points = np.stack([x, y], axis=-1) + rng.normal(0, 0.5, (20, 200, 2))
    return points, Grid(0, 1000, 5, 5, 200, 200), "0.2 nug + 0.8 sph(200)"


def cpu_times(methods, grid):
    """The methods take turns, so that a busy moment does not fall on one alone."""
    least = dict.fromkeys(methods, np.inf)
    for run in range(RUNS + 1):
        for name, method in methods.items():
            if run < 2 or name in LIMITS or name == "none":
                start = time.process_time()
                method.at(grid)
                least[name] = min(least[name], time.process_time() - start)
    return least


def main():
    rng, missed = np.random.default_rng(0), False
    for case in (drillholes, survey_lines):
        strings, grid, text = case(rng)
        labels = np.repeat(np.arange(len(strings)), strings.shape[1])
        samples = Samples(strings.reshape(len(labels), -1), rng.normal(size=len(labels)))
        model = Model.parse(text)
        methods = {c: Kriging(samples, model, strings=Strings(c, labels)) for c in CORRECTIONS}
        methods["inverse distance"] = InverseDistance(samples, model)
        methods["inverse distance, local"] = InverseDistance(samples, model, power=None)
        times = cpu_times(methods, grid)
        print(
            f"\n{case.__name__}: {grid.size:,} cells\n{'':26}{'µs a cell':>10}{'ratio':>8}  limit"
        )
        for name, seconds in times.items():
            ratio = seconds / times["none"]
            missed |= ratio > LIMITS.get(name, np.inf)
            print(f"{name:26}{1e6 * seconds / grid.size:10.2f}{ratio:8.2f}  {LIMITS.get(name, '')}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
