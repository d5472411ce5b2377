"""Realizations from a fitted indicator method."""

from __future__ import annotations

import numpy as np

from ..grid import Grid
from ..messages import warn
from ..simulation import Ensemble, Simulation, simulate_categories, simulate_indicators
from ..simulation.indicator import LocalPriors
from ..simulation.ordered import simulate_ordered
from .indicator import FittedIndicators


def simulate_fitted(fitted: FittedIndicators, grid: Grid, ensemble: Ensemble) -> Simulation:
    method, histogram, soft = fitted.method, fitted.histogram, fitted.soft
    given = (fitted.hard, grid, fitted.model, method.neighbourhood, ensemble)
    if method.scheme == "ordered" and histogram is not None:
        return simulate_ordered(*given, histogram=histogram, soft=soft)
    priors = _priors(fitted, grid)
    if histogram is None:
        return simulate_categories(*given, simple=method.simple, soft=soft, priors=priors)
    return simulate_indicators(
        *given, histogram=histogram, simple=method.simple, soft=soft, priors=priors
    )


def _priors(fitted: FittedIndicators, grid: Grid) -> LocalPriors | None:
    at_places = fitted.priors()
    if at_places is None:
        return None
    on_grid = np.empty((len(at_places), *grid.shape), np.float32)
    for rows, strip in grid.strips(2**19):
        on_grid[..., rows, :] = fitted.priors(strip)
    missing = np.isnan(on_grid[0]) & (True if grid.mask is None else grid.mask)
    if missing.any():
        warn("{count:,} cells have no covariate, and so get no value.", count=int(missing.sum()))
    return LocalPriors(at_places, on_grid)
