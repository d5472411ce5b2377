"""The workloads: their samples, their computation, and the accuracy check that each must pass.

Walker Lake is the data set of Isaaks and Srivastava, as gstat ships it. The kriging workloads
search in a circle, as gstat does, so that both do the same work and can be compared cell by cell.
The smooth ones are timed against the same runs of gstat, and must come closer to all samples.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

import numpy as np
from scipy.spatial import cKDTree

from indikrig import core
from indikrig.core.kriging.order_relations import correct_order_relations

M = "0.2 nug + 0.8 sph(60, 30, azimuth=160)"
THRESHOLDS = [4.8, 42.1, 93.8, 154.8, 221.2, 294.1, 380, 485.2, 634]
I_TEXT = " | ".join(
    f"{0.1 + 0.025 * k:g} nug + {0.9 - 0.025 * k:g} sph({70 - 4 * k}, {35 - 2 * k}, azimuth=160)"
    for k in range(9)
)
INDICATORS = core.IndicatorModel(THRESHOLDS, np.arange(1, 10) / 10, I_TEXT)
CIRCLE = core.Neighbourhood(24, anisotropic=False)
SMOOTH = core.Neighbourhood(smooth=True)
LAGS = core.Lags(5, 20)
REALIZATIONS = 100


@dataclass(frozen=True)
class Workload:
    samples: Callable[[Path], core.Samples]
    cell_size: float
    compute: Callable[[core.Samples, core.Grid], Any]
    # From our result, gstat's, the samples and the grid: a measure of error, and its limit.
    error: Callable[..., float]
    limit: float
    error_name: str
    targets: dict[str, float]  # the speed to reach, as a multiple of each peer's
    algorithm: str
    parameters: dict[str, Any] = field(default_factory=dict)


def grid_of(cell_size: float) -> core.Grid:
    return core.Grid.covering(0.5, 0.5, 260.5, 300.5, cell_size)


def read_samples(path: Path) -> core.Samples:
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    return core.Samples(table[:, :2], table[:, 2])


def walker(folder: Path) -> core.Samples:
    return read_samples(folder / "walker.csv")


def walker_scores(folder: Path) -> core.Samples:
    return walker(folder).with_values(core.normal_scores(core.decluster(walker(folder))))


def dense(folder: Path, count: int = 20_000) -> core.Samples:
    random, cells = np.random.default_rng(1), read_samples(folder / "exhaustive.csv")
    drawn = cells.subset(random.permutation(len(cells))[:20_000])
    moved = drawn.coordinates + random.uniform(-0.3, 0.3, (20_000, 2))
    return core.Samples(moved[:count], drawn.values[:count])


def simulate_indicators(samples, grid):
    histogram = core.Histogram.of(core.decluster(samples))
    return core.simulate_indicators(samples, grid, INDICATORS, histogram=histogram).stack()


def simulate_gaussian(samples, grid):
    return core.simulate_gaussian(samples, grid, core.Model.parse(M), mean=0).stack()


def unsampled_cells(samples, grid):
    cells = np.random.default_rng(0).permutation(grid.size)[:5000]
    return np.setdiff1d(cells, grid.cells_at(samples.coordinates))


def probability_error(stack, theirs, samples, grid):
    """From simple indicator kriging. The chance in 100 realizations alone gives about 0.025."""
    cells = unsampled_cells(samples, grid)
    values = stack.reshape(len(stack), -1)[:, cells]
    ours = np.array([(values <= np.float32(limit)).mean(axis=0) for limit in THRESHOLDS])
    kriged = core.krige_indicators(samples, grid.centres(cells), INDICATORS, simple=True)
    return np.abs(ours - kriged.cdf).mean()


def mean_error(stack, theirs, samples, grid):
    """In standard errors, from exact simple kriging: chance alone gives 1."""
    cells, model = unsampled_cells(samples, grid), core.Model.parse(M)
    exact = core.krige(samples, grid.centres(cells), model, core.Neighbourhood(0), mean=0)
    misses = stack.reshape(len(stack), -1)[:, cells].mean(axis=0) - exact.estimate
    return np.sqrt(np.mean(misses**2 / exact.variance) * len(stack))


def largest_difference(ours, theirs, samples, grid):
    """But for cells whose 24th neighbour ties with the 25th, where either may be taken."""
    distances, _ = cKDTree(samples.coordinates).query(grid.centres(), [24, 25])
    clear = distances[:, 1] > distances[:, 0] * (1 + 1e-6)
    return np.abs(ours.reshape(theirs.shape) - theirs)[:, clear].max()


def indicator_kriging_error(result, theirs, samples, grid):
    corrected = theirs.reshape(9, -1).copy()
    correct_order_relations(corrected)
    return largest_difference(result.cdf, corrected, samples, grid)


def kriging_error(result, theirs, samples, grid):
    ours = np.array([result.estimate, result.variance])
    return largest_difference(ours, theirs.reshape(2, -1), samples, grid)


def smooth_indicator_error(result, theirs, samples, grid):
    cells = unsampled_cells(samples, grid)
    exact = core.krige_indicators(samples, grid.centres(cells), INDICATORS, core.Neighbourhood(0))
    return np.sqrt(np.mean((result.cdf.reshape(9, -1)[:, cells] - exact.cdf) ** 2))


def smooth_kriging_error(result, theirs, samples, grid):
    """Against gstat's map, both judged by the cells of a window kriged from 5,000 samples."""
    centres, model = grid.centres(), core.Model.parse(M)
    cells = np.flatnonzero((np.abs(centres - [130, 150]) < 25).all(axis=1))[::19]
    around = samples.subset(
        np.argsort(((samples.coordinates - [130, 150]) ** 2).sum(axis=1))[:5000]
    )
    exact = core.krige(around, centres[cells], model, core.Neighbourhood(0)).estimate
    ours, peer = (np.ravel(each)[cells] - exact for each in (result.estimate, theirs))
    return np.linalg.norm(ours) / np.linalg.norm(peer)


def variogram_error(result, theirs, samples, grid):
    return np.abs(result[0].values.ravel() - theirs).max() / theirs.max()


_INDICATOR_OPTIONS = {"MODEL": I_TEXT, "THRESHOLDS": " ".join(map(str, THRESHOLDS))}
_LAG_OPTIONS = {"LAG": 5, "LAG_COUNT": 20}
WORKLOADS = {
    "indicator-simulation": Workload(
        walker,
        1,
        simulate_indicators,
        probability_error,
        0.06,
        "mean difference from kriged probabilities",
        {"gstat": 600},
        "indicatorsimulation",
        _INDICATOR_OPTIONS,
    ),
    "gaussian-simulation": Workload(
        walker_scores,
        0.5,
        simulate_gaussian,
        mean_error,
        1.2,
        "standard errors from exact simple kriging",
        {"gstat": 300, "geone": 15},
        "gaussiansimulation",
        {"MODEL": M, "TRANSFORM": 1},
    ),
    "indicator-kriging": Workload(
        walker,
        0.5,
        lambda samples, grid: core.krige_indicators(samples, grid, INDICATORS, CIRCLE),
        indicator_kriging_error,
        1e-6,
        "largest difference from gstat",
        {"gstat": 200},
        "indicatorkriging",
        _INDICATOR_OPTIONS,
    ),
    "smooth-indicator-kriging": Workload(
        walker,
        0.5,
        lambda samples, grid: core.krige_indicators(samples, grid, INDICATORS, SMOOTH),
        smooth_indicator_error,
        0.02,
        "root mean square difference from all samples",
        {"gstat": 200},
        "indicatorkriging",
        {**_INDICATOR_OPTIONS, "SEARCH": 1},
    ),
    "kriging": Workload(
        dense,
        0.25,
        lambda samples, grid: core.krige(samples, grid, core.Model.parse(M), CIRCLE),
        kriging_error,
        1e-6,
        "largest difference from gstat",
        {"gstat": 45},
        "kriging",
        {"MODEL": M},
    ),
    "smooth-kriging": Workload(
        dense,
        0.25,
        lambda samples, grid: core.krige(samples, grid, core.Model.parse(M), SMOOTH),
        smooth_kriging_error,
        1,
        "difference from 5,000 neighbours, as a share of gstat's",
        {"gstat": 45},
        "kriging",
        {"MODEL": M, "SEARCH": 1},
    ),
    "variogram": Workload(
        dense,
        10,
        lambda s, _: core.experimental_variograms(s.coordinates, s.values, LAGS),
        variogram_error,
        1e-6,
        "relative difference from gstat",
        {"gstat": 40, "GSTools": 1},
        "variogram",
        _LAG_OPTIONS,
    ),
    "indicator-variograms": Workload(
        lambda folder: dense(folder, 5000),
        10,
        lambda s, _: core.experimental_indicator_variograms(
            s.coordinates, s.values, THRESHOLDS, LAGS
        ),
        variogram_error,
        1e-6,
        "relative difference from gstat",
        {"gstat": 2000},
        "indicatorvariograms",
        {**_LAG_OPTIONS, "THRESHOLDS": _INDICATOR_OPTIONS["THRESHOLDS"]},
    ),
}
