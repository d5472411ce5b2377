"""Babak's (2008) examples of cosimulation at full size, and what the methods cost.

python benchmarks/cosimulation.py {inflation,global,local,cost}
"""

from __future__ import annotations

import argparse
import time
import warnings
from typing import Any, Callable

import checkout  # noqa: F401
import numpy as np

from indikrig.core.grid import Grid
from indikrig.core.models import Model
from indikrig.core.multivariate import CorrelatedResiduals, Variable
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_gaussian
from indikrig.core.simulation.collocated import Collocated
from indikrig.core.variograms import grid_variograms

GRID = Grid.covering(0, 0, 256, 256, 1)
MODELS = Model.parse_several(
    "0.1 sph(16) + 0.9 gau(32) | 0.5 exp(20) + 0.5 sph(40) | 0.3 exp(5) + 0.7 sph(12)"
    " | 0.9 sph(16) + 0.1 gau(32) | 0.5 sph(16) + 0.5 gau(32)"
)
SMOOTH, ROUGH = MODELS[0], MODELS[3]
TARGETS = np.array(
    [
        [1, 0.7, -0.2, 0.4, 0.4],
        [0.7, 1, -0.5, 0.2, -0.2],
        [-0.2, -0.5, 1, -0.01, 0.15],
        [0.4, 0.2, -0.01, 1, 0.3],
        [0.4, -0.2, 0.15, 0.3, 1],
    ]
)


def variance_inflation(count: int) -> None:
    """Section 5.4.1: each realization has a secondary field of its own."""
    search = Neighbourhood(12, radius=32)
    fields = simulate_gaussian(None, GRID, SMOOTH, search, Ensemble(count, 1000)).stack()
    for intrinsic in (False, True):
        found = []
        for seed, field in enumerate(fields):
            secondary = Collocated(field, np.empty(0), 0.5, intrinsic)
            one = Ensemble(1, seed)
            made = simulate_gaussian(None, GRID, ROUGH, search, one, secondary=secondary).stack()
            found.append([made.var(), np.corrcoef(made.ravel(), field.ravel())[0, 1]])
        variance, correlation = np.mean(found, axis=0)
        print(f"5.4.1 {intrinsic=}: variance {variance:.3f}, correlation {correlation:.3f}")


def correlated_residuals(count: int, local: bool = False) -> None:
    """Sections 6.3.1 and 6.3.2."""
    cases = [([SMOOTH, ROUGH], np.array([[1, 0.5], [0.5, 1]]))]
    cases += [(list(MODELS[:size]), TARGETS[:size, :size]) for size in (3, 4, 5)]
    lags = np.column_stack([np.arange(1, 41), np.zeros(40)])
    for models, target in cases:
        started = time.perf_counter()
        ensemble, variables = Ensemble(count, 1), [Variable()] * len(models)
        joint = CorrelatedResiduals(variables, models, target, GRID, ensemble=ensemble, local=local)
        seconds = time.perf_counter() - started
        stack = joint.stack()
        by_realization = stack.reshape(len(models), count, -1).swapaxes(0, 1)
        reached = np.mean([np.corrcoef(each) for each in by_realization], axis=0)
        errors = [
            np.abs(grid_variograms(each, (0, 1), 40).mean(axis=0) - model.variogram(lags)).max()
            for each, model in zip(stack, models)
        ]
        print(
            f"{len(models)} variables, {local=}: correction {seconds:.1f} s, worst correlation "
            f"error {np.abs(reached - target).max():.4f}, worst variogram error {max(errors):.3f}"
        )
        found: Any = joint.correction
        if local:
            met = np.abs(found.reached - target).max(axis=(1, 2)) < 0.01
            print(f"    cells within 0.01 of every target: {met.mean():.1%}")
        else:
            b = found.b[np.triu_indices(len(models), 1)].round(3)
            print(f"    b {b}, smallest eigenvalue {found.smallest_eigenvalue:.4f}")


def cost(count: int) -> None:
    grid = Grid.covering(0, 0, 520, 600, 1)
    field = simulate_gaussian(None, grid, SMOOTH, ensemble=Ensemble(1)).stack()[0]
    kinds = {
        "plain": None,
        "intrinsic": Collocated(field, np.empty(0), 0.5),
        "collocated": Collocated(field, np.empty(0), 0.5, intrinsic=False),
    }
    seconds: dict[str, list[float]] = {name: [] for name in kinds}
    for _ in range(7):
        for name, secondary in kinds.items():
            started = time.process_time()
            ensemble = Ensemble(count)
            simulate_gaussian(None, grid, ROUGH, ensemble=ensemble, secondary=secondary).stack()
            seconds[name].append(time.process_time() - started)
    for name, times in seconds.items():
        print(f"{name}: {min(times):.3f} s, {min(times) / min(seconds['plain']):.2f} times plain")


def main() -> None:
    studies: dict[str, Callable[[int], None]] = {
        "inflation": variance_inflation,
        "global": correlated_residuals,
        "local": lambda count: correlated_residuals(count, local=True),
        "cost": cost,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--realizations", type=int, default=100)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    studies[arguments.study](arguments.realizations)


if __name__ == "__main__":
    main()
