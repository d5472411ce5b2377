"""The shortest paths round walls. They are straight but where they bend round a corner."""

from __future__ import annotations

import heapq
import math
from typing import NamedTuple

import numpy as np

from ..compiled import inline, kernel
from ..threads import parallel_map
from .walls import Walls, in_sight, mark_enclosed

_CLEARANCE = 1e-6  # at which a path passes a corner
_ROUNDING = 1e-9
# Once a corner has this many links in one of 16 directions, those over twice as long are left
# out. Among thousands of small obstacles that bounds the graph, and costs a path next to nothing.
_LINKS_PER_SECTOR = 12
_RINGS = 12


class Corners(NamedTuple):
    """The vertices that jut out, from west to east, and the links between them."""

    places: np.ndarray  # (n, 2)
    passes: np.ndarray  # (n, 2): just clear of each
    edges: np.ndarray  # (n, 4): the directions of the two walls that meet there
    starts: np.ndarray  # (n + 1,): each corner's first link
    links: np.ndarray


def find_corners(walls: Walls, ends: np.ndarray) -> Corners:
    rays = np.vstack([ends, ends[:, [2, 3, 0, 1]]])
    angles = np.arctan2(rays[:, 3] - rays[:, 1], rays[:, 2] - rays[:, 0])
    order = np.lexsort((angles, rays[:, 1], rays[:, 0]))
    places, angles = rays[order, :2], angles[order]
    firsts = np.flatnonzero(np.append(True, (places[1:] != places[:-1]).any(axis=1)))
    counts = np.diff(firsts, append=len(places))
    following = np.roll(angles, -1)
    following[firsts + counts - 1] = angles[firsts] + 2 * np.pi
    # A path may have to run along the flat side of a T.
    jutting = following - angles > np.pi + _ROUNDING * np.repeat(
        np.where(counts > 2, -1, 1), counts
    )
    middle = (angles + following) / 2
    passes = places + _CLEARANCE * np.column_stack([np.cos(middle), np.sin(middle)])
    enclosed = np.empty(len(places), bool)
    mark_enclosed(walls, passes, enclosed)
    kept = jutting & ~enclosed
    edges = np.column_stack([np.cos(angles), np.sin(angles), np.cos(following), np.sin(following)])
    starts = np.zeros(kept.sum() + 1, np.int64)
    corners = Corners(places[kept], passes[kept], edges[kept], starts, np.empty(0, np.int32))

    def link(first: int) -> np.ndarray:
        return _link(walls, corners, first, starts[first + 1 : first + 257])

    links = [corners.links, *parallel_map(link, range(0, len(starts) - 1, 256))]
    return corners._replace(starts=np.cumsum(starts), links=np.concatenate(links))


@inline
def _grazes(corners: Corners, k: int, dx: float, dy: float) -> bool:
    """Whether a line in this direction has both of the corner's walls on one side."""
    first = dx * corners.edges[k, 1] - dy * corners.edges[k, 0]
    second = dx * corners.edges[k, 3] - dy * corners.edges[k, 2]
    return bool(first * second >= -_ROUNDING * (dx * dx + dy * dy))


@kernel
def _link(walls: Walls, corners: Corners, first: int, counts: np.ndarray) -> np.ndarray:
    """The links of the corners from `first` on, whose numbers go into `counts`."""
    places, passes = corners.places, corners.passes
    rings, sizes = np.empty((_RINGS, len(places)), np.int32), np.zeros(_RINGS, np.int64)
    links, found = [np.int32(0)], np.zeros(16, np.int64)
    for i in range(first, first + len(counts)):
        sizes[:], found[:], full = 0, 0, 0
        for j in range(len(places)):
            dx, dy = places[j, 0] - places[i, 0], places[j, 1] - places[i, 1]
            if j != i and _grazes(corners, i, dx, dy) and _grazes(corners, j, dx, dy):
                ring, reach = _RINGS - 1, 0.5
                while ring > 0 and max(abs(dx), abs(dy)) < reach:
                    ring, reach = ring - 1, reach / 2
                rings[ring, sizes[ring]] = j
                sizes[ring] += 1
        for ring in range(_RINGS):
            for place in range(sizes[ring]):
                j = rings[ring, place]
                dx, dy = places[j, 0] - places[i, 0], places[j, 1] - places[i, 1]
                narrow = min(abs(dx), abs(dy)) < 0.414 * max(abs(dx), abs(dy))
                sector = 8 * (dx > 0) + 4 * (dy > 0) + 2 * (abs(dx) > abs(dy)) + narrow
                if not full >> sector & 1 and in_sight(
                    walls, passes[i, 0], passes[i, 1], passes[j, 0], passes[j, 1]
                ):
                    links.append(np.int32(j))
                    found[sector] += 1
            for sector in range(16):
                full |= (found[sector] >= _LINKS_PER_SECTOR) << sector
        counts[i - first] = found.sum()
    return np.array(links)[1:]


@kernel
def path_lengths(
    walls: Walls,
    corners: Corners,
    origins: np.ndarray,
    goals: np.ndarray,
    limits: np.ndarray,
    wanted: int,
) -> np.ndarray:
    """From each origin to its goals (origins, goals, 2), by Dijkstra's method.

    A path round a corner counts as infinite beyond the origin's limit. Only the `wanted`
    shortest are sure to be found.
    """
    places, passes = corners.places, corners.passes
    eastings = places[:, 0].copy()
    lengths = np.full(goals.shape[:2], np.inf)
    reached, headings = np.full(len(places), np.inf), np.empty((len(places), 2))
    for o in range(len(origins)):
        x, y, limit, hidden = origins[o, 0], origins[o, 1], limits[o], False
        for g in range(goals.shape[1]):
            if in_sight(walls, x, y, goals[o, g, 0], goals[o, g, 1]):
                lengths[o, g] = math.sqrt((goals[o, g, 0] - x) ** 2 + (goals[o, g, 1] - y) ** 2)
            else:
                hidden = True
        if not hidden:
            continue
        west, east = np.searchsorted(eastings, x - limit), np.searchsorted(eastings, x + limit)
        queue = [(np.inf, 0)]
        for k in range(west, east):
            dx, dy = places[k, 0] - x, places[k, 1] - y
            near = dx * dx + dy * dy < limit * limit and _grazes(corners, k, dx, dy)
            if near and in_sight(walls, x, y, passes[k, 0], passes[k, 1]):
                reached[k], headings[k, 0], headings[k, 1] = math.sqrt(dx * dx + dy * dy), dx, dy
                heapq.heappush(queue, (reached[k], k))
        while len(queue) > 1:
            length, k = heapq.heappop(queue)
            if length > reached[k]:
                continue
            heading = (headings[k, 0], headings[k, 1])
            if _go_on(walls, corners, k, heading, length, limit, goals[o], lengths[o]) >= wanted:
                break
            for link in range(corners.starts[k], corners.starts[k + 1]):
                j = corners.links[link] + 0  # of the same type as k
                dx, dy = places[j, 0] - places[k, 0], places[j, 1] - places[k, 1]
                longer = length + math.sqrt(dx * dx + dy * dy)
                if longer < min(reached[j], limit):
                    reached[j], headings[j, 0], headings[j, 1] = longer, dx, dy
                    heapq.heappush(queue, (longer, j))
        reached[max(west - 1, 0) : east + 1] = np.inf
    return lengths


@inline
def _go_on(
    walls: Walls,
    corners: Corners,
    k: int,
    heading: tuple[float, float],
    length: float,
    limit: float,
    goals: np.ndarray,
    lengths: np.ndarray,
) -> int:
    """Shorten the paths to the goals in a corner's shadow. Returns how many are final."""
    x, y, final = corners.places[k, 0], corners.places[k, 1], 0
    inward_x, inward_y = (
        (x - corners.passes[k, 0]) / _CLEARANCE,
        (y - corners.passes[k, 1]) / _CLEARANCE,
    )
    turn = heading[0] * inward_y - heading[1] * inward_x
    turn = 0.0 if turn * turn < 1e-12 * (heading[0] ** 2 + heading[1] ** 2) else turn
    for g in range(len(goals)):
        if lengths[g] <= length:
            final += 1
            continue
        dx, dy = goals[g, 0] - x, goals[g, 1] - y
        squared = dx * dx + dy * dy
        if squared >= (min(lengths[g], limit) - length) ** 2:
            continue
        # Rounding must not leave a goal on a shadow's edge both hidden and out of the shadow.
        bend = (heading[0] * dy - heading[1] * dx) * turn
        shaded = bend >= -1e-6 * abs(turn) * (abs(heading[0]) + abs(heading[1]) + abs(dx) + abs(dy))
        if (
            shaded
            and (dx * inward_y - dy * inward_x) * turn >= 0
            and _grazes(corners, k, dx, dy)
            and in_sight(
                walls, corners.passes[k, 0], corners.passes[k, 1], goals[g, 0], goals[g, 1]
            )
        ):
            lengths[g] = length + math.sqrt(squared)
    return final
