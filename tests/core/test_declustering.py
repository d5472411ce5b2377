from collections import Counter

import numpy as np
import pytest

from indikrig.core.distributions import cell_weights, choose_cell_size
from indikrig.core.distributions.declustering import _ORIGINS


def automatic(coordinates):
    return cell_weights(coordinates, choose_cell_size(coordinates))


def lattice(*counts):
    axes = np.meshgrid(*[np.arange(count) + 0.5 for count in counts], indexing="ij")
    return np.column_stack([axis.ravel() for axis in axes])


def clustered(seed=0):
    rng = np.random.default_rng(seed)
    background = lattice(12, 12) + rng.uniform(-0.3, 0.3, (144, 2))
    return np.vstack([background, rng.uniform(3, 6, (200, 2))])


def test_weights_match_a_plain_count_over_many_origins():
    points, expected = clustered(), 0.0
    for origin in _ORIGINS[:, :2]:
        cells = [tuple(cell) for cell in np.floor((points - points.min(axis=0)) / 1.5 + origin)]
        counts = Counter(cells)
        expected = expected + np.array([1 / counts[cell] / len(counts) for cell in cells])
    np.testing.assert_allclose(cell_weights(points, 1.5, passes=1), expected / expected.mean())


@pytest.mark.parametrize("counts", [(15, 15), (7, 40), (30, 1), (8, 8, 3), (4, 4)])
def test_a_regular_grid_keeps_equal_weights(counts):
    np.testing.assert_allclose(automatic(lattice(*counts)), 1.0)


@pytest.mark.parametrize("stray", [[], [[900.0, 700.0]]])
def test_a_cluster_gets_its_share_of_the_area(stray):
    points = np.vstack([clustered(), *stray])
    inside = ((points > 3) & (points < 6)).all(axis=1)
    assert np.average(inside, weights=automatic(points)) == pytest.approx(9 / 144, abs=0.025)


def test_infill_drilling_gets_its_share_of_the_volume():
    collars = np.vstack([lattice(8, 8), lattice(8, 8) / 4 + 3]) * 50
    points = np.array([[x, y, z] for x, y in collars for z in range(0, 60, 2)], dtype=float)
    inside = ((points[:, :2] > 150) & (points[:, :2] < 250)).all(axis=1)
    assert np.average(inside, weights=automatic(points)) == pytest.approx(4 / 64, abs=0.04)


def test_a_large_set_is_declustered_too():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.random((3000, 2)), rng.random((40_000, 2)) / 4])
    inside = (points < 0.25).all(axis=1)
    assert np.average(inside, weights=automatic(points)) == pytest.approx(1 / 16, abs=0.02)


def test_unclustered_samples_get_no_bias():
    shifts = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        points, values = rng.random((150, 2)), rng.lognormal(0, 1, 150)
        shifts.append(np.average(values, weights=automatic(points)) / values.mean() - 1)
    assert abs(np.mean(shifts)) < 0.02


@pytest.mark.parametrize("points", [clustered(), np.unique(clustered().round(1), axis=0)])
def test_order_position_and_units_do_not_matter(points):
    order = np.random.default_rng(3).permutation(len(points))
    np.testing.assert_allclose(automatic(points[order] * 3.28 + 1e7), automatic(points)[order])


def test_public_clustered_sets_come_near_their_true_means(shared):
    data = shared / "data"
    walker = np.genfromtxt(data / "walker.csv", delimiter=",", skip_header=1, usecols=(1, 2, 3))
    cluster = np.loadtxt(data / "cluster.dat", skiprows=7)
    for table, truth in [(walker, 278.0), (cluster, 2.58)]:
        mean = np.average(table[:, 2], weights=automatic(table[:, :2]))
        assert mean == pytest.approx(truth, rel=0.06)
