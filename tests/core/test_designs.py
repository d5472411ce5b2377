"""Sampling designs, against geometry that is known and against random sampling."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist

from indikrig.core.decisions import designs

NONE = np.empty((0, 2))


def edges_of(*rings):
    return np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])


SQUARE = edges_of([(0, 0), (60, 0), (60, 60), (0, 60)])
PLACES = designs.lattice(SQUARE, 1.0, np.array([0.5, 0.5]))


def test_the_lattice_fills_a_triangle_but_not_its_hole():
    edges = edges_of([(0, 0), (10.2, 0), (0, 10.2)], [(1, 1), (3, 1), (3, 3), (1, 3)])
    nodes = designs.lattice(edges, 1.0, np.array([0.5, 0.5]))
    grid = [(x + 0.5, y + 0.5) for y in range(11) for x in range(11)]
    expected = [[x, y] for x, y in grid if x + y < 10.2 and not (1 < x < 3 and 1 < y < 3)]
    assert nodes.tolist() == expected


def test_even_coverage_finds_the_quarters_centres_around_existing_samples():
    rng = np.random.default_rng(0)
    found = PLACES[designs.even_coverage(PLACES, 4, NONE, rng)]
    assert cdist([(15, 15), (15, 45), (45, 15), (45, 45)], found).min(axis=1).max() < 2
    existing = np.array([(15.0, 15), (15, 45), (45, 15)])
    assert PLACES[designs.even_coverage(PLACES, 1, existing, rng)][0] == pytest.approx(
        [45, 45], abs=2
    )


def test_the_curve_steps_from_each_cell_to_a_neighbour():
    cells = np.argwhere(np.ones((16, 16))).astype(float)
    assert (np.abs(np.diff(cells[designs.curve_order(cells)], axis=0)).sum(axis=1) == 1).all()


@pytest.mark.parametrize("existing", [NONE, PLACES[:1200:17]])
def test_balanced_samples_give_an_unbiased_mean_that_beats_random_ones(existing):
    rng, values = np.random.default_rng(1), PLACES[:, 1] ** 2
    draws = [designs.balanced_random(PLACES, 25, existing, rng) for _ in range(150)]
    means = np.array([values[chosen] @ weights for chosen, weights in draws])
    assert abs(means.mean() - values.mean()) < 3 * means.std() / np.sqrt(150)
    assert means.std() < 0.5 * values.std() / np.sqrt(25)


def test_designs_give_better_maps_than_random_samples():
    """By simple kriging's error, solved here, of a field that is known everywhere."""
    rng = np.random.default_rng(2)
    truths = gaussian_filter(rng.normal(size=(8, 60, 60)), (0, 4, 4), mode="wrap").reshape(8, -1)

    def error(points):
        cells = cdist(points, PLACES).argmin(axis=1)
        covariance = np.exp(-cdist(PLACES[cells], PLACES, "sqeuclidean") / 64)
        weights = np.linalg.solve(covariance[:, cells] + 1e-4 * np.eye(len(cells)), covariance)
        return np.sqrt(np.mean((truths[:, cells] @ weights - truths) ** 2))

    random = np.mean([error(rng.permutation(PLACES)[:49]) for _ in range(6)])
    balanced = [PLACES[designs.balanced_random(PLACES, 49, NONE, rng)[0]] for _ in range(6)]
    grid, _ = designs.square_grid(SQUARE, 9, 49, NONE, rng)
    assert len(grid) == 49
    assert error(PLACES[designs.even_coverage(PLACES, 49, NONE, rng)]) < 0.8 * random
    assert error(grid) < 0.85 * random
    assert np.mean([error(points) for points in balanced]) < 0.95 * random
