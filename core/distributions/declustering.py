"""Cell declustering (Journel 1983; Deutsch 1989), with a cell size found from the layout alone."""

from __future__ import annotations

import numpy as np

from ..messages import InputError
from ..samples import Samples
from ..sphere import enclosing_cap, flatten, on_sphere

# Irrational steps spread the origins evenly, and keep gridded samples off the cell borders,
# where rounding would make the weights depend on the units.
_ORIGINS = (np.array([0.7548776662, 0.5698402910, 0.4142135624]) * np.arange(1, 65)[:, None]) % 1.0

_FINEST = 2.0**-18  # of the extent: three cell indices still fit in one integer
_ENOUGH_CELLS = 20_000
_GAP_SHARE = 0.08
_MIN_GAPS = 2.0
_MARGIN = 1.15  # closes those gaps again: cells a little too small do more harm than too large


def decluster(samples: Samples, *, cell_size: float | None = None) -> Samples:
    """The samples with cell declustering weights. By default their layout sets the cell size."""
    if cell_size is None:
        cell_size = choose_cell_size(samples.coordinates)
    return samples.with_weights(cell_weights(samples.coordinates, cell_size))


def cell_weights(coordinates: np.ndarray, cell_size: float, passes: int = 3) -> np.ndarray:
    """Weights with a mean of 1 that give each occupied cell an equal say, over many origins.

    One pass is the classic method. It leaves clusters too heavy, since in a cell that straddles a
    cluster's edge they take weight from their sparse neighbours. Further passes share out each
    cell by the weights so far, and give that back. In 3-D the cells are as flat as the box around
    the samples.
    """
    if not 0 < cell_size < np.inf:
        raise InputError("The cell size must be above zero, but is {size}.", size=float(cell_size))
    axes, extent = _unit_box(coordinates)
    size = max(cell_size / extent, _FINEST)
    grids = []
    for origin in _ORIGINS[: int(np.clip(2_000_000 // len(coordinates), 8, len(_ORIGINS)))]:
        cells, strides = _cell_numbers(axes, size, origin)
        if strides[-1] > 4 * len(cells) + 10_000:
            cells = np.unique(cells, return_inverse=True)[1]
        grids.append(cells.astype(np.int32))
    weights = np.ones(len(coordinates))
    for _ in range(passes):
        factors = np.zeros(len(weights))
        for cells in grids:
            totals = np.bincount(cells, weights)
            by_cell = 1 / (np.where(totals > 0, totals, 1) * np.count_nonzero(totals))
            factors += by_cell.take(cells)
        weights *= factors
        weights /= weights.mean()
    return weights


def choose_cell_size(coordinates: np.ndarray) -> float:
    """The spacing of the sparsest sampling: the size at which gaps open between occupied cells.

    The usual rule, the size with the lowest or highest mean, must be told where the clusters
    lie, and finds a bias in any data. This one never sees the values.
    """
    axes, extent = _unit_box(coordinates)
    # Gaps between sampled levels say nothing about the spacing in plan.
    across = [axis for axis in (0, 1) if axes[axis].any()] or [len(axes) - 1]
    size, step = 0.5, 2.0**0.25
    while size > _FINEST:
        points = _thinned(axes, size / 8)
        for _ in range(4):
            size /= step
            occupied, gaps = _count_cells(points, size, across)
            if _too_fine(occupied, gaps):
                clustered = occupied < len(coordinates)
                return extent * _refine(points, size, step, across) * (_MARGIN if clustered else 1)
            if occupied >= min(_ENOUGH_CELLS, len(coordinates)):
                return extent * size
    return extent * size


def _too_fine(occupied: float, gaps: float) -> bool:
    return gaps >= max(_MIN_GAPS, _GAP_SHARE * occupied)


def _refine(points: np.ndarray, size: float, step: float, across: list[int]) -> float:
    """The largest size below `size * step` that still leaves gaps."""
    for _ in range(3):
        step **= 0.5
        if _too_fine(*_count_cells(points, size * step, across)):
            size *= step
    return size


def _unit_box(coordinates: np.ndarray) -> tuple[np.ndarray, float]:
    """Coordinates as (d, n) between 0 and 1, and the length that 1 stands for in plan."""
    if on_sphere(coordinates):  # cubes would cut it into unequal areas
        coordinates = flatten(coordinates, enclosing_cap(coordinates)[0])
    axes = np.array(np.transpose(coordinates), dtype=float, order="C")
    axes -= axes.min(axis=1, keepdims=True)
    sides = axes.max(axis=1)
    extent = float(sides.max()) or 1.0
    if len(axes) == 3 and sides[2] > 0:
        axes[2] *= extent / sides[2]
    return axes / extent, extent


def _cell_numbers(
    axes: np.ndarray, size: float, origin: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's cell, and the numbers' step along each axis followed by their upper limit."""
    side = int(1 / size) + 4  # the spare cells keep one row's end apart from the next one's start
    strides = side ** np.arange(len(axes) + 1, dtype=np.int64)
    cells = np.zeros(axes.shape[1], dtype=np.int64)
    for along, shift, stride in zip(axes, origin, strides):
        cells += (along / size + shift).astype(np.int64) * stride
    return cells, strides


def _distinct(cells: np.ndarray, limit: int) -> np.ndarray:
    if limit <= 4 * len(cells):
        return np.flatnonzero(np.bincount(cells))
    cells = np.sort(cells)
    return cells[np.concatenate([[True], cells[1:] != cells[:-1]])]


def _thinned(axes: np.ndarray, size: float) -> np.ndarray:
    """Of a large set, one point for each small cell that it occupies."""
    if axes.shape[1] <= _ENOUGH_CELLS:
        return axes
    cells, strides = _cell_numbers(axes, max(size, _FINEST / 4), _ORIGINS[0])
    indices = _distinct(cells, strides[-1]) % strides[1:, None] // strides[:-1, None]
    centres = (indices + 0.5 - _ORIGINS[0, : len(axes), None]) * max(size, _FINEST / 4)
    return np.clip(centres, 0.0, 1.0)


def _count_cells(axes: np.ndarray, size: float, across: list[int]) -> tuple[float, float]:
    """Mean numbers of occupied cells, and of empty ones with an occupied cell on either side."""
    origins = _ORIGINS[: int(np.clip(20_000 // axes.shape[1], 3, 16))]
    occupied = gaps = 0
    for origin in origins:
        cells, strides = _cell_numbers(axes, size, origin)
        cells = _distinct(cells, strides[-1])
        occupied += len(cells)
        for stride in strides[across]:
            gaps += int((_has(cells, cells + 2 * stride) & ~_has(cells, cells + stride)).sum())
    return occupied / len(origins), gaps / len(origins) / len(across)


def _has(ascending: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return ascending[np.minimum(np.searchsorted(ascending, wanted), len(ascending) - 1)] == wanted
