"""Sequential simulation round barriers.

Each cell is drawn in a chart of its own, so every variance is one of a valid model, and the
sequence of draws is a proper joint distribution.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..grid import Grid
from ..lanes import LANES
from ..messages import InputError, stage
from ..methods.data import Data
from ..methods.kriging import FittedKriging, KrigingMethod
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..search.cells import CellSearch, Template
from ..search.samples import Neighbours
from ..simulation.conditioning import AboutKrigedMean
from ..simulation.ensemble import Simulation
from ..simulation.ordered import OrderedMethod
from ..simulation.sequential import SequentialSimulation
from .atlas import Atlas
from .barred import FittedBarred
from .barriers import Barriers, unfold

_LONGEST = 2.0  # a neighbour's path, as a multiple of the farthest neighbour's straight distance
_STRIP = 2**20


class DetourSearch(CellSearch):
    """The plain search's neighbours, moved out to the lengths of their paths or dropped."""

    def __init__(self, plain: CellSearch, barriers: Barriers) -> None:
        super().__init__(plain.samples, plain.grid)
        self.barriers = barriers

    def around(self, cells: np.ndarray, ranks: np.ndarray, template: Template) -> Neighbours:
        found, centres = super().around(cells, ranks, template), self.grid.centres(cells)
        reach = np.hypot(found.offsets[:, 0], found.offsets[:, 1]).max(axis=1).ravel()[: len(cells)]
        rows = np.flatnonzero(self.barriers.clearance(centres) <= reach)
        if not len(rows):
            return found
        batch, lane = np.divmod(rows, LANES)
        lags = np.ascontiguousarray(found.offsets[batch, :, :, lane].swapaxes(1, 2))
        goals, limits = centres[rows, None] + lags, _LONGEST * reach[rows]
        lengths = self.barriers.distances(centres[rows], goals, limits)
        lengths[np.arange(lags.shape[1]) >= found.counts[rows, None]] = np.inf
        kept = unfold(lags, lengths)
        order = np.argsort(~kept, axis=1, kind="stable")
        lags = np.take_along_axis(lags * kept[..., None], order[..., None], 1)
        found.ids[rows] = np.take_along_axis(found.ids[rows] * kept, order, 1)
        found.counts[rows] = kept.sum(axis=1)
        found.offsets[batch, :, :, lane] = lags.swapaxes(1, 2)
        return found


def round_barriers(simulation: Simulation, barriers: Barriers) -> Simulation:
    """Change a simulation that has not begun, so that its influence goes round the barriers."""
    if not isinstance(simulation, SequentialSimulation):
        raise InputError("LU simulation cannot go round barriers. Choose the sequential method.")
    grid, samples = simulation.grid, simulation.search.samples
    simulation.search = DetourSearch(simulation.search, barriers)
    kept = undivided(simulation.snapped, grid, samples.coordinates, barriers)
    simulation.snapped = simulation.snapped[kept]
    simulation.snapped_values = simulation.snapped_values[kept]

    method: Any = simulation.method
    marginal = getattr(method, "marginal", None)
    if isinstance(marginal, AboutKrigedMean) and len(marginal.kriged_scores):
        marginal.mean = _kriged_mean(barriers, *marginal.kriging)
    if isinstance(method, OrderedMethod):
        places, search = method.places, method.neighbourhood
        for mean, model in zip(method.means, method.models):
            scores = mean[: len(places)].astype(float)
            mean[len(places) :] = _kriged_mean(barriers, places, scores, model, grid, search)
    if (soft_cells := getattr(method, "soft_cells", None)) is not None:
        kept = undivided(soft_cells[0], grid, samples.coordinates, barriers)
        parts = [each[kept] for each in soft_cells]
        method.soft_cells = getattr(soft_cells, "_make", tuple)(parts)
    return simulation


def undivided(cells: np.ndarray, grid: Grid, points: np.ndarray, barriers: Barriers) -> np.ndarray:
    """Which cells may take a sample's value: no barrier parts their centre from one in them."""
    homes = grid.cells_at(points)
    points, homes = points[homes >= 0], homes[homes >= 0]
    lengths = barriers.distances(grid.centres(homes), points[:, None], 0.0)[:, 0]
    return ~np.isin(cells, homes[np.isinf(lengths)])


def within_reach(grid: Grid, atlas: Atlas) -> Grid:
    """Without the cells that the barriers shut off from every sample."""
    mask = np.zeros((grid.rows, grid.columns), bool)
    for rows, strip in replace(grid, levels=None, mask=None).strips(_STRIP):
        for sheet in atlas.sheets(strip.centres()):
            mask[rows].flat[sheet.targets] = True
    return replace(grid, mask=mask if grid.mask is None else mask & grid.mask)


def simple_kriging(
    samples: Samples, model: Model, search: Neighbourhood, barriers: Barriers
) -> FittedBarred:
    """About a mean of 0."""
    method = KrigingMethod("simple", model, replace(search, min_count=0), mean=0.0)
    return FittedBarred(Data(samples), FittedKriging(Data(samples), method, model), barriers)


def _kriged_mean(
    barriers: Barriers,
    places: np.ndarray,
    scores: np.ndarray,
    model: Model,
    grid: Grid,
    search: Neighbourhood,
) -> np.ndarray:
    kriging = simple_kriging(Samples(places, scores), model, replace(search, smooth=True), barriers)
    mean = np.zeros(grid.shape, np.float32)
    with stage(0, 0):
        for rows, strip in grid.strips(_STRIP):
            mean[..., rows, :] = np.nan_to_num(kriging.at(strip).mean())
    return mean.ravel()
