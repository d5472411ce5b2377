"""The search and simulation parameters as the core's objects."""

from __future__ import annotations

import math
import secrets

from ...core.messages import InputError, note
from ...core.search.neighbourhood import MAX_GLOBAL, Neighbourhood
from ...core.simulation.ensemble import Ensemble
from ..arguments import SearchOptions, SimulationOptions
from .ledger import Ledger
from .survey import Survey


def read_search(search: SearchOptions, data: Survey | None) -> Neighbourhood:
    """The neighbourhood of `parts.search()`."""
    neighbourhood = Neighbourhood(
        max_count=search.max_neighbours,
        min_count=search.min_neighbours,
        radius=search.search_radius or math.inf,
        max_per_sector=search.max_per_sector,
        smooth=search.search == "smooth",
    )
    if data is not None and neighbourhood.takes_all and len(data.samples) > MAX_GLOBAL:
        raise InputError(
            "All samples can be neighbours of a cell only up to the limit of {limit:,}, and "
            "“{layer}” has {count:,}. Set the most neighbours to a number such as 32.",
            limit=MAX_GLOBAL,
            layer=data.layer,
            count=len(data.samples),
        )
    return neighbourhood


def read_seed(seed: int | None, outputs: Ledger) -> int:
    """The given seed or a fresh one. It goes into the tags of every raster."""
    if seed is None:
        seed = secrets.randbelow(1_000_000)
        note("Random seed: {seed}. Give it as SEED to repeat this result.", seed=seed)
    outputs.facts["seed"] = seed
    return seed


def read_ensemble(simulation: SimulationOptions, outputs: Ledger) -> Ensemble:
    """The realizations that `parts.simulation()` asks for."""
    count, paths = simulation.realizations, simulation.paths
    return Ensemble(count, read_seed(simulation.seed, outputs), paths, simulation.snap)
