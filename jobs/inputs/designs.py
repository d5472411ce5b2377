"""What the samples' layout means for a map: survey lines, and samples on the centres of cells."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np
from scipy.spatial import cKDTree

from ...core.grid import Grid
from ...core.messages import note, warn
from ...core.search.samples import coincidence
from ..arguments import SearchOptions

_MOST_TRIED = 300
_THIN = 0.1  # the neighbours' spread across, as a share of that along
_MOSTLY_SAMPLED = 0.1


def warn_of_lines(points: np.ndarray, count: int) -> None:
    """Where the nearest `count` samples mostly lie along one line, though the survey does not."""
    if points.shape[1] != 2 or not 5 < count < len(points) / 4 or _is_thin(points[None])[0]:
        return
    tree = cKDTree(points, balanced_tree=False)
    near = points[tree.query(points[:: 1 + len(points) // _MOST_TRIED], min(count, 24))[1]]
    if _is_thin(near).mean() > 0.5:
        warn(
            "The samples lie on lines, so the nearest ones all come from one line, which leaves "
            "cliffs between the lines. Set SEARCH to “Smooth”."
        )


def _is_thin(sets: np.ndarray) -> np.ndarray:
    centred = sets - sets.mean(axis=1, keepdims=True)
    across, along = np.linalg.eigvalsh(centred.swapaxes(1, 2) @ centred).T
    return np.asarray(across < _THIN**2 * along)


@dataclass(frozen=True, eq=False)
class _BesideSamples(Grid):
    """Its centres lie a hair to the east, so that none is taken for a sample's own place."""

    step: float = 0.0

    def centres(self, cells: np.ndarray | None = None) -> np.ndarray:
        points = super().centres(cells)
        points[:, 0] += self.step
        return points


def without_spikes(grid: Grid, points: np.ndarray, search: SearchOptions) -> Grid:
    """Kriging returns a sample at its very place, nugget and all, which makes a spike of one cell.

    Samples keep their cells where they fill much of the grid, or where a nearest search has a grid
    that was laid out to meet most of them.
    """
    if points.shape[1] != grid.dimensions:
        return grid
    cells, tolerance = grid.cells_at(points), coincidence(points)
    apart = np.abs(grid.centres(cells[cells >= 0]) - points[cells >= 0]).max(axis=1)
    count = int((apart <= tolerance).sum())
    is_meant = search.search == "nearest" and 2 * count >= len(apart)
    if count == 0 or is_meant or count > _MOSTLY_SAMPLED * grid.size:
        return grid
    note(
        "{count:,} samples lie on the very centre of a cell. Those cells are estimated like their "
        "neighbours, so that they do not stand out.",
        count=count,
    )
    own = {each.name: getattr(grid, each.name) for each in fields(Grid)}
    return _BesideSamples(**own, step=4 * tolerance)
