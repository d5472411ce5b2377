"""Where to estimate, and the loop that works through those places in blocks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple, Union

import numpy as np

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
    if isinstance(targets, Grid):
        indices, dimensions = targets.active_cells(), targets.dimensions
    else:
        points = coordinates if isinstance(targets, LeaveOneOut) else as_points(targets)
        indices, dimensions = np.arange(len(points)), points.shape[1]
    require_same_dimensions(coordinates.shape[1], dimensions)
    results = np.empty((layers, int(np.prod(shape))))
    if len(indices) < results.shape[1]:
        results.fill(np.nan)

    def work(first: int) -> int:
        part = indices[first : first + block_size]
        centres = targets.centres(part) if isinstance(targets, Grid) else points[part]
        block = TargetBlock(part, centres, part if isinstance(targets, LeaveOneOut) else None)
        results[:, part] = function(block)
        return first + len(part)

    for done in parallel_map(work, range(0, len(indices), block_size)):
        progress(done / len(indices))
    return results.reshape(layers, *shape)


def require_same_dimensions(samples: int, targets: int) -> None:
    if samples != targets:
        raise InputError(
            "The samples are {samples}-D but the targets are {targets}-D. "
            "Give heights for both, or for neither.",
            samples=samples,
            targets=targets,
        )
