"""How often P10 to P90 of the area above a limit holds the truth, on fully known fields."""

from __future__ import annotations

import numpy as np
from surveys import SHARED

from indikrig.core import Grid, Samples
from indikrig.core.automatic import AutomaticMap, simulate
from indikrig.core.simulation import Ensemble


def fields() -> dict[str, np.ndarray]:
    walker = np.loadtxt(SHARED / "data/walker_exhaustive.csv", delimiter=",", skiprows=1)
    images = np.empty((2, 300, 260))
    images[:, walker[:, 1].astype(int) - 1, walker[:, 0].astype(int) - 1] = walker[:, 2:].T
    pixels = np.loadtxt(SHARED / "data/satellite_temperatures.csv.gz", delimiter=",", skiprows=1)
    column, row = (np.unique(axis, return_inverse=True)[1] for axis in pixels[:, :2].T)
    satellite = np.full((row.max() + 1, column.max() + 1), np.nan)
    satellite[row, column] = pixels[:, 2]
    return {
        "Walker Lake V": images[0, ::4, ::4],
        "Walker Lake U": images[1, ::4, ::4],
        "GSLIB's true.dat": np.loadtxt(SHARED / "data/true.dat", skiprows=4)[:, 0].reshape(50, 50),
        "Satellite, whole": satellite[::6, ::6],
        "Satellite, 60 km": satellite[100:160, 200:260],
    }


def ranks(field: np.ndarray, seed: int) -> np.ndarray:
    """For a random survey and three limits: the share of realizations below the true area."""
    random = np.random.default_rng(seed)
    rows, columns = field.shape
    grid = Grid(0, rows, 1, 1, columns, rows, mask=np.isfinite(field))
    cells = random.choice(grid.active_cells(), random.integers(40, 161), replace=False)
    fitted = AutomaticMap().fit(Samples(grid.centres(cells), field.flat[cells]))
    realizations = simulate(fitted, grid, Ensemble(100, seed)).stack()
    limits = np.nanquantile(field, [0.5, 0.75, 0.9]) + 1e-4
    return np.array(
        [np.mean((realizations > each).sum(axis=(1, 2)) < (field > each).sum()) for each in limits]
    )


def main(count: int = 40) -> bool:
    print("| Field | Surveys | Held | At the median | At P75 | At P90 | Truth too low, too high |")
    held = []
    for k, (name, field) in enumerate(fields().items()):
        found = np.array([ranks(field, 1000 * k + seed) for seed in range(count)])
        held.append((found > 0.1) & (found <= 0.9))
        shares = " | ".join(f"{each:.0%}" for each in (held[-1].mean(), *held[-1].mean(axis=0)))
        sides = f"{np.mean(found <= 0.1):.0%}, {np.mean(found > 0.9):.0%}"
        print(f"| {name} | {count} | {shares} | {sides} |", flush=True)
    print(f"| All | {count * len(held)} | {np.mean(held):.1%} |")
    return 0.75 <= np.mean(held) <= 0.87 and min(each.mean() for each in held) >= 0.7
