"""Polygonal declustering."""

from __future__ import annotations

import numpy as np
import shapely

from ...core.distributions import choose_cell_size
from ...core.messages import InputError


def polygon_areas(coordinates: np.ndarray, boundary: shapely.Geometry | None = None) -> np.ndarray:
    """The area within the boundary that is nearer to each of the distinct points than to others.

    The default boundary lies half a sample spacing outside the convex hull.
    """
    # Near the origin, since GEOS loses digits on map coordinates.
    centre = coordinates.mean(axis=0)
    points = shapely.points(coordinates - centre)
    together = shapely.multipoints(points)
    if boundary is None:
        margin = choose_cell_size(coordinates) / 2
        boundary = together.convex_hull.buffer(
            margin, cap_style="square", join_style="mitre", mitre_limit=1.5
        )
    else:
        boundary = shapely.transform(boundary, lambda places: places - centre)
    shapely.prepare(boundary)
    if not shapely.intersects(boundary, points).any():
        raise InputError("No sample lies in the study area. Check the mask and its CRS.")

    cells = shapely.get_parts(shapely.voronoi_polygons(together, extend_to=boundary))
    point, cell = shapely.STRtree(cells).query(points, predicate="within")
    if not np.array_equal(point, np.arange(len(points))):
        raise InputError(
            "Some samples lie too close together for polygons to part them. Decluster by cells."
        )
    cells = cells[cell]
    cut = ~shapely.contains(boundary, cells)
    cells[cut] = shapely.intersection(shapely.make_valid(cells[cut]), boundary)
    return shapely.area(cells)
