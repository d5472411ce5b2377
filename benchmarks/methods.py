"""The simulation methods against a known truth. It prints the tables of which-method.md.

    python benchmarks/methods.py [--walker FOLDER] [--pictures FOLDER] [--only PART]

The folder holds walker.csv and walker_exhaustive.csv: the columns X, Y and V of the data sets
`walker` and `walker.exh` in the R package gstat. Without it, Walker Lake is skipped.
"""

from __future__ import annotations

import argparse
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import checkout  # noqa: F401
import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter, map_coordinates
from scipy.optimize import least_squares
from scipy.stats import rankdata

from indikrig.core.bigaussian import latent_variograms, match_latent_model
from indikrig.core.bigaussian.bootstrap import SpatialBootstrap
from indikrig.core.bigaussian.check import check_bigaussian
from indikrig.core.decisions import multistep_connectivity
from indikrig.core.distributions import Histogram, decluster, normal_scores, rank_scores
from indikrig.core.grid import Grid
from indikrig.core.kriging.fitting import fit_joint_indicator_model, fit_linear_models
from indikrig.core.models import IndicatorModel, LatentModel, Model, Structure
from indikrig.core.samples import Samples
from indikrig.core.search import Neighbourhood
from indikrig.core.simulation import Ensemble, simulate_gaussian, simulate_indicators
from indikrig.core.simulation.ordered import simulate_ordered
from indikrig.core.soft import SoftData
from indikrig.core.variograms import fit_indicator_model, fit_model, grid_indicator_variograms

SHARES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
SEARCH, ENSEMBLE = Neighbourhood(16), Ensemble(100, seed=1)
BANDS, STEPS, LAGS = 135, 10, 20
AXES, DIAGONALS = ((1, 0), (0, 1)), ((1, 1), (1, -1))
COLUMNS = {
    "Jumps": "{:.1%}",
    "Lowest class": "{:.3f}",
    "Highest class": "{:.3f}",
    "Worst proportion error": "{:.3f}",
    "Variogram error": "{:.1%}",
    "Lows in a row": "{:.2%}",
    "Highs in a row": "{:.2%}",
    "Brier": "{:.4f}",
    "CPU s": "{:.2f}",
    "Time / direct": "{:.1f}",
}


class Case(NamedTuple):
    grid: Grid
    truth: np.ndarray
    samples: Samples
    azimuth: float

    @property
    def thresholds(self):
        # In single precision, so that the truth and the realizations fall in classes alike.
        return np.quantile(self.truth, SHARES).astype(np.float32).astype(float)


def walker(folder):
    def read(name):
        table = np.genfromtxt(folder / name, delimiter=",", names=True)
        return np.column_stack([table["X"], table["Y"]]), table["V"]

    grid, (places, values) = Grid.covering(0.5, 0.5, 260.5, 300.5, 1), read("walker_exhaustive.csv")
    truth = np.empty(grid.shape, np.float32)
    truth.flat[grid.cells_at(places)] = values
    return Case(grid, truth, decluster(Samples(*read("walker.csv"))), 160)


def banded(seed, side, count):
    """Long bands of low values across a patchy background. None of the methods made it."""
    random = np.random.default_rng(seed)

    def smooth(*widths):
        noise = gaussian_filter(random.normal(size=(3 * side, 3 * side)), widths, mode="wrap")
        rows, columns = np.indices((side, side))
        turned = np.array([rows + columns, rows - columns]) / np.sqrt(2) + 1.2 * side
        field = map_coordinates(noise, turned, order=1)
        return (field - field.mean()) / field.std()

    bands, patches = smooth(30, 1.8), smooth(2.5, 2.5)
    field = np.minimum(2.5 * bands + 1.5, patches) + 0.15 * random.normal(size=(side, side))
    truth = (100 * (rankdata(field).reshape(side, side) - 0.5) / side**2).astype(np.float32)
    grid = Grid.covering(0, 0, side, side, 1)
    return Case(grid, truth, sampled(grid, truth, random.permutation(grid.size)[:count]), BANDS)


def sampled(grid, truth, cells):
    return Samples(grid.centres(cells), truth.flat[cells])


def methods(known, grid, thresholds):
    """Each method as a function of the samples, with all that it needs fitted to `known`."""
    histogram = Histogram.of(known)
    scores = fit_model(known.with_values(normal_scores(known, histogram)), sill=1.0)
    direct = fit_indicator_model(known, thresholds)
    common = {"grid": grid, "histogram": histogram, "neighbourhood": SEARCH, "ensemble": ENSEMBLE}
    models = {"Direct": direct}
    for name in ("Adjacent", "Full"):
        models[name] = fit_joint_indicator_model(known, thresholds, name.lower())
        models[f"{name}, LMC"] = fit_linear_models(known, direct, name.lower())
    return {
        "Gaussian": partial(simulate_gaussian, model=scores, **common),
        **{name: partial(simulate_indicators, model=m, **common) for name, m in models.items()},
        "Ordered": partial(simulate_ordered, model=match_latent_model(direct), **common),
    }


def jumps(classes):
    return np.mean([np.mean(np.abs(np.diff(classes, axis=axis)) >= 3) for axis in (1, 2)])


def variograms(stack, thresholds, offsets=AXES + DIAGONALS):
    """(direction, lag, threshold), as shares of the sill."""
    found = [grid_indicator_variograms(stack, thresholds, o, LAGS).mean(axis=0) for o in offsets]
    return np.einsum("dkkl->dlk", np.array(found)) / (SHARES * (1 - SHARES))


def measures(stack, case):
    limits, truth = case.thresholds, case.truth[None]
    classes = np.searchsorted(limits, stack).astype(np.int8)
    cdf = np.array([np.mean(classes <= k, axis=0) for k in range(len(limits))])
    true_cdf = truth <= limits[:, None, None]
    shares = cdf.mean(axis=(1, 2))
    errors = np.abs(variograms(stack[:20], limits) - variograms(truth, limits))
    rows = [
        multistep_connectivity(stack, case.grid, limit, case.azimuth, STEPS, above=above)[1][
            :, -1
        ].mean()
        for limit, above in ((limits[0], False), (limits[-1], True))
    ]
    worst = np.abs(shares - true_cdf.mean(axis=(1, 2))).max()
    brier = np.mean((cdf - true_cdf) ** 2)
    return [jumps(classes), shares[0], 1 - shares[-1], worst, errors.mean(), *rows, brier]


def timed(simulate, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        stack = simulate().stack()
        times.append(time.process_time() - start)
    return stack, min(times)


def print_table(title, rows, columns):
    print(f"\n### {title}\n\n| | " + " | ".join(columns) + " |\n|---" + "|--:" * len(columns) + "|")
    for name, values in rows.items():
        pairs = zip(columns.values(), np.mean(values, axis=0))
        cells = ["" if np.isnan(value) else layout.format(value) for layout, value in pairs]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def compare(title, cases):
    """Print the mean measures over the cases, and return maps of the first."""
    rows, maps, p_values = {}, {"Truth": cases[0].truth}, []
    for case in cases:
        rows.setdefault("Truth", []).append([*measures(case.truth[None], case), np.nan, np.nan])
        found = {}
        for name, simulate in methods(case.samples, case.grid, case.thresholds).items():
            stack, seconds = timed(partial(simulate, case.samples), repeats=3)
            found[name] = [*measures(stack, case), seconds]
            maps.setdefault(name, stack[0].copy())
        for name, values in found.items():
            rows.setdefault(name, []).append([*values, values[-1] / found["Direct"][-1]])
        values = case.samples.values
        model = fit_model(case.samples.with_values(rank_scores(values)), sill=1.0)
        limits = np.quantile(values, [0.1, 0.25, 0.5, 0.75, 0.9])
        p_values.append(check_bigaussian(SpatialBootstrap(case.samples, model), limits).p_value)
    print_table(title, rows, COLUMNS)
    print("\nThe bi-Gaussian check gives P =", ", ".join(f"{p:.2g}" for p in p_values))
    return cases[0].thresholds, {name: each for name, each in maps.items() if "LMC" not in name}


def lost_highs(case):
    """Whether the method or the samples' variogram is why an LMC loses the rows of highs."""
    cells = np.random.default_rng(0).permutation(case.grid.size)[:4000]
    surveys = {
        "the samples": case.samples,
        "4,000 random cells": sampled(case.grid, case.truth, cells),
    }
    shares, histogram = case.samples.proportions(case.thresholds), Histogram.of(case.samples)

    def row(stack, model=None):
        asked = np.nan if model is None else model.variogram(np.eye(2)).mean() / model.sill
        found = variograms(stack[:20], case.thresholds, AXES)[:, 0, -1].mean()
        return [[asked, found, dict(zip(COLUMNS, measures(stack, case)))["Highs in a row"]]]

    rows = {"Truth": row(case.truth[None])}
    for survey, known in surveys.items():
        direct = fit_indicator_model(known, case.thresholds)
        linear = replace(fit_linear_models(known, direct, "adjacent"), proportions=shares)
        direct = IndicatorModel(case.thresholds, shares, direct.models)
        for name, model in (("Direct", direct), ("Adjacent, LMC", linear)):
            given = case.samples, case.grid, model, SEARCH, ENSEMBLE
            stack = simulate_indicators(*given, histogram=histogram).stack()
            rows[f"{name}, fitted to {survey}"] = row(stack, model.models[-1])
    columns = {"Model": "{:.2f}", "Maps": "{:.2f}", "Highs in a row": "{:.2%}"}
    print_table("The variogram of p90 between adjacent cells, in sills", rows, columns)


def unconditional(ranges):
    """Against known latent models, which have these ranges along north and east."""
    grid, histogram = Grid.covering(0, 0, 64, 64, 1), Histogram([0, 1], [0, 1])
    text = "|".join(f"0.02 nug + 0.98 sph({north}, {east})" for north, east in ranges)
    latent, sills = LatentModel(SHARES, SHARES, text), SHARES * (1 - SHARES)
    lags = np.arange(1, LAGS + 1)[:, None] * np.array([[[0, 1]], [[1, 0]]])
    wanted = np.moveaxis(latent_variograms(latent, lags), 0, -1) / sills

    def direct_model(k):
        def model(x):
            short, long = (np.multiply(ranges[k], stretch) for stretch in x[3:])
            parts = ("nug", x[0]), ("exp", x[1], short), ("sph", x[2], long)
            return Model([Structure(*part) for part in parts]).with_sill(1)

        def errors(x):
            return (model(x).variogram(lags) - wanted[..., k]).ravel()

        return model(least_squares(errors, [0.1, 0.5, 0.4, 0.4, 1], bounds=(0.001, 5)).x)

    direct = IndicatorModel(SHARES, SHARES, [direct_model(k) for k in range(len(SHARES))])
    common, rows = {"histogram": histogram, "ensemble": Ensemble(1000, seed=1)}, {}
    for name, simulation in {
        "Gaussian, the median's model": simulate_gaussian(None, grid, latent.models[2], **common),
        "Direct": simulate_indicators(None, grid, direct, **common),
        "Ordered": simulate_ordered(None, grid, latent, **common),
    }.items():
        stack = simulation.stack()
        bias = max(abs(np.mean(stack <= share) - share) for share in SHARES)
        errors = np.abs(variograms(stack, SHARES, AXES) - wanted).mean(axis=(0, 1))
        rows[name] = [[jumps(np.searchsorted(SHARES, stack)), bias, errors.max()]]
    columns = {
        "Jumps": "{:.1%}",
        "Worst proportion error": "{:.3f}",
        "Worst variogram error": "{:.1%}",
    }
    print_table("Unconditional, ranges " + ", ".join(f"{a}×{b}" for a, b in ranges), rows, columns)


def intervals(count):
    """Journel and Alabert's trial: 16 samples, 144 intervals, and models from the whole truth."""
    rows, first = {}, None
    for seed in range(count):
        case = banded(100 + seed, 40, 16)
        grid, truth, limits = case.grid, case.truth, case.thresholds
        lines = np.rint(np.linspace(1, 38, 12)).astype(int)
        lattice = (40 * lines[:, None] + lines).ravel()
        free = np.setdiff1d(np.arange(grid.size), lattice)
        cells = np.random.default_rng(seed).choice(free, 16, replace=False)
        hard, exact = sampled(grid, truth, cells), sampled(grid, truth, np.r_[cells, lattice])
        bounds = np.array([-np.inf, limits[0], limits[-1], np.inf])
        which = np.searchsorted(bounds, truth.flat[lattice])
        soft = SoftData.intervals(grid.centres(lattice), bounds[which - 1], bounds[which])
        known = sampled(grid, truth, np.arange(grid.size))
        model, histogram = fit_indicator_model(known, limits), Histogram.of(known)
        unsampled = np.setdiff1d(free, cells)
        true_cdf = truth.flat[unsampled] <= limits[:, None]
        surveys = {"16 samples": (hard, None), "+ 144 intervals": (hard, soft)}
        surveys["+ 144 samples"] = exact, None
        chances = {}
        for method, simulate in (("Direct", simulate_indicators), ("Ordered", simulate_ordered)):
            for survey, (samples, given) in surveys.items():
                simulation = simulate(
                    samples, grid, model, SEARCH, ENSEMBLE, histogram=histogram, soft=given
                )
                stack = simulation.stack()
                values = stack.reshape(len(stack), -1)[:, unsampled]
                briers = np.mean(((values[:, None] <= limits[:, None]).mean(0) - true_cdf) ** 2, 1)
                error = np.sqrt(np.mean((values.mean(axis=0) - truth.flat[unsampled]) ** 2))
                row = [briers[0], briers[2], briers[-1], briers.mean(), error]
                rows.setdefault(f"{method}, {survey}", []).append(row)
                chances[method, survey] = np.mean(stack <= limits[0], axis=0)
        first = first or (truth <= limits[0], chances, hard, soft)
    names = ["Brier at p10", "Brier at p50", "Brier at p90", "Brier, all five"]
    columns = {**dict.fromkeys(names, "{:.3f}"), "RMSE of the mean": "{:.1f}"}
    print_table(f"Intervals, mean of {count} fields", rows, columns)
    return first


def draw_maps(path, thresholds, maps):
    height, width = maps["Truth"].shape
    figure = Figure(figsize=(9, 5.5 * height / width + 0.4), layout="constrained")
    panels = figure.subplots(2, 3)
    for axes, (name, values) in zip(panels.flat, maps.items()):
        classes, norm = np.searchsorted(thresholds, values), BoundaryNorm(np.arange(7) - 0.5, 256)
        image = axes.imshow(classes, cmap="viridis_r", norm=norm, interpolation="nearest")
        axes.set(title=name, xticks=[], yticks=[])
    bar = figure.colorbar(image, ax=panels, shrink=0.5)
    bar.set_ticks(np.arange(5) + 0.5, labels=[f"p{100 * share:.0f}" for share in SHARES])
    figure.savefig(path, dpi=100)


def draw_intervals(path, lows, chances, hard, soft):
    figure = Figure(figsize=(10, 2.75), layout="constrained")
    maps = {
        "Truth: the lowest tenth": lows,
        "Ordered, 16 samples": chances["Ordered", "16 samples"],
        "Ordered, + 144 intervals": chances["Ordered", "+ 144 intervals"],
        "Direct, + 144 intervals": chances["Direct", "+ 144 intervals"],
    }
    panels = figure.subplots(1, 4)
    for axes, (name, values) in zip(panels, maps.items()):
        image = axes.imshow(values, cmap="Blues", vmin=0, vmax=1, extent=(0, 40, 0, 40))
        axes.set_title(name, fontsize=10)
        axes.set(xticks=[], yticks=[])
    panels[0].plot(*soft.coordinates.T, ".", color="#e69f00", markersize=3)
    for axes in panels[:2]:
        axes.plot(*hard.coordinates.T, "+", color="#d55e00", markersize=7)
    figure.colorbar(image, ax=panels, shrink=0.8, label="Chance of a low")
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--walker", type=Path)
    parser.add_argument("--pictures", type=Path)
    parser.add_argument(
        "--only", choices=["walker", "highs", "banded", "unconditional", "intervals"]
    )
    options, pictures = parser.parse_args(), {}
    if options.walker and options.only in (None, "walker"):
        pictures["walker"] = draw_maps, compare("Walker Lake", [walker(options.walker)])
    if options.walker and options.only in (None, "highs"):
        lost_highs(walker(options.walker))
    if options.only in (None, "banded"):
        cases = [banded(seed, 100, 500) for seed in range(4)]
        pictures["banded"] = draw_maps, compare("Synthetic bands, mean of 4 fields", cases)
    if options.only in (None, "unconditional"):
        unconditional([(40, 8), (32, 11), (24, 14), (18, 14), (12, 12)])
        unconditional([(40, 8), (28, 12), (18, 18), (12, 28), (8, 40)])
    if options.only in (None, "intervals"):
        pictures["intervals"] = draw_intervals, intervals(8)
    for name, (draw, content) in pictures.items() if options.pictures else ():
        draw(options.pictures / f"methods-{name}.png", *content)


if __name__ == "__main__":
    main()
