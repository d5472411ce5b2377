"""What realizations add to a site assessment: the spread of areas, and where to sample next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.decisions import choose_sites, fit_error_model
from ....core.decisions.areas import areas_of
from ....core.distributions import exceeds
from ....core.messages import stage
from ....core.simulation.ensemble import Simulation
from ...inputs.substances import Substance
from ...outputs import Outputs, realization_layer
from ...outputs.assessment import raster
from ...report.assessment.findings import NextSamples
from .assessment import Land

_CANDIDATES = 1200
_NEGLIGIBLE_RISK = 0.005


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The area that exceeds in each realization: (substances, R), and (R,) for any of them.

    `draws` (substances, R, candidates) are the values at the candidates for the next samples.
    """

    areas: np.ndarray
    any_area: np.ndarray
    draws: np.ndarray


def candidates(chance: np.ndarray) -> np.ndarray:
    """An even subset of the cells that are in doubt."""
    rows, columns = np.nonzero(np.minimum(chance, 1 - chance) > _NEGLIGIBLE_RISK)
    step = math.ceil(math.sqrt(len(rows) / _CANDIDATES)) or 1
    cells = rows * chance.shape[1] + columns
    on_lattice = cells[(rows % step == 0) & (columns % step == 0)]
    cells = on_lattice if len(on_lattice) > 1 else cells
    return cells[:: len(cells) // (2 * _CANDIDATES) + 1]


def simulated(
    outputs: Outputs,
    land: Land,
    substances: Sequence[Substance],
    simulations: Sequence[Simulation],
    count: int,
    cells: np.ndarray,
) -> Outcomes:
    """Write each substance's realizations as they come."""
    grid = land.site.grid
    areas, draws = (
        np.zeros((len(substances), count)),
        np.zeros((len(substances), count, len(cells))),
    )
    anywhere = np.zeros((count, grid.rows, math.ceil(grid.columns / 8)), np.uint8)  # a bit a cell
    for k, (substance, simulation) in enumerate(zip(substances, simulations)):
        layer, first = realization_layer(substance.name, count), 0
        writing = raster(outputs, substance, "realizations", land.site, layer)
        with stage(k / len(substances), (k + 1) / len(substances)), writing as (_, stack):
            for batch in simulation.batches():
                own, above = slice(first, first + len(batch)), exceeds(batch, substance.limit)
                stack.write_items(first, batch)
                areas[k, own] = areas_of(above, land.cells)
                draws[k, own] = batch.reshape(len(batch), -1)[:, cells]
                anywhere[own] |= np.packbits(above, axis=-1)
                first = own.stop
    any_area = [areas_of(np.unpackbits(bits, axis=-1), land.cells) for bits in anywhere]
    return Outcomes(areas, np.array(any_area), draws)


def next_samples(
    land: Land, chance: np.ndarray, cells: np.ndarray, outcomes: Outcomes, count: int
) -> NextSamples | None:
    """The errors are taken to reach as far as those of the substance that exceeds most."""
    if count == 0 or len(cells) < 2:
        return None
    points, risk = land.site.grid.centres(cells), np.minimum(chance, 1 - chance)
    model = fit_error_model(points, outcomes.draws[outcomes.areas.mean(axis=1).argmax()])
    stands_for = (risk > _NEGLIGIBLE_RISK).sum() / len(cells)
    plan = choose_sites(points, chance.flat[cells].astype(float), model, count, stands_for)
    if not len(plan.sites):
        return None
    now = np.nansum(risk, axis=1, dtype=float) @ land.cells
    misjudged = now * plan.misclassified / plan.misclassified[0]
    return NextSamples(points[plan.sites], chance.flat[cells[plan.sites]], misjudged)
