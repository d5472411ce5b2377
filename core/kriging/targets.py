"""Where to estimate, and the loop that works through those places in blocks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, product
from typing import Callable, NamedTuple, Union

import numpy as np
from scipy.spatial import cKDTree

from ..grid import Grid
from ..messages import InputError, progress
from ..samples import as_points
from ..threads import parallel_map


@dataclass(frozen=True)
class LeaveOneOut:
    """As targets: the samples themselves, each estimated from the others."""


Targets = Union[Grid, np.ndarray, LeaveOneOut]


class TargetBlock(NamedTuple):
    indices: np.ndarray  # of cells, points or samples
    points: np.ndarray
    leave_out: np.ndarray | None = None


def shape_of(targets: Targets, sample_count: int) -> tuple[int, ...]:
    if isinstance(targets, Grid):
        return targets.shape
    return (sample_count if isinstance(targets, LeaveOneOut) else len(targets),)


def map_targets(
    function: Callable[[TargetBlock], np.ndarray],
    layers: int,
    targets: Targets,
    coordinates: np.ndarray,
    block_size: int,
) -> np.ndarray:
    """Gather the (layers, n) results of all blocks as (layers, *shape), with NaN where masked."""
    shape = shape_of(targets, len(coordinates))
    results = np.empty((layers, math.prod(shape)))
    if isinstance(targets, Grid):
        dimensions, parts = targets.dimensions, _tiles(targets, block_size)
        if targets.mask is not None:
            results.fill(np.nan)
    else:
        points = coordinates if isinstance(targets, LeaveOneOut) else as_points(targets)
        dimensions, parts = points.shape[1], _runs(points, block_size)
    require_same_dimensions(coordinates.shape[1], dimensions)

    def work(part: np.ndarray) -> int:
        size = len(part)
        if isinstance(targets, Grid) and targets.mask is not None:
            part = part[targets.mask[np.unravel_index(part, shape)]]
        if len(part):
            centres = targets.centres(part) if isinstance(targets, Grid) else points[part]
            block = TargetBlock(part, centres, part if isinstance(targets, LeaveOneOut) else None)
            results[:, part] = function(block)
        return size

    for done in accumulate(parallel_map(work, parts)):
        progress(done / results.shape[1])
    return results.reshape(layers, *shape)


def _tiles(grid: Grid, size: int) -> Iterator[np.ndarray]:
    """Compact tiles, each walked up and down its columns, so that neighbours change slowly."""
    height = min(grid.rows, max(math.isqrt(size // 2), size // grid.columns, 1))
    width = size // height
    rows, columns = np.meshgrid(np.arange(height), np.arange(width))
    rows[1::2] = rows[1::2, ::-1].copy()
    steps = (rows * grid.columns + columns).ravel()
    for level, top, left in product(
        range(grid.levels or 1), range(0, grid.rows, height), range(0, grid.columns, width)
    ):
        inside = (rows < grid.rows - top) & (columns < grid.columns - left)
        yield (level * grid.rows + top) * grid.columns + left + steps[inside.ravel()]


def _runs(points: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """Runs of nearby points: a search is fastest from the last target's neighbours."""
    order = cKDTree(points).indices if len(points) > size else np.arange(len(points))
    return (order[first : first + size] for first in range(0, len(points), size))


def require_same_dimensions(samples: int, targets: int) -> None:
    if samples != targets:
        raise InputError(
            "The samples are {samples}-D but the targets are {targets}-D. "
            "Give heights for both, or for neither.",
            samples=samples,
            targets=targets,
        )
