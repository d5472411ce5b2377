"""Straight walls in the plane: what they hide, and what they enclose.

Coordinates lie in the unit square, which is cut into buckets that list the walls through them.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel

_PADDING = 1e-9


class Walls(NamedTuple):
    ends: np.ndarray  # (entries, 4): both ends of each wall, bucket by bucket
    is_ring: np.ndarray  # (entries,): whether it is a polygon's edge
    starts: np.ndarray  # (side * side + 1,): each bucket's first entry, row by row
    side: int


def pieces_of(ends: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Walls (n, 4) in pieces of at most this length: each one's wall, start and end."""
    steps = ends[:, 2:] - ends[:, :2]
    counts = np.ceil(np.hypot(*steps.T) / length).astype(int).clip(1)
    wall = np.repeat(np.arange(len(ends)), counts)
    rank = np.arange(len(wall)) - (np.cumsum(counts) - counts)[wall]
    step = steps[wall] / counts[wall, None]
    first = ends[wall, :2] + rank[:, None] * step
    return wall, first, first + step


def index_walls(ends: np.ndarray, is_ring: np.ndarray) -> Walls:
    side = max(1, math.isqrt(len(ends)))
    wall, first, last = pieces_of(ends, 0.9 / side)
    low, high = (
        (each * side).astype(int).clip(0, side - 1)
        for each in (np.minimum(first, last) - _PADDING, np.maximum(first, last) + _PADDING)
    )
    buckets = np.array([y[:, 1] * side + x[:, 0] for x in (low, high) for y in (low, high)])
    bucket, wall = np.divmod(np.unique(buckets * len(ends) + wall), len(ends))
    return Walls(ends[wall], is_ring[wall], np.searchsorted(bucket, np.arange(side**2 + 1)), side)


@inline
def _bucket(position: float, side: int) -> int:
    return int(min(max(position * side, 0.0), side - 1.0))


@inline
def _span(start: float, step: float, first: float, last: float) -> tuple[float, float]:
    """The part from `first` to `last` of a line, cut to where one coordinate lies in 0 to 1."""
    if step == 0:
        return (first, last) if -_PADDING <= start <= 1 + _PADDING else (1.0, 0.0)
    low, high = (-_PADDING - start) / step, (1 + _PADDING - start) / step
    return max(first, min(low, high)), min(last, max(low, high))


@inline
def in_sight(walls: Walls, x: float, y: float, far_x: float, far_y: float) -> bool:
    """Whether the line between two places touches no wall."""
    dx, dy, side = far_x - x, far_y - y, walls.side
    first, last = _span(x, dx, 0.0, 1.0)
    first, last = _span(y, dy, first, last)
    if first > last:
        return True
    column, row = _bucket(x + first * dx, side), _bucket(y + first * dy, side)
    last_column, last_row = _bucket(x + last * dx, side), _bucket(y + last * dy, side)
    while True:
        bucket = row * side + column
        for k in range(np.uint64(walls.starts[bucket]), np.uint64(walls.starts[bucket + 1])):
            ax, ay = walls.ends[k, 0] - x, walls.ends[k, 1] - y
            bx, by = walls.ends[k, 2] - x, walls.ends[k, 3] - y
            a, b = dx * ay - dy * ax, dx * by - dy * bx
            if (a > 0) != (b > 0):
                near = ax * (by - ay) - ay * (bx - ax)
                if near * (near - (b - a)) <= 0:
                    return False
        if column == last_column and row == last_row:
            return True
        to_column = abs(((column + (dx > 0)) / side - x) * dy)
        to_row = abs(((row + (dy > 0)) / side - y) * dx)
        if row == last_row or (column != last_column and to_column < to_row):
            column += 1 if last_column > column else -1
        else:
            row += 1 if last_row > row else -1


@lean_kernel
def mark_enclosed(walls: Walls, points: np.ndarray, enclosed: np.ndarray) -> None:
    """A point is inside a polygon if an odd number of edges lie to its right."""
    side = walls.side
    for i in range(len(points)):
        x, y, odd = points[i, 0], points[i, 1], False
        row = _bucket(y, side)
        for column in range(_bucket(x, side), side):
            bucket = row * side + column
            for k in range(np.uint64(walls.starts[bucket]), np.uint64(walls.starts[bucket + 1])):
                ax, ay = walls.ends[k, 0], walls.ends[k, 1]
                bx, by = walls.ends[k, 2], walls.ends[k, 3]
                if walls.is_ring[k] and (ay > y) != (by > y):
                    crossing = ax + (y - ay) / (by - ay) * (bx - ax)
                    odd ^= crossing > x and _bucket(crossing, side) == column
        enclosed[i] = odd
