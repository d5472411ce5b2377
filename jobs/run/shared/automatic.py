"""What a report needs to know of an automatic map."""

from __future__ import annotations

import math

import numpy as np

from ....core.automatic import FittedMap, extrapolation, validation
from ....core.boundaries.barred import FittedBarred
from ....core.boundaries.zones import FittedZones
from ....core.methods.protocol import Fitted
from ....core.methods.validation import Validation, validate
from ....core.validation import Scores
from ....core.validation.baseline import Baseline
from ...inputs import Site, reproject
from ...report.automatic import Guesses

_SIDE, _LEVELS = 160, 8  # of the coarse grid on which extrapolation is judged


def own_validation(fitted: Fitted) -> Validation:
    """Each sample is scored with weights that it had no part in."""
    if not isinstance(fitted, FittedMap):
        return validate(fitted, None)
    held, values = validation(fitted), fitted.data.samples.values
    scores = Scores.of(held.prediction, values[held.rows], ())
    return Validation(scores, Baseline.left_out(values).subset(held.rows))


def largest_map(fitted: Fitted) -> FittedMap | None:
    """The stack inside any zones and barriers: that of the zone with the most samples."""
    if isinstance(fitted, FittedZones):
        stacks = [stack for stack in map(largest_map, fitted.parts.values()) if stack]
        return max(stacks, key=lambda each: len(each.data), default=None)
    inner = fitted.inner if isinstance(fitted, FittedBarred) else fitted
    return inner if isinstance(inner, FittedMap) else None


def guessed_places(fitted: Fitted, site: Site) -> Guesses | None:
    if not isinstance(fitted, FittedMap):
        return None
    grid = site.grid
    step = math.ceil(max(grid.rows, grid.columns) / _SIDE)
    rows, columns = (np.arange(min(step // 2, size - 1), size, step) for size in grid.shape[-2:])
    levels = np.arange(grid.levels or 1)[:: math.ceil((grid.levels or 1) / _LEVELS)]
    index = np.ix_(*([levels] if grid.levels else []), rows, columns)
    cells = np.ravel_multi_index(index, grid.shape)
    kept = np.ones(cells.shape, bool) if grid.mask is None else grid.mask[index].copy()
    centres = reproject(grid.centres(cells[kept]), site.crs, site.work or site.crs)
    placed = np.isfinite(centres).all(axis=1)
    kept[kept] = placed
    if not kept.any():
        return None
    found = extrapolation(fitted, centres[placed])
    kinds = np.full(cells.shape, np.nan)
    kinds[kept] = np.where(found.far, 1, np.where(found.unlike, 2, 0))
    return Guesses(site, kinds)
