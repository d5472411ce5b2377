"""Proportions, class jumps, variograms and time of direct and cokriged indicator simulation.

An unconditional Gaussian case: sph(20), five thresholds, 16 neighbours.

    python benchmarks/cokriged_simulation.py [side] [realizations]
"""

import sys
import time

import checkout  # noqa: F401
import numpy as np
from scipy.special import ndtri

from indikrig.core.bigaussian import model_variograms
from indikrig.core.distributions import Histogram
from indikrig.core.grid import Grid
from indikrig.core.models import Coregionalization, IndicatorModel, JointIndicatorModel, Model
from indikrig.core.models.joint_indicator import system_members
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_gaussian, simulate_indicators
from indikrig.core.variograms.coregionalization import goulard_voltz

SHARES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
THRESHOLDS = ndtri(SHARES)
GAUSSIAN = Model.parse("sph(20)")
LAGS = np.column_stack([np.arange(1.0, 31), np.zeros(30)])
EXACT = model_variograms(GAUSSIAN, SHARES, LAGS)


def linear_model(members: list[int]) -> Coregionalization:
    basis = Model.parse("nug + exp(3) + exp(10) + sph(20)").structures
    values = EXACT[members][:, members].transpose(2, 0, 1)
    return Coregionalization(basis, goulard_voltz(basis, LAGS, values, 1 / LAGS[:, 0]))


def models() -> dict:
    direct = [linear_model([k]).direct(0) for k in range(len(SHARES))]
    found: dict = {"Gaussian": GAUSSIAN, "direct": IndicatorModel(THRESHOLDS, SHARES, direct)}
    for scheme in ("adjacent", "full"):
        linear = tuple(linear_model(each) for each in system_members(scheme, len(SHARES)))
        found[f"{scheme}, bi-Gaussian"] = JointIndicatorModel(
            scheme, THRESHOLDS, SHARES, gaussian=(GAUSSIAN,)
        )
        found[f"{scheme}, LMC"] = JointIndicatorModel(scheme, THRESHOLDS, SHARES, linear)
    return found


def simulate(model, side: int, count: int) -> np.ndarray:
    grid, settings = Grid.covering(0, 0, side, side, 1), (Neighbourhood(16), Ensemble(count, 1))
    if isinstance(model, Model):
        return simulate_gaussian(None, grid, model, *settings).stack()
    levels = np.linspace(0, 1, 101)
    histogram = Histogram(ndtri(levels.clip(1e-4, 1 - 1e-4)), levels)
    return simulate_indicators(None, grid, model, *settings, histogram=histogram).stack()


def main(side: int = 64, count: int = 1000) -> None:
    print("method: shares of the classes | jumps of 3 or more | worst variogram error | s, CPU s")
    for name, model in models().items():
        simulate(model, 4, 1)
        start = time.perf_counter(), time.process_time()
        fields = simulate(model, side, count)
        seconds = time.perf_counter() - start[0], time.process_time() - start[1]
        classes = np.searchsorted(THRESHOLDS, fields).astype(np.int8)
        shares = np.bincount(classes.ravel()) / classes.size
        jumps = np.mean([(np.abs(np.diff(classes, axis=axis)) >= 3).mean() for axis in (1, 2)])
        errors = []
        for k, share in enumerate(SHARES):
            below = classes <= k
            found = [(below[..., h:] != below[..., :-h]).mean() / 2 for h in range(1, 21)]
            errors.append(np.abs(found - EXACT[k, k, :20]).mean() / (share * (1 - share)))
        print(
            f"{name:22} {shares.round(3)} | {jumps:.2%} | {max(errors):.1%} |", np.round(seconds, 3)
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
