"""Kriging round barriers on synthetic sites: its accuracy and its cost, beside plain kriging.

    python benchmarks/barriers.py [accuracy] [spde] [speed] [picture]

It fails if a target is missed. `picture` draws the manual's figures.
"""

import sys
import time
from pathlib import Path

import barrier_cases as cases
import checkout  # noqa: F401
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import splu
from speed.measure import peak_megabytes

from indikrig.core import Grid, Neighbourhood, Samples
from indikrig.core.boundaries.barred import Barred
from indikrig.core.boundaries.barriers import Barriers
from indikrig.core.boundaries.zones import Zoned, Zones
from indikrig.core.methods.kriging import KrigingMethod
from indikrig.core.threads import memory_budget

NOISE, SEEDS = 0.05, 3
SITES = ("horseshoe", "lake", "fault", "maze", "short_walls")
MOST_ERROR, MOST_TIME = 0.25, 25


def measured(case, barriers, count, seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (5 * count, 2))
    points = points[~barriers.enclose(points)][:count]
    return Samples(points, case.truth(points) + random.normal(0, NOISE, count))


def accuracy():
    print("site, plain RMSE, RMSE with barriers, ratio, within 90% intervals, least variance")
    met = True
    for name in SITES:
        case = getattr(cases, name)()
        barriers, rows = Barriers(case.lines, case.rings), []
        for seed in range(SEEDS):
            samples = measured(case, barriers, 300, seed)
            hidden = measured(case, barriers, 1500, 100 + seed)
            plain, found = (
                method.fit(samples).at(hidden.coordinates)
                for method in (KrigingMethod(), Barred(KrigingMethod(), barriers))
            )
            truth = case.truth(hidden.coordinates)
            known = np.isfinite(found.mean())
            errors = [(each.mean() - truth)[known] for each in (plain, found)]
            covered = (np.abs(found.mean() - hidden.values) < 1.645 * found.variance() ** 0.5)[
                known
            ]
            rows.append(
                [*np.mean(np.square(errors), axis=1), covered.mean(), np.nanmin(found.variance())]
            )
        before, after = np.sqrt(np.mean(rows, axis=0)[:2])
        coverage, least = np.mean(rows, axis=0)[2], np.min(rows, axis=0)[3]
        print(
            f"{name}, {before:.3f}, {after:.3f}, {after / before:.2f}, {coverage:.1%}, {least:.2g}"
        )
        met &= least >= 0 and (name == "short_walls" or after <= MOST_ERROR * before)
    return met


def spde():
    """Fields of the SPDE model with reflecting walls, which that model predicts best of all."""
    print("site, RMSE: plain, with barriers, the true SPDE model; within 90% intervals")
    grid = Grid.covering(-10, -10, 110, 110, 0.75)
    centres, numbers = grid.centres(), np.arange(grid.size).reshape(grid.shape)
    first = np.append(numbers[:-1], numbers[:, :-1])
    second = np.append(numbers[1:], numbers[:, 1:])
    for name in SITES:
        case = getattr(cases, name)()
        barriers, rows = Barriers(case.lines, case.rings), []
        random = np.random.default_rng(0)
        is_open = np.isfinite(barriers.distances(centres[first], centres[second, None], 0.0))[:, 0]
        links = sparse.coo_matrix((is_open * 1.0, (first, second)), (grid.size,) * 2)
        kappa = np.sqrt(8) * grid.cell_width / 40  # for a range of 40
        solver = splu((laplacian(links + links.T) + kappa**2 * sparse.eye(grid.size)).tocsc())
        scale = kappa * np.sqrt(4 * np.pi)
        wet = np.flatnonzero((np.abs(centres - 50) < 50).all(axis=1) & ~barriers.enclose(centres))
        for _ in range(SEEDS):
            field = scale * solver.solve(random.normal(size=grid.size))
            field += random.normal(0, NOISE, grid.size)
            known, hidden = np.split(random.choice(wet, 1800, replace=False), [300])
            units = np.zeros((grid.size, len(known)))
            units[known, np.arange(len(known))] = scale**2
            covariances = solver.solve(solver.solve(units))
            dual = np.linalg.solve(covariances[known] + NOISE**2 * np.eye(len(known)), field[known])
            samples, truth = Samples(centres[known], field[known]), field[hidden]
            plain, found = (
                method.fit(samples).at(centres[hidden])
                for method in (KrigingMethod(), Barred(KrigingMethod(), barriers))
            )
            errors = np.array([plain.mean(), found.mean(), covariances[hidden] @ dual]) - truth
            reached = np.isfinite(errors[1])
            covered = np.abs(errors[1]) < 1.645 * np.sqrt(found.variance())
            rows.append([*np.mean(errors[:, reached] ** 2, axis=1), covered[reached].mean()])
        *squares, coverage = np.mean(rows, axis=0)
        print(name, *(f"{each:.3f}" for each in np.sqrt(squares)), f"{coverage:.1%}", sep=", ")
    return True


def speed():
    """10,000 vertices, 1,000 samples and a million cells, from the vertices to the variances."""
    sites = {"maze": cases.maze(10_002), "5,000 short walls": cases.short_walls(5000, 0.8)}
    fault = cases.fault()
    y = np.linspace(-50, 150, 10_000)
    sites["fault"] = cases.Case([np.column_stack([50 + 12 * np.sin(y / 20), y])], [], fault.truth)
    print("site, search, plain seconds, with barriers, ratio, ratio of CPU time, peak MB")
    met = True
    for name, case in sites.items():
        samples = measured(case, Barriers(case.lines[:1]), 1000, 0)
        for smooth in (False, True):
            method = KrigingMethod(neighbourhood=Neighbourhood(smooth=smooth))
            Barred(method, Barriers(fault.lines)).fit(samples).at(Grid.covering(45, 45, 55, 55, 2))
            plain = min(timed(method, samples, None) for _ in range(2))
            barred = timed(method, samples, case)
            ratio, megabytes = np.divide(barred, plain), peak_megabytes()
            print(
                f"{name}, {'smooth' if smooth else 'nearest'}, {plain[0]:.2f}, {barred[0]:.1f}, "
                f"{ratio[0]:.1f}, {ratio[1]:.1f}, {megabytes:.0f}",
                flush=True,
            )
            met &= ratio[0] <= MOST_TIME and megabytes * 2**20 <= memory_budget()
    return met


def timed(method, samples, case):
    start = time.perf_counter(), time.process_time()
    if case is not None:
        method = Barred(method, Barriers(case.lines, case.rings))
    method.fit(samples).at(Grid.covering(0, 0, 100, 100, 0.1)).variance()
    return time.perf_counter() - start[0], time.process_time() - start[1]


def picture():
    import matplotlib.pyplot as plt

    lake, fault = cases.lake(), cases.fault()
    shore, line = Barriers(lake.lines, lake.rings), fault.lines[0]
    sides = Zones(
        ["west", "east"], lambda p: (p[:, 0] > np.interp(p[:, 1], line[:, 1], line[:, 0])) + 0
    )
    plain = KrigingMethod(neighbourhood=Neighbourhood(smooth=True))
    figures = {
        "barriers": (lake, Barred(plain, shore), "With barriers", (20, 80), lake.rings[1]),
        "zones": (fault, Zoned(plain, sides), "With zones", (0, 100), line),
    }
    for name, (case, method, title, (south, north), outline) in figures.items():
        walls, grid = Barriers(case.lines, case.rings), Grid.covering(0, south, 100, north, 0.25)
        samples = measured(case, walls, 100, 0)
        dry = np.where(walls.enclose(grid.centres()), np.nan, 0).reshape(grid.shape)
        maps = {"Truth (synthetic)": case.truth(grid.centres()).reshape(grid.shape)}
        for label, each in (("Plain kriging", plain), (title, method)):
            maps[label] = each.fit(samples).at(grid).mean()
        size = (9, 0.45 + 0.029 * (north - south))
        figure, panels = plt.subplots(1, 3, figsize=size, layout="constrained")
        low, high = np.nanquantile(maps["Truth (synthetic)"] + dry, [0, 1])
        for axes, (label, values) in zip(panels, maps.items()):
            axes.imshow(values + dry, extent=(0, 100, south, north), vmin=low, vmax=high)
            axes.plot(*outline.T, color="black", linewidth=0.7)
            axes.scatter(*samples.coordinates.T, s=4, color="white", linewidths=0)
            axes.set(title=label, xlim=(0, 100), ylim=(south, north), xticks=[], yticks=[])
        figure.savefig(Path(__file__).parents[1] / "docs" / "images" / f"{name}.png", dpi=100)
    return True


if __name__ == "__main__":
    steps = {"accuracy": accuracy, "spde": spde, "speed": speed, "picture": picture}
    sys.exit(not all([steps[name]() for name in sys.argv[1:] or ["accuracy", "spde", "speed"]]))  # noqa: C419
