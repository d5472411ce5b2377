"""Our own side of a workload: the best of a few warm runs, with its memory and its accuracy."""

from __future__ import annotations

import os
import re
import timeit
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .workloads import WORKLOADS, grid_of, read_samples

REPEATS = 7


class Measurement(NamedTuple):
    seconds: float
    one_thread: float
    megabytes: float
    error: float


def peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def computation_seconds(name: str, folder: Path, cell_size: float) -> float:
    samples, grid = read_samples(folder / "samples.csv"), grid_of(cell_size)
    # The first run loads the kernels.
    runs = timeit.repeat(
        lambda: WORKLOADS[name].compute(samples, grid), number=1, repeat=REPEATS + 1
    )
    return min(runs)


def measure(name: str, folder: Path, cell_size: float) -> Measurement:
    workload = WORKLOADS[name]
    samples, grid = read_samples(folder / "samples.csv"), grid_of(cell_size)

    def best() -> float:
        return min(timeit.repeat(lambda: workload.compute(samples, grid), number=1, repeat=REPEATS))

    workload.compute(samples, grid)
    seconds, megabytes = best(), peak_megabytes()
    theirs = np.fromfile(folder / "peer.bin")
    error = workload.error(workload.compute(samples, grid), theirs, samples, grid)
    os.environ["INDIKRIG_THREADS"] = "1"
    return Measurement(seconds, best(), megabytes, float(error))
