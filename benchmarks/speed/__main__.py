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

from .measure import computation_seconds, measure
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


def job_parameters(workload: Workload, folder: Path, cell_size: float) -> dict[str, object]:
    """Those of the workload's algorithm but for its output, with the samples as a layer."""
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
    layer = folder / f"{workload.algorithm}.geojson"
    layer.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    grid = {"CELL_SIZE": cell_size, "EXTENT": "0.5,260.5,0.5,300.5"}
    parameters = {"INPUT": str(layer), "FIELD": "value", **workload.parameters}
    return parameters if "variogram" in workload.algorithm else {**parameters, **grid}


def whole_job_seconds(workload: Workload, folder: Path, cell_size: float) -> float:
    """From starting qgis_process to the finished file."""
    parameters = job_parameters(workload, folder, cell_size)
    if "variogram" in workload.algorithm:
        parameters["OUTPUT_TABLE"] = folder / "result.csv"
    else:
        parameters["OUTPUT"] = folder / "result.tif"
    command = [os.environ["QGIS_PROCESS"], "run", f"indikrig:{workload.algorithm}", "--"]
    command += [f"{name}={value}" for name, value in parameters.items()]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONPATH": ""})
    if done.returncode:
        sys.exit(done.stderr.decode())
    return time.perf_counter() - start


def prepare(workload: Workload, folder: Path, quick: bool) -> float:
    """Write the workload's samples, and return its cell size."""
    samples = workload.samples(folder)
    table = np.column_stack([samples.coordinates, samples.values])
    np.savetxt(folder / "samples.csv", table, delimiter=",", header="x,y,value", comments="")
    return workload.cell_size * (4 if quick else 1)


def run_scale(folder: Path, quick: bool) -> bool:
    computations = []
    for name in ("indicator-simulation", "gaussian-simulation"):
        workload = WORKLOADS[name]
        cell_size = prepare(workload, folder, quick)
        computations.append(
            {
                "name": name,
                "algorithm": workload.algorithm,
                "parameters": job_parameters(workload, folder, cell_size),
                "seconds": computation_seconds(name, folder, cell_size),
            }
        )
    (folder / "computations.json").write_text(json.dumps(computations))
    command = [os.environ["QGIS_PYTHON"], "-m", "speed.scale", folder, "16" if quick else "1"]
    return subprocess.run(command).returncode == 0


def run_workload(name: str, folder: Path, quick: bool) -> bool:
    workload = WORKLOADS[name]
    cell_size = prepare(workload, folder, quick)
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
        f"{ours.one_thread:.2g} s ({ours.one_thread / ours.seconds:.1f}x)",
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
    known = [*WORKLOADS, "limits", "scale"]
    parser.add_argument("workloads", nargs="*", help=", ".join(known))
    options = parser.parse_args()
    if unknown := set(options.workloads) - set(known):
        parser.error(f"there is no workload {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as temporary:
        subprocess.run(["Rscript", HERE / "gstat.R", temporary, "data"], check=True)
        chosen = options.workloads or known
        if names := [name for name in chosen if name in WORKLOADS]:
            print(HEADER)
        passed = [run_workload(name, Path(temporary), options.quick) for name in names]
        if "limits" in chosen:
            print(flush=True)
            subprocess.run([sys.executable, "-m", "speed.limits"], check=True)
        if "scale" in chosen:
            print(flush=True)
            passed.append(run_scale(Path(temporary), options.quick))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
