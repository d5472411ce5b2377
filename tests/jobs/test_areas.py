import numpy as np
import pytest
import shapely
from scipy.spatial import cKDTree

from indikrig.core.grid import Grid
from indikrig.jobs.inputs.cover import cover_matrix
from indikrig.jobs.inputs.voronoi import polygon_areas

RING = shapely.Point(5e5 + 5, 5e6 + 5).buffer(5) - shapely.Point(5e5 + 4, 5e6 + 5).buffer(2)


def test_polygon_areas_match_a_count_of_nearest_cells():
    points = np.random.default_rng(0).uniform(-1, 11, (40, 2)) + [5e5, 5e6]
    cells = Grid(5e5, 5e6 + 10, 0.025, 0.025, 400, 400).centres()
    nearest = cKDTree(points).query(cells[shapely.contains_xy(RING, cells)])[1]
    expected = np.bincount(nearest, minlength=40) * 0.025**2
    np.testing.assert_allclose(polygon_areas(points, RING), expected, atol=0.01)


@pytest.mark.parametrize("rows", [1, 9])
def test_a_grid_or_a_line_gets_even_polygons(rows):
    areas = polygon_areas(Grid(1e7, 1e7, 0.1, 0.1, 12, rows).centres())
    np.testing.assert_allclose(areas / areas.mean(), 1, atol=0.12)


def test_cover_is_the_exact_overlap_of_each_cell():
    grid = Grid(5e5 + 1, 5e6 + 9, 0.5, 0.7, 20, 15, cell_depth=3, levels=2)
    aligned = shapely.box(5e5 + 2, 5e6, 5e5 + 4, 5e6 + 9)
    tiny = shapely.Point(5e5 + 3.2, 5e6 + 3).buffer(0.01)
    parts = shapely.MultiPolygon([tiny, shapely.reverse(RING.centroid.buffer(0.9))])
    outside = [shapely.box(0, 0, 1, 1), shapely.box(5e5, 5e6, 5e5 + 1, 5e6 + 9), shapely.Polygon()]
    zones = np.array([RING, aligned, tiny, parts, tiny.buffer(1e3), *outside])
    x, y, _ = grid.centres().T
    boxes = shapely.box(x - 0.25, y - 0.35, x + 0.25, y + 0.35)
    expected = 3 * shapely.area(shapely.intersection(zones[:, None], boxes))
    np.testing.assert_allclose(cover_matrix(zones, grid).toarray(), expected, atol=1e-7)
