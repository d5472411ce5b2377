"""Gaussian cosimulation with a secondary variable known in every cell (Babak 2008, chapter 5)."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace

import numpy as np

from ..checks import as_secondary
from ..grid import Grid
from ..messages import InputError, warn
from ..secondary import check_correlation
from .ensemble import Marginal
from .tiles import Window, narrowed


@dataclass(frozen=True, eq=False)
class Collocated:
    """A standard Gaussian secondary variable on the grid, NaN where unknown, and at the samples.

    Without `intrinsic` only its value in the cell counts, which inflates the variance.
    """

    on_grid: np.ndarray
    at_samples: np.ndarray
    correlation: float
    intrinsic: bool = True

    def covered(self, grid: Grid, samples: int) -> Grid:
        """The grid less the cells without a secondary value."""
        check_correlation(self.correlation)
        if np.shape(self.on_grid) != grid.shape:
            raise InputError("The secondary variable must have the shape of the grid.")
        as_secondary(self.at_samples, samples)
        wanted = np.ones(grid.shape, bool) if grid.mask is None else grid.mask
        known = wanted & np.isfinite(self.on_grid)
        lost = np.count_nonzero(wanted) - np.count_nonzero(known)
        if not known.any():
            raise InputError("The covariate has no value in any cell. Check its extent and CRS.")
        if lost:
            warn("{count:,} cells have no covariate, and so get no value.", count=int(lost))
        return replace(grid, mask=known) if lost else grid


class Residuals:
    """Intrinsic collocated cosimulation, as the plain simulation of what the secondary leaves.

    System 5.2 puts the simple kriging weights w on the primary data, -rho w on the secondary data
    and rho on the collocated value. That is simple kriging of primary minus rho times secondary.
    """

    def __init__(self, marginal: Marginal, secondary: Collocated) -> None:
        self.marginal, self.deviation = marginal, math.sqrt(1 - secondary.correlation**2)
        self.at_samples = secondary.correlation * np.asarray(secondary.at_samples)[:, None]
        self.in_cells = (secondary.correlation * np.ravel(secondary.on_grid)).astype(np.float32)

    def within(self, window: Window) -> Residuals:
        part = copy.copy(self)
        part.marginal, part.in_cells = narrowed(self.marginal, window), self.in_cells[window.own]
        return part

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        return np.asarray(self.marginal.scores(realizations) - self.at_samples) / self.deviation

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        for field in fields:
            field *= self.deviation
            field += self.in_cells
        self.marginal.restore(fields, realizations)
