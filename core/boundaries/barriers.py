"""Lines and polygons that influence goes round."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from ..checks import as_points
from ..compiled import kernel
from ..messages import InputError
from .paths import find_corners, path_lengths
from .walls import index_walls, mark_enclosed, pieces_of

MAX_VERTICES = 50_000
# A place exactly on a wall would see both sides or neither, so all are moved a little, askew.
_NUDGE = np.array([3.1e-9, 1.3e-9])
_PIECE = 1 / 256


class Barriers:
    """`lines` and `rings` are arrays of vertices (n, 2). In 3-D, barriers are vertical.

    The rings are the outlines and holes of polygons, which may not overlap.
    """

    def __init__(self, lines: Sequence[ArrayLike] = (), rings: Sequence[ArrayLike] = ()) -> None:
        chains = [as_points(each)[:, :2] for each in (*lines, *rings)]
        check_vertex_count(sum(map(len, chains)))
        chains[len(lines) :] = [np.vstack([each, each[:1]]) for each in chains[len(lines) :]]
        ends = np.vstack([np.empty((0, 4)), *(np.hstack([c[:-1], c[1:]]) for c in chains)])
        is_ring = np.repeat(np.arange(len(chains)) >= len(lines), [len(c) - 1 for c in chains])
        has_length = (ends[:, :2] != ends[:, 2:]).any(axis=1)
        if not has_length.any():
            raise InputError("The barriers hold no line and no polygon.")
        self.segments = ends[has_length].reshape(-1, 2, 2)
        self._origin = self.segments.min(axis=(0, 1))
        self._size = float((self.segments - self._origin).max())
        self._ends = ((self.segments - self._origin) / self._size).reshape(-1, 4)
        self._walls = index_walls(self._ends, is_ring[has_length])
        self._corners = find_corners(self._walls, self._ends)

    @cached_property
    def tips(self) -> cKDTree:
        """The corners that are sharper than a right angle, such as the ends of lines."""
        edges = self._corners.edges
        is_sharp = (edges[:, :2] * edges[:, 2:]).sum(axis=1) > -0.01
        return cKDTree(self._corners.places[is_sharp] * self._size + self._origin)

    def enclose(self, points: np.ndarray) -> np.ndarray:
        """Whether each point lies inside a polygon."""
        enclosed = np.zeros(len(points), bool)
        if self._walls.is_ring.any():
            mark_enclosed(self._walls, self._scaled(points), enclosed)
        return enclosed

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """No barrier is nearer than this to each point."""
        nearest = self._pieces.query(self._scaled(points))[0]
        return np.asarray((nearest - _PIECE / 2) * self._size)

    def distances(
        self, origins: np.ndarray, goals: np.ndarray, limits: ArrayLike = np.inf, wanted: int = 0
    ) -> np.ndarray:
        """In plan, along the shortest paths from each origin to its goals (origins, goals, d).

        They are infinite where there is no path, and where one that bends exceeds the origin's
        limit. With `wanted`, only so many of the shortest are sure to be right.
        """
        reach = np.full(len(origins), np.divide(limits, self._size))
        places = self._scaled(origins), self._scaled(goals)
        found = path_lengths(self._walls, self._corners, *places, reach, wanted or goals.shape[1])
        return np.asarray(found * self._size)

    def _scaled(self, points: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray((points[..., :2] - self._origin) / self._size + _NUDGE)

    @cached_property
    def _pieces(self) -> cKDTree:
        _, first, last = pieces_of(self._ends, _PIECE)
        return cKDTree((first + last) / 2)


def check_vertex_count(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(
            "The barriers have {count:,} vertices, and the limit is {limit:,}. Use “Simplify” on "
            "them, with a tolerance of about a cell.",
            count=count,
            limit=MAX_VERTICES,
        )


@kernel
def unfold(lags: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Stretch lags (origins, goals, d) in plan to the lengths of their paths, in place.

    Returns which are kept: those with a path, but for one that lands much nearer to another than
    it was. The two would feign a steep slope.
    """
    kept, stretch = np.isfinite(lengths), np.ones(lengths.shape[1])
    for o in range(len(lags)):
        own = lags[o]
        for g in range(len(own)):
            straight = np.hypot(own[g, 0], own[g, 1])
            bent = kept[o, g] and lengths[o, g] > straight * (1 + 1e-6) > 0
            stretch[g] = lengths[o, g] / straight if bent else 1.0
        for g in range(len(own)):
            if stretch[g] == 1:
                continue
            for other in range(len(own)):
                if other != g and kept[o, other] and (other < g or stretch[other] == 1):
                    before, after = 0.0, 0.0
                    for axis in range(own.shape[1]):
                        a, b = own[g, axis], own[other, axis]
                        before += (a - b) ** 2
                        after += (a * stretch[g] - b * stretch[other] if axis < 2 else a - b) ** 2
                    if 4 * after < before:
                        kept[o, g] = False
                        break
        for g in range(len(own)):
            own[g, 0] *= stretch[g]
            own[g, 1] *= stretch[g]
    return kept
