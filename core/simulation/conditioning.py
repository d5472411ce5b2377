"""Conditioning by kriging, which gives Gaussian realizations their exact mean.

On a fine lattice, simulated cells crowd the samples out of the neighbourhood, and the mean of
plain sequential realizations strays from the kriged map by about a tenth of a kriging deviation.
A Gaussian field is its kriged map plus a residual that is 0 at the samples, so only the residual
is left to the sequence.
"""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve

from ..checks import require_distinct
from ..grid import Grid
from ..kriging import Kriging
from ..kriging.indicator import ClassKriging
from ..kriging.targets import TargetBlock, map_targets
from ..messages import stage
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.covariances import covariance_sums
from .ensemble import Marginal
from .lu import covariance_factor
from .tiles import Window, narrowed

# Up to this many samples, using them all is faster than searching, and leaves no edges.
MOST_FOR_ALL = 2000


def kriged_mean(
    coordinates: np.ndarray,
    scores: np.ndarray,
    model: Model,
    grid: Grid,
    neighbourhood: Neighbourhood,
) -> np.ndarray:
    """(cells,) in single precision: simple kriging about 0 with a stable model. 0 where masked."""
    mean = np.zeros(grid.shape, np.float32)
    if len(scores) == 0:
        return mean.ravel()
    require_distinct(coordinates)
    if len(scores) <= MOST_FOR_ALL and neighbourhood.radius == math.inf:
        order = np.lexsort(coordinates.T)
        points = coordinates[order]
        dual = cho_solve((covariance_factor(model, points), True), scores[order])

        def sums(block: TargetBlock) -> np.ndarray:
            return covariance_sums(model, points, dual, block.points)

        def estimate(strip: Grid) -> np.ndarray:
            return map_targets(sums, 1, strip, points, block_size=8192)[0]
    else:
        search = replace(neighbourhood, min_count=0)
        kriging = Kriging(Samples(coordinates, scores), model, search, mean=0.0)

        def estimate(strip: Grid) -> np.ndarray:
            return kriging.at(strip).estimate

    # The progress is the simulation's to report.
    with stage(0, 0):
        for rows, strip in grid.strips(2**21):
            mean[..., rows, :] = np.nan_to_num(estimate(strip), copy=False)
    return mean.ravel()


def kriged_priors(
    kriging: ClassKriging, places: np.ndarray, grid: Grid, count: int, priors: np.ndarray | None
) -> np.ndarray:
    """(places + cells, count): the kriged indicators, about any local `priors` of that shape.

    As the priors of a sequence they do for indicators what the kriged mean does for scores.
    """
    kriged = np.empty((len(places) + grid.size, count), np.float32) if priors is None else priors
    at_places, on_grid = kriged[: len(places)], kriged[len(places) :].reshape(*grid.shape, count)
    parts: list[tuple[Grid | np.ndarray, np.ndarray]] = [(places, at_places)]
    parts += [(strip, on_grid[..., rows, :, :]) for rows, strip in grid.strips(2**21 // count)]
    with stage(0, 0):
        for targets, part in parts:
            given = None if priors is None else np.moveaxis(part, -1, 0)
            part[...] = np.moveaxis(np.nan_to_num(kriging.uncorrected(targets, given)), 0, -1)
    return kriged


class AboutKrigedMean:
    """A marginal whose scores are residuals from their kriged map, which `restore` adds back."""

    def __init__(
        self,
        marginal: Marginal,
        coordinates: np.ndarray,
        model: Model,
        grid: Grid,
        neighbourhood: Neighbourhood,
    ) -> None:
        self.marginal = marginal
        # Scores that differ between realizations leave their small differences to the sequence.
        self.kriged_scores = marginal.scores(np.arange(16)).mean(axis=1)
        self.kriging = (coordinates, self.kriged_scores, model, grid, neighbourhood)

    @cached_property
    def mean(self) -> np.ndarray:
        return kriged_mean(*self.kriging)

    def within(self, window: Window) -> AboutKrigedMean:
        part = copy.copy(self)
        part.marginal = narrowed(self.marginal, window)
        part.kriging = (*self.kriging[:3], window.grid, self.kriging[4])
        if "mean" in vars(self):
            part.mean = self.mean[window.own]
        return part

    def scores(self, realizations: np.ndarray) -> np.ndarray:
        # First asked for here: after the limits are checked, and before any thread needs it.
        _ = self.mean
        return np.asarray(self.marginal.scores(realizations) - self.kriged_scores[:, None])

    def restore(self, fields: np.ndarray, realizations: np.ndarray) -> None:
        if len(self.kriged_scores):
            fields += self.mean
        self.marginal.restore(fields, realizations)
