"""Areas, tonnage curves and sampling designs against the exhaustive truth of Walker Lake.

python benchmarks/decisions.py FOLDER [SURVEYS]

FOLDER holds walker.csv and walker_exhaustive.csv, and for the seeds' table meuse.csv and
meuse_area.geojson. SURVEYS (20) is the number of surveys drawn from the truth.
"""

from __future__ import annotations

import sys
import warnings
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import checkout  # noqa: F401
import numpy as np
import shapely

from indikrig import core
from indikrig.core.decisions import designs
from indikrig.core.decisions.areas import Exceedance, Interval, areas_of, score_variance
from indikrig.core.decisions.tonnage import above_cutoffs, block_faces, block_means
from indikrig.jobs.inputs import Site
from indikrig.jobs.outputs.areas import delineate
from indikrig.jobs.report.areas import ABOVE, Areas

GRID = core.Grid(0.5, 300.5, 1, 1, 260, 300)
CELLS = GRID.centres()
CUTOFFS, BLOCK = (200, 500, 800), 10
NONE = np.empty((0, 2))


def read(path: Path, x: str, y: str, field: str) -> core.Samples:
    table = np.genfromtxt(path, delimiter=",", names=True)
    return core.Samples(np.column_stack([table[x], table[y]]), table[field])


def simulate(samples: core.Samples, grid: core.Grid, seed: int) -> np.ndarray:
    samples = core.decluster(samples)
    histogram = core.Histogram.of(samples)
    model = core.fit_model(samples.with_values(core.normal_scores(samples, histogram)), sill=1.0)
    ensemble = core.Ensemble(100, seed)
    simulation = core.simulate_gaussian(
        samples, grid, model, ensemble=ensemble, histogram=histogram
    )
    return simulation.stack()


def outlined(stack: np.ndarray, grid: core.Grid, cutoff: float) -> tuple[Areas, shapely.Geometry]:
    cells = np.full(grid.rows, grid.cell_width * grid.cell_height / 1e4)
    exceedance = Exceedance(
        core.Realizations(stack).exceedance(cutoff),
        areas_of(stack > cutoff, cells),
        score_variance(stack, stack[0][np.isfinite(stack[0])]),
    )
    areas = delineate(exceedance, Site(grid, None), cells, "ha")
    return areas, shapely.union_all([patch.shape for patch in areas.having(ABOVE)])


def curves(image: np.ndarray) -> np.ndarray:
    """(2, cutoffs): the hectares of blocks above each cutoff, and their mean grade."""
    faces = [block_faces(length, BLOCK) for length in image.shape]
    size, total = above_cutoffs(*block_means(image, np.array(1e-4), faces), CUTOFFS)
    return np.array([size, total / np.where(size > 0, size, np.nan)])


def figures(stack: np.ndarray, truth: np.ndarray) -> dict[str, tuple[Interval, float]]:
    """Each figure as it is promised, and as it truly is."""
    found = {}
    blocks, true_blocks = np.array([curves(image) for image in stack]), curves(truth)
    for k, cutoff in enumerate(CUTOFFS):
        areas, marked = outlined(stack, GRID, cutoff)
        above, inside = truth.ravel() > cutoff, shapely.contains_xy(marked, *CELLS.T)
        missed = Interval(areas.missed, np.nan, np.nan)
        found[f"Area above {cutoff}"] = areas.true_area, above.sum() / 1e4
        found[f"Missed above {cutoff}"] = missed, (above & ~inside).sum() / 1e4
        for row, name in enumerate(("Blocks", "Grade")):
            outcomes = blocks[:, row, k]
            promised = Interval.of(outcomes[np.isfinite(outcomes)])
            found[f"{name} above {cutoff}"] = promised, true_blocks[row, k]
    return dict(sorted(found.items()))


def drawn(truth: np.ndarray, points: np.ndarray) -> core.Samples:
    cells = np.unique(GRID.cells_at(points))
    return core.Samples(CELLS[cells], truth.ravel()[cells])


def design(method: str, count: int, rng: np.random.Generator) -> np.ndarray:
    corners = shapely.get_coordinates(shapely.box(*GRID.bounds))
    edges, spacing = np.stack([corners[:-1], corners[1:]], axis=1), (GRID.size / count) ** 0.5
    places = designs.places_in(edges, GRID.size, count, rng)
    if method == "random":
        return rng.permutation(CELLS)[:count]
    if method == "balanced":
        return places[designs.balanced_random(places, count, NONE, rng)[0]]
    if method == "grid":
        return designs.square_grid(edges, spacing, count, NONE, rng)[0]
    points = places[designs.even_coverage(places, count - count // 10, NONE, rng)]
    pairs = designs.close_pairs(points, count // 10, spacing, lambda p: GRID.cells_at(p) >= 0, rng)
    return np.concatenate([points, pairs])


def check_figures(folder: Path, truth: np.ndarray, surveys: int) -> None:
    own = figures(simulate(read(folder / "walker.csv", "X", "Y", "V"), GRID, 1), truth)
    others = []
    for seed in range(surveys):
        samples = drawn(truth, design("random", 300, np.random.default_rng(seed)))
        others.append(figures(simulate(samples, GRID, seed), truth))
    print(f"{'':18}{'true':>8}{'mean':>8}{'P10':>8}{'P90':>8} | random surveys: bias, truth inside")
    for name, (promised, true) in own.items():
        pairs = [each[name] for each in others]
        bias = sum(p.mean for p, _ in pairs) / sum(t for _, t in pairs) - 1
        inside = np.mean([p.p10 <= t <= p.p90 for p, t in pairs])
        numbers = "".join(f"{n:8.3g}" for n in (true, promised.mean, promised.p10, promised.p90))
        print(
            f"{name:18}{numbers} | {bias:+.0%}", f"{inside:.0%}" * bool(np.isfinite(promised.p10))
        )


def check_designs(truth: np.ndarray, surveys: int) -> None:
    print("samples, design, RMSE of the kriged map (standard error), RMSE of the samples' mean")
    for count in (50, 100, 300):
        for method in ("random", "balanced", "grid", "coverage"):
            maps, means = [], []
            for seed in range(2 * surveys):
                samples = drawn(truth, design(method, count, np.random.default_rng(seed)))
                kriged = core.krige(samples, CELLS[::7], core.fit_model(samples)).estimate
                maps.append(np.sqrt(np.mean((kriged - truth.ravel()[::7]) ** 2)))
                means.append(samples.mean - truth.mean())
            error, mean = np.std(maps) / len(maps) ** 0.5, np.sqrt(np.mean(np.square(means)))
            print(f"{count:4} {method:9}{np.mean(maps):7.1f} ({error:.1f}){mean:7.1f}", flush=True)


def check_seeds(folder: Path) -> None:
    area = shapely.union_all(shapely.from_geojson((folder / "meuse_area.geojson").read_text()))
    meuse = core.Grid.covering(*area.bounds, 20)
    meuse = replace(meuse, mask=shapely.contains_xy(area, *meuse.centres().T).reshape(meuse.shape))
    cases = [("walker.csv", "X", "Y", "V", 500, GRID)]
    for field, cutoff in (("zinc", 500), ("lead", 200), ("cadmium", 2)):
        cases.append(("meuse.csv", "x", "y", field, cutoff, meuse))
    cases.append(("meuse.csv", "x", "y", "zinc", 500, replace(meuse, mask=None)))
    print("field, cutoff, most polygons, area moved between two of five seeds: mean and most")
    for file, x, y, field, cutoff, grid in cases:
        samples = read(folder / file, x, y, field)
        runs = [outlined(simulate(samples, grid, seed), grid, cutoff) for seed in range(5)]
        moved = [(a ^ b).area / a.area for (_, a), (_, b) in combinations(runs, 2)]
        most = max(len(areas.patches) for areas, _ in runs)
        name = field if grid.mask is not None else f"{field}, no mask"
        print(f"{name:14}{cutoff:5}{most:4}{np.mean(moved):7.1%}{max(moved):7.1%}", flush=True)


def main(folder: Path, surveys: int) -> None:
    warnings.simplefilter("ignore", core.DataWarning)
    exhaustive = read(folder / "walker_exhaustive.csv", "X", "Y", "V")
    truth = np.empty(GRID.shape)
    truth.flat[GRID.cells_at(exhaustive.coordinates)] = exhaustive.values
    check_seeds(folder)
    check_figures(folder, truth, surveys)
    check_designs(truth, surveys)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 20)
