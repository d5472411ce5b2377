"""Where to take samples before any value is known.

A site is the `edges` (m, 2, 2) of its rings, or its `places` (n, 2): a fine lattice over it.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.random import Generator
from scipy.spatial import cKDTree

from ..messages import progress

_ROUNDS, _STARTS, _WORK = 40, 6, 2_000_000
_CURVE_DEPTH = 16
_LEAST_DENSITY = 0.1
_PLACES_PER_SAMPLE, _FEWEST_PLACES = 30, 8000
_TILT = 0.5536  # radians: a thin strip along an axis cannot slip between the rows
_GRID_TRIES, _PAIR_TRIES = 300, 20
_PAIR_DISTANCES = 0.05, 0.25  # of the spacing


def lattice(edges: np.ndarray, spacing: float, shift: np.ndarray) -> np.ndarray:
    """The nodes of a square grid that lie in the site. `shift` (2,) moves it, in spacings."""
    origin = edges.min(axis=(0, 1)) + shift * spacing
    (x0, y0), (x1, y1) = ((edges - origin) / spacing).transpose(1, 2, 0)
    edge, row = _whole_numbers(np.minimum(y0, y1), np.maximum(y0, y1))
    x = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    # Along a row, crossings of the outline lead in and out by turns.
    order = np.lexsort([x, row])
    span, column = _whole_numbers(x[order[::2]], x[order[1::2]])
    return origin + spacing * np.column_stack([column, row[order[::2]][span]])


def places_in(edges: np.ndarray, area: float, samples: int, rng: Generator) -> np.ndarray:
    """A lattice over the site that is fine enough to choose this many samples from."""
    wanted = max(_PLACES_PER_SAMPLE * samples, _FEWEST_PLACES)
    spacing, turn = (area / wanted) ** 0.5, _turn(_TILT)
    while len(nodes := lattice(edges @ turn, spacing, rng.random(2))) < wanted / 2:
        spacing /= 1.5
    return nodes @ turn.T


def square_grid(
    edges: np.ndarray, spacing: float, count: int | None, existing: np.ndarray, rng: Generator
) -> tuple[np.ndarray, float]:
    """A grid from a random origin, less the nodes beside `existing` samples, and its spacing.

    With a `count`, the spacing is only a first guess, and the grid comes as near to it as it can.
    """
    best: tuple[np.ndarray, float] = np.empty((0, 2)), spacing
    for _ in range(_GRID_TRIES):
        nodes = lattice(edges, spacing, rng.random(2))
        nodes = nodes[distances_to(existing, nodes) > spacing / 2]
        if count is None:
            if len(nodes):
                return nodes, spacing
            continue
        if not len(best[0]) or abs(len(nodes) - count) < abs(len(best[0]) - count):
            best = nodes, spacing
        if len(nodes) == count:
            break
        spacing = float(f"{spacing * np.clip(len(nodes) / count, 0.5, 2) ** 0.25:.4g}")
    return best


def close_pairs(
    points: np.ndarray,
    count: int,
    spacing: float,
    inside: Callable[[np.ndarray], np.ndarray],
    rng: Generator,
) -> np.ndarray:
    """Partners for `count` of the points, spread over the site. They show the short distances."""
    hosts = points[
        curve_order(points)[((np.arange(count) + 0.5) * len(points) / count).astype(int)]
    ]
    distances = spacing * rng.permutation(np.geomspace(*_PAIR_DISTANCES, count))
    partners, left = hosts.copy(), np.ones(count, bool)
    for attempt in range(10 * _PAIR_TRIES):
        angles = rng.uniform(0, 2 * np.pi, count)
        reach = distances / 2 ** (attempt // _PAIR_TRIES)  # a narrow site has no room for more
        tried = hosts + reach[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
        fits = left & inside(tried)
        partners[fits], left[fits] = tried[fits], False
        if not left.any():
            break
    return partners


def even_coverage(
    places: np.ndarray, count: int, existing: np.ndarray, rng: Generator
) -> np.ndarray:
    """The indices of `count` places that bring every place close to a sample.

    This is k-means in which the `existing` samples are centres that cannot move. It minimises the
    mean squared distance to the nearest sample, and the best of several starts is kept.
    """
    taken = distances_to(existing, places)
    starts = int(np.clip(_WORK // (len(places) * _ROUNDS), 1, _STARTS))
    best, least = np.empty((0, 2)), np.inf
    for start in range(starts):
        centres = places[_farthest_first(places, count, taken, rng)]
        for round_ in range(_ROUNDS):
            distances, nearest = cKDTree(centres).query(places)
            own = distances < taken
            sizes = np.bincount(nearest[own], minlength=count)[:, None]
            sums = np.transpose([np.bincount(nearest[own], axis, count) for axis in places[own].T])
            moved = np.where(sizes > 0, sums / np.maximum(sizes, 1), centres)
            progress((start + round_ / _ROUNDS) / starts)
            if np.array_equal(moved, centres):
                break
            centres = moved
        spread = float(np.mean(np.minimum(distances, taken) ** 2))
        if spread < least:
            best, least = centres, spread
    return _nearest_distinct(places, best)  # a centre may lie in a hole or a bay


def balanced_random(
    places: np.ndarray, count: int, existing: np.ndarray, rng: Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The indices of a random sample that is spread out, and the share of the site for each.

    The places are strung along a space-filling curve that is turned and shifted at random. It is
    cut into `count` stretches, and one place is drawn from each. Places near `existing` samples
    are less likely. The shares as weights give an unbiased mean.
    """
    density = np.ones(len(places))
    if len(existing):
        squared = distances_to(existing, places) ** 2
        density = np.clip(squared / max(squared.mean(), 1e-300), _LEAST_DENSITY, 2.0)
    order = curve_order(places @ _turn(rng.uniform(0, 2 * np.pi)), rng.random(2))
    chances = density[order] * count / density.sum()
    ends = np.cumsum(chances)
    chosen = np.minimum(np.searchsorted(ends, np.arange(count) + rng.random()), len(places) - 1)
    return order[chosen], 1 / (chances[chosen] * len(places))


def curve_order(points: np.ndarray, shift: np.ndarray | None = None) -> np.ndarray:
    """The points' order along Hilbert's curve, in which those that follow each other are close."""
    unit = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    unit = unit if shift is None else (unit + shift) / 2
    x, y = (unit * (2**_CURVE_DEPTH - 1)).astype(np.int64).T
    position = np.zeros(len(points), np.int64)
    for level in reversed(range(_CURVE_DEPTH)):
        right, up, last = x >> level, y >> level, 2**level - 1
        position = 4 * position + ((3 * right) ^ up)
        x, y = x & last, y & last
        mirrored = (up == 0) & (right == 1)
        x, y = np.where(mirrored, last - x, x), np.where(mirrored, last - y, y)
        x, y = np.where(up == 0, y, x), np.where(up == 0, x, y)
    return np.argsort(position, kind="stable")


def distances_to(samples: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From each place to the nearest sample. Infinite if there is none."""
    return cKDTree(samples).query(places)[0] if len(samples) else np.full(len(places), np.inf)


def _turn(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _whole_numbers(lows: np.ndarray, highs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each whole number with low <= number < high, after the index of its interval."""
    counts = (np.ceil(highs) - np.ceil(lows)).astype(int)
    owner = np.repeat(np.arange(len(lows)), counts)
    return owner, np.ceil(lows)[owner] + np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def _farthest_first(
    places: np.ndarray, count: int, taken: np.ndarray, rng: Generator
) -> np.ndarray:
    """Each next place is about the farthest from those before."""
    some = rng.permutation(len(places))[: 12 * count + 500]
    x, y = places[some].T.copy()
    squared, liking = taken[some] ** 2, rng.uniform(0.5, 1, len(some))
    chosen = np.empty(count, int)
    for index in range(count):
        chosen[index] = pick = np.argmax(squared * liking)
        squared = np.minimum(squared, (x - x[pick]) ** 2 + (y - y[pick]) ** 2)
    return some[chosen]


def _nearest_distinct(places: np.ndarray, centres: np.ndarray) -> np.ndarray:
    chosen: dict[int, None] = {}
    for near in cKDTree(places).query(centres, min(8, len(places)))[1]:
        chosen[next((index for index in near if index not in chosen), near[0])] = None
    return np.array(list(chosen))
