"""What a tiled simulation costs a Dask cluster on the loopback address, and each part of it.

Processor times do not depend on how many cores share the work, so they can be scaled to a real
cluster. The samples are synthetic.
"""

from __future__ import annotations

import os
import time
import zlib

import checkout  # noqa: F401
import numpy as np
from distributed import Client, LocalCluster

from indikrig import core
from indikrig.jobs.cluster import chosen_cluster

SIDE, REALIZATIONS = 3072, 16
MODEL = core.Model.parse("0.2 nug + 0.8 sph(1500, 750, azimuth=160)")


def simulate(side: int) -> int:
    """A checksum of the realizations, whatever the pieces in which they come."""
    random = np.random.default_rng(0)
    samples = core.Samples(random.uniform(0, 10_000, (500, 2)), random.normal(size=500))
    grid = core.Grid.covering(0, 0, 10_000, 10_000, 10_000 / side)
    simulation = core.simulate_gaussian(samples, grid, MODEL, ensemble=core.Ensemble(REALIZATIONS))
    checksum = 0
    for part in simulation.parts():
        checksum = zlib.crc32(part.values.data, checksum)
    return checksum


def main() -> None:
    os.environ.update(INDIKRIG_MEMORY_MB="1024", INDIKRIG_THREADS="1")
    simulate(64)
    start = time.process_time()
    local = simulate(SIDE)
    print(f"Without Dask: {time.process_time() - start:.1f} s")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        client.run(simulate, 64)
        os.environ["INDIKRIG_SCHEDULER"] = cluster.scheduler_address
        start, before = time.process_time(), client.run(time.process_time)
        with chosen_cluster():
            there = simulate(SIDE)
        here, after = time.process_time() - start, client.run(time.process_time)
    workers = " and ".join(f"{after[worker] - before[worker]:.1f} s" for worker in after)
    print(f"The workers: {workers}")
    print(f"Client and scheduler: {here:.1f} s for {4e-9 * REALIZATIONS * SIDE**2:.2f} GB")
    if there != local:
        raise SystemExit("The cluster's realizations differ.")


if __name__ == "__main__":
    main()
