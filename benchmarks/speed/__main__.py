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
from dataclasses import replace
from pathlib import Path

import numpy as np

from .measure import computation_seconds, measure
from .workloads import REALIZATIONS, WORKLOADS, Workload, walker

HERE = Path(__file__).parent
SHARED = Path(os.environ.get("INDIKRIG_SHARED", HERE.resolve().parents[2] / "shared"))
AUTOMATIC = ("gstat", "gpboost", "scale", "surveys", "covariates", "satellite")
HEADER = (
    "| Workload | All threads | One thread | Peak memory | `qgis_process` | Peers | Accuracy |\n"
    "|---|---|---|---|---|---|---|"
)


def peer_seconds(peer: str, folder: Path, name: str, cell_size: float) -> float:
    """A smooth workload that follows its nearest one shares that one's run, and its result."""
    record, case = folder / f"{peer}.json", [name.removeprefix("smooth-"), cell_size]
    if record.exists() and (last := json.loads(record.read_text()))[:2] == case:
        return last[2]
    program = [os.environ["PEERS_PYTHON"], HERE / "other_peers.py"]
    if peer == "gstat":
        program = ["Rscript", HERE / "gstat.R"]
    command = [*program, *map(str, (folder, *case, REALIZATIONS))]
    seconds = float(subprocess.check_output(command, text=True).split()[-1])
    record.write_text(json.dumps([*case, seconds]))
    return seconds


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
    return process_seconds(f"indikrig:{workload.algorithm}", parameters)


def process_seconds(algorithm: str, parameters: dict[str, object]) -> float:
    command = [os.environ["QGIS_PROCESS"], "run", algorithm, "--"]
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


def run_start(folder: Path) -> bool:
    """A small job through qgis_process, beside a native algorithm that does nothing."""
    workload = replace(WORKLOADS["kriging"], samples=walker)
    prepare(workload, folder, False)
    ours = min(whole_job_seconds(workload, folder, 3) for _ in range(4))
    idle = min(process_seconds("native:raisewarning", {"MESSAGE": "x"}) for _ in range(4))
    print(f"A small job through qgis_process: {ours:.2f} s, **{ours - idle:.2f} s** more than idle")
    return ours - idle <= 1


def run_scale(folder: Path, quick: bool, parts: list[str]) -> bool:
    computations = []
    whole = ("indicator-simulation", "gaussian-simulation", "kriging", "smooth-kriging")
    for name in whole if not parts or "whole_jobs" in parts else ():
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
    return subprocess.run([*command, *parts]).returncode == 0


def run_workload(name: str, folder: Path, quick: bool) -> bool:
    workload = WORKLOADS[name]
    cell_size = prepare(workload, folder, quick)
    peers = {peer: peer_seconds(peer, folder, name, cell_size) for peer in workload.targets}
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


def run_part(name: str, parts: list[str], folder: Path, quick: bool) -> bool:
    if name in WORKLOADS:
        return run_workload(name, folder, quick)
    print(flush=True)
    if name == "start":
        return run_start(folder)
    if name == "scale":
        return run_scale(folder, quick, parts)
    if name != "limits" and not SHARED.is_dir():
        print(f"{name}: not measured, since its data are not in {SHARED}")
        return False
    commands = {
        "limits": [sys.executable, "-m", "speed.limits"],
        "automatic": [HERE.parent / "automatic" / "run", *(parts or AUTOMATIC)],
        "site": [os.environ["QGIS_PYTHON"], HERE.parent / "site_assessment.py"],
    }
    return subprocess.run(commands[name]).returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser("benchmarks/run")
    parser.add_argument("--quick", action="store_true", help="a sixteenth of the cells")
    parser.add_argument("--avx2", action="store_true", help="without 512-bit instructions")
    known = [*WORKLOADS, "start", "limits", "scale", "automatic", "site"]
    parser.add_argument("names", nargs="*", help=", ".join(known) + "; or as scale:threads,memory")
    options = parser.parse_args()
    chosen = [each.partition(":")[::2] for each in options.names or known]
    if unknown := {name for name, _ in chosen} - set(known):
        parser.error(f"there is no workload {', '.join(unknown)}")
    if options.avx2:
        os.environ.update(NUMBA_CPU_NAME="x86-64-v3", NUMBA_CPU_FEATURES="")
    with tempfile.TemporaryDirectory() as temporary:
        subprocess.run(["Rscript", HERE / "gstat.R", temporary, "data"], check=True)
        if any(name in WORKLOADS for name, _ in chosen):
            print(HEADER)
        missed = [
            name
            for name, parts in sorted(chosen, key=lambda each: known.index(each[0]))
            if not run_part(name, parts.replace(",", " ").split(), Path(temporary), options.quick)
        ]
    if missed:
        print(f"\nMISSED: {', '.join(missed)}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
