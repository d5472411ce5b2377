"""The samples' outline: their hull less its deep bays, widened by about their spacing."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError, cKDTree

_MOST_POINTS = 20_000
# In spacings: the side of a triangle that spans a gap, and the depth from which a gap is a bay.
_GAP, _DEEP = 3.0, 1.75


def outline(points: np.ndarray, least_margin: float) -> Any:
    """A shapely area round points (n, 2). Gaps that they surround are part of it."""
    origin = points.min(axis=0)
    places, blur = _thinned(points - origin)
    hull = shapely.MultiPoint(places).convex_hull
    try:
        triangles = Delaunay(places).simplices
    except QhullError:  # on one line
        area, margin = hull, hull.length / len(places)
    else:
        area, margin = _without_bays(hull, places, triangles)
    margin = max(margin, least_margin, blur)
    return shapely.transform(area.buffer(margin), lambda corners: corners + origin)


def _thinned(points: np.ndarray) -> tuple[np.ndarray, float]:
    """Of a large set, one point for each small square, and how far the others can lie from it."""
    width, height = np.ptp(points, axis=0)
    if len(points) <= _MOST_POINTS or not width + height:
        return np.unique(points, axis=0), 0.0
    side = max(math.sqrt(width * height / _MOST_POINTS), (width + height) / _MOST_POINTS)
    column, row = (points / side).astype(np.int64).T
    cells = row * (column.max() + 1) + column
    kept = np.full(cells.max() + 1, -1)
    kept[cells] = np.arange(len(points))
    return points[kept[kept >= 0]], 1.5 * side


def _without_bays(hull: Any, places: np.ndarray, triangles: np.ndarray) -> tuple[Any, float]:
    """The area, and the spacing of the samples in it."""
    corners = places[triangles]
    sides = corners - np.roll(corners, 1, axis=1)
    longest = np.linalg.norm(sides, axis=2).max(axis=1)
    areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
    # Weighing by area makes the spacing that of the survey lines, not that along them. Where
    # samples are sparser than that, their own smallest triangles set it.
    spacing = _quantile(longest, areas, 0.2)
    finest = np.full(len(places), np.inf)
    np.minimum.at(finest, triangles, longest[:, None])
    is_gap = longest > _GAP * np.maximum(spacing, finest[triangles].max(axis=1))

    shapes = shapely.polygons(corners[is_gap])
    middles = (corners[is_gap] - sides[is_gap] / 2).reshape(-1, 2)
    deep = middles[cKDTree(places).query(middles)[0] > _DEEP * spacing]
    gaps = shapely.get_parts(shapely.union_all(shapes))
    reached = shapely.STRtree(gaps).query(shapely.points(deep), "dwithin", 1e-6 * spacing)[1]
    parts = shapely.get_parts(hull - shapely.union_all(gaps[np.unique(reached)]))
    shells = shapely.polygons(shapely.get_exterior_ring(parts))
    margin = _quantile(np.sqrt(2 * areas[~is_gap]), areas[~is_gap], 0.5)
    # Points that are nearly on one line make triangles of next to no area.
    return shapely.union_all(shells), max(margin, hull.length / 2 / len(places))


def _quantile(values: np.ndarray, weights: np.ndarray, share: float) -> float:
    order = np.argsort(values)
    totals = weights[order].cumsum()
    return float(values[order][np.searchsorted(totals, share * totals[-1])])
