"""Which samples a fit takes from a survey that is large, or dense along lines."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

_CLUMP = 6
# Each level of a large survey has about this many times the samples of the one before.
_GROWTH = 7
# Samples lie on lines if, for most, the four nearest spread across by under this share of along.
_LINEAR = 0.3
_FEWEST_ACROSS = 12
_STEPS = 8  # sizes of box to an octave


def spread_out(points: np.ndarray, count: int, among: np.ndarray | None = None) -> np.ndarray:
    """At most `count` rows: the most central one in each box of a lattice.

    Unlike a random draw, it is even, and hardly changes when a few samples come or go.
    """
    rows = np.arange(len(points)) if among is None else among
    if len(rows) <= count:
        return rows
    coarse, fine, own = 2, -14 * _STEPS, points[rows]
    while coarse - fine > 1:
        middle = (coarse + fine) // 2
        if np.count_nonzero(np.diff(np.sort(_boxes(own, middle)[0]))) >= count:
            fine = middle
        else:
            coarse = middle
    keys, within = _boxes(own, coarse)
    order = np.argsort(((within - 0.5) ** 2).sum(axis=1), kind="stable")
    return np.asarray(rows[order[np.unique(keys[order], return_index=True)[1]]])


def _boxes(points: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Each point's box in the lattice of this step of size, and its place within that."""
    places = points / 2.0 ** (step / _STEPS) + 0.382
    boxes = places.astype(np.int64)
    return sum(boxes[:, a] * (2 ** (20 * a) + 1) for a in range(points.shape[1])), places - boxes  # type: ignore[return-value]


def every_scale(points: np.ndarray, values: np.ndarray, most: int) -> np.ndarray:
    """An even scatter for the long lags, and for each shorter scale many small clumps."""
    if len(points) <= most:
        return np.arange(len(points))
    scatter = spread_out(points, 2 * most // 5)
    levels = int(np.clip(np.round(np.log(len(points) / len(scatter)) / np.log(_GROWTH)), 1, 3))
    centres = None
    if np.ptp(values[scatter]) == 0:
        # Nearly all values are equal, and only the surroundings of the others say anything.
        centres = np.flatnonzero(values != values[scatter[0]])
    clumps = spread_out(points, (most - len(scatter)) // _CLUMP, centres)
    chosen = [scatter]
    for level in range(levels):
        count = len(scatter) * (len(points) / len(scatter)) ** ((level + 1) / levels)
        rows = spread_out(points, round(count))
        size = _CLUMP if centres is None else 4 * _CLUMP
        _, near = cKDTree(points[rows]).query(points[clumps[level::levels]], min(size, len(rows)))
        chosen.append(rows[near.ravel()])
    wanted = np.concatenate(chosen)
    return wanted[np.sort(np.unique(wanted, return_index=True)[1])[:most]]


def across_lines(points: np.ndarray, order: np.ndarray) -> np.ndarray | None:
    """Where points (n, 2) lie on lines, those that are about as far apart along them as across.

    `order` puts each point farthest from those before it. Others than lines give None.
    """
    if len(order) <= _FEWEST_ACROSS:
        return None
    for count in np.unique(np.geomspace(_FEWEST_ACROSS, len(order), 24).astype(int)):
        some = points[order[:count]]
        near = some[cKDTree(some).query(some, 5)[1]]
        near -= near.mean(axis=1, keepdims=True)
        across, along = np.linalg.eigvalsh(near.swapaxes(1, 2) @ near).T
        if np.mean(across < _LINEAR**2 * along) > 0.5:
            return order[: 2 * count // 3]
    return None
