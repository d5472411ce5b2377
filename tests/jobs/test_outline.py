import numpy as np
import pytest
import shapely

from indikrig.jobs.inputs.outline import outline


def holds(area, *points):
    return shapely.contains_xy(area, *np.transpose(points)).tolist()


def square(count, seed=0):
    return np.random.default_rng(seed).random((count, 2)) * 100


@pytest.mark.parametrize("count", [3, 12, 80, 500, 60_000])
@pytest.mark.parametrize("seed", range(3))
def test_an_even_scatter_keeps_its_whole_hull_and_little_more(count, seed):
    points = square(count, seed) + (500_000, 9_000_000)
    area, hull = outline(points, 0.01), shapely.MultiPoint(points).convex_hull
    assert area.contains(hull)
    assert hull.buffer(max(200 / np.sqrt(count), 1.2)).contains(area)


def test_a_deep_bay_is_left_out_but_a_surrounded_gap_is_not():
    points = square(1500)
    bay = outline(points[(points < 40).any(axis=1)], 0.01)
    assert holds(bay, (20, 90), (90, 20), (60, 60)) == [True, True, False]
    ring = outline(points[np.hypot(*(points - 50).T) > 30], 0.01)
    assert holds(ring, (50, 50)) == [True]


@pytest.mark.parametrize("jitter", [0, 0.3])
def test_the_ground_between_survey_lines_is_kept(jitter):
    lines = np.array([(x, y) for x in np.arange(0, 100, 0.25) for y in range(0, 101, 25)])
    area = outline(lines + np.random.default_rng(0).normal(0, jitter, lines.shape), 0.01)
    assert area.contains(shapely.box(0, 0, 99, 100)) and area.area < 1.4 * 100**2


def test_a_few_outer_wells_keep_their_ground_beside_a_cluster():
    points = np.vstack([square(300) / 10 + 45, square(10, 1)])
    assert outline(points, 0.01).contains(shapely.MultiPoint(points).convex_hull)


def test_points_on_one_line_get_a_band():
    area = outline(np.outer(np.arange(11), [3.0, 4.0]), 0.01)
    assert holds(area, (15 + 3, 20 - 2), (15 + 8, 20 - 6)) == [True, False]
