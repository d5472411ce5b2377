"""Times each workload beside its peers, and prints a Markdown table. `benchmarks/run` starts it."""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from .measure import measure
from .workloads import REALIZATIONS, WORKLOADS, Workload

HERE = Path(__file__).parent
HEADER = (
    "| Workload | All threads | One thread | Peak memory | `qgis_process` | Peers | Accuracy |\n"
    "|---|---|---|---|---|---|---|"
)


def peer_seconds(peer: str, *arguments: object) -> float:
    program = [os.environ["PEERS_PYTHON"], HERE / "other_peers.py"]
    if peer == "gstat":
        program = ["Rscript", HERE / "gstat.R"]
    printed = subprocess.check_output([*program, *map(str, arguments)], text=True)
    return float(printed.split()[-1])


def whole_job_seconds(workload: Workload, folder: Path, cell_size: float) -> float:
    """From starting qgis_process to the finished file."""
    table = np.loadtxt(folder / "samples.csv", delimiter=",", skiprows=1).tolist()
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [x, y]},
            "properties": {"value": value},
        }
        for x, y, value in table
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32631"}}
    layer = folder / "samples.geojson"
    layer.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    parameters = {"INPUT": layer, "FIELD": "value", **workload.parameters}
    if "variogram" in workload.algorithm:
        parameters["OUTPUT_TABLE"] = folder / "result.csv"
    else:
        parameters["OUTPUT"], parameters["CELL_SIZE"] = folder / "result.tif", cell_size
        parameters["EXTENT"] = "0.5,260.5,0.5,300.5"
    command = [os.environ["QGIS_PROCESS"], "run", f"indikrig:{workload.algorithm}", "--"]
    command += [f"{name}={value}" for name, value in parameters.items()]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONPATH": ""})
    if done.returncode:
        sys.exit(done.stderr.decode())
    return time.perf_counter() - start


def run_workload(name: str, folder: Path, quick: bool) -> bool:
    workload = WORKLOADS[name]
    samples, cell_size = workload.samples(folder), workload.cell_size * (4 if quick else 1)
    table = np.column_stack([samples.coordinates, samples.values])
    np.savetxt(folder / "samples.csv", table, delimiter=",", header="x,y,value", comments="")
    arguments = (folder, name, cell_size, REALIZATIONS)
    peers = {peer: peer_seconds(peer, *arguments) for peer in workload.targets}
    # In a process of its own, whose peak memory is this workload's alone.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        ours = pool.apply(measure, (name, folder, cell_size))

    ratios, reached = [], True
    for peer, seconds in peers.items():
        missed = not quick and seconds / ours.seconds < workload.targets[peer]
        remark = f", short of {workload.targets[peer]}x" * missed
        ratios.append(f"{peer} {seconds:.3g} s: **{seconds / ours.seconds:.0f}x**{remark}")
        reached &= not missed
    accurate = ours.error <= workload.limit
    cells = [
        name,
        f"{ours.seconds:.2g} s",
        f"{ours.one_thread:.2g} s",
        f"{ours.megabytes:.0f} MB",
        f"{whole_job_seconds(workload, folder, cell_size):.1f} s",
        "; ".join(ratios),
        f"{ours.error:.2g} ({workload.error_name}; limit {workload.limit:g})"
        + " FAILED" * (not accurate),
    ]
    print("| " + " | ".join(cells) + " |", flush=True)
    return reached and accurate


def main() -> int:
    parser = argparse.ArgumentParser("benchmarks/run")
    parser.add_argument("--quick", action="store_true", help="a sixteenth of the cells")
    parser.add_argument("workloads", nargs="*", help=", ".join(WORKLOADS))
    options = parser.parse_args()
    if unknown := set(options.workloads) - set(WORKLOADS):
        parser.error(f"there is no workload {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as temporary:
        subprocess.run(["Rscript", HERE / "gstat.R", temporary, "data"], check=True)
        print(HEADER)
        names = options.workloads or WORKLOADS
        passed = [run_workload(name, Path(temporary), options.quick) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
