"""How near the hot loops come to this processor's limits, on one thread, and their instructions."""

from __future__ import annotations

import os
import re
import tempfile
import time
import timeit

# numba can show the assembly only of what it has just compiled.
_cache = tempfile.TemporaryDirectory()
os.environ.update(INDIKRIG_THREADS="1", INDIKRIG_CACHE=_cache.name)

import numpy as np  # noqa: E402

from indikrig import core  # noqa: E402
from indikrig.core.compiled import lean_kernel  # noqa: E402
from indikrig.core.lanes import LANES, aligned, load, store  # noqa: E402
from indikrig.core.search.patches import PatchSearch  # noqa: E402
from indikrig.core.simulation import gaussian, indicator  # noqa: E402
from indikrig.core.solver import patch_estimates, weights  # noqa: E402

from .workloads import INDICATORS, SMOOTH, M, grid_of  # noqa: E402

NEIGHBOURS, REALIZATION_LANES = 24, 112
# Per system: the factor with its right-hand side, the back substitution, and 8 for each covariance.
SOLVER_OPERATIONS = 25**3 // 6 + 24**2 // 2 + 8 * 300
# Per cell and patch: 8 for each covariance, two sums, and the variance from the nearest members.
PATCH_OPERATIONS = 10 * 128 + 60**2 // 2


@lean_kernel
def _multiply_add(room, turns):
    a, b, c, d = load(room, (0,)), load(room, (1,)), load(room, (2,)), load(room, (3,))
    e, f, g, h = load(room, (4,)), load(room, (5,)), load(room, (6,)), load(room, (7,))
    for _ in range(turns):
        a, b, c, d = a * 0.5 + 1.0, b * 0.5 + 1.0, c * 0.5 + 1.0, d * 0.5 + 1.0
        e, f, g, h = e * 0.5 + 1.0, f * 0.5 + 1.0, g * 0.5 + 1.0, h * 0.5 + 1.0
    store(room, (0,), a + b + c + d + e + f + g + h)


@lean_kernel
def _stream(data, turns):
    a = b = load(data, (0,))
    for _ in range(turns):
        for i in range(0, len(data), 2):
            a, b = a + load(data, (i,)), b + load(data, (i + 1,))
    store(data, (0,), a + b)


def best(function) -> float:
    return min(timeit.repeat(function, number=1, repeat=5))


def seconds_in(module, name: str, job) -> tuple[float, str]:
    """The time that a job spends in one kernel, and that kernel's vector instructions."""
    compiled, spent = getattr(module, name), []

    def timed(*arguments):
        start = time.perf_counter()
        compiled(*arguments)
        spent[-1] += time.perf_counter() - start

    setattr(module, name, timed)
    for _ in range(5):
        spent.append(0.0)
        job()
    setattr(module, name, compiled)
    assembly = compiled.inspect_asm(compiled.signatures[0])
    kinds = re.findall(r"\tv(?:add|sub|mul|sqrt|f\w*m\w+?)([ps])[sd]\t", assembly)
    widest = max(re.findall(r"%([xyz]mm)", assembly), default="no x86 registers")
    return min(spent), f"{kinds.count('p')} of {len(kinds)}, {widest}"


def main() -> None:
    room, near = aligned((8,), np.float32, True), aligned((2**17,), np.float32, True)
    near[:] = 1
    peak = 8 * LANES * 10**7 / best(lambda: _multiply_add(room, 10**7))
    bandwidth = 100 * near.nbytes / best(lambda: _stream(near, 100))
    print(f"Limits: {peak / 1e9:.0f} G operations/s, {bandwidth / 1e9:.0f} GB/s from 8 MB of data")

    grid, histogram = grid_of(1), core.Histogram([0, 1000], [0, 1])
    model = core.Model.parse(M)

    def classes():
        core.simulate_indicators(None, grid, INDICATORS, histogram=histogram).stack()

    def scores():
        core.simulate_gaussian(None, grid, model).stack()

    random, fine = np.random.default_rng(0), grid_of(0.5)
    samples = core.Samples(random.uniform(0, [260, 300], (5000, 2)), random.normal(size=5000))
    pairs = len(PatchSearch(samples.coordinates, SMOOTH, [model]).cover(fine.centres()).targets)

    def patches():
        core.krige(samples, fine, model, SMOOTH)

    terms = grid.size * NEIGHBOURS * REALIZATION_LANES
    loops = [
        ("Solver", weights, "_solve_batches", classes, 9 * grid.size * SOLVER_OPERATIONS, peak),
        ("Smooth search", patch_estimates, "_evaluate", patches, pairs * PATCH_OPERATIONS, peak),
        ("Indicator draw", indicator, "draw_direct", classes, 9 * 2 * terms, peak),
        ("Gaussian draw", gaussian, "_draw_scores", scores, 4 * terms, bandwidth),
    ]
    print("| Loop | Rate | Of the limit | Vector arithmetic instructions |\n|---|---|---|---|")
    for label, module, name, job, work, limit in loops:
        seconds, instructions = seconds_in(module, name, job)
        rate = f"{work / seconds / 1e9:.0f} {'G operations/s' if limit == peak else 'GB/s'}"
        print(f"| {label} | {rate} | {work / seconds / limit:.0%} | {instructions} |")


if __name__ == "__main__":
    main()
