"""The search against brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from indikrig.core.grid import Grid
from indikrig.core.messages import InputError
from indikrig.core.models import Model
from indikrig.core.search import Neighbourhood
from indikrig.core.search.cells import CellSearch
from indikrig.core.search.samples import SampleSearch
from indikrig.core.simulation.path import multigrid_path
from support.examples import scattered

MODEL = Model.parse("0.1 nug + sph(60, 20, 10, azimuth=35)")
NEIGHBOURHOODS = [
    Neighbourhood(12),
    Neighbourhood(12, radius=25),
    Neighbourhood(12, max_per_sector=2),
    Neighbourhood(0, radius=40, max_per_sector=3),
    Neighbourhood(0, radius=30),
]


def nearest_distances(lags, neighbourhood):
    """In metres along the major axis, as MODEL's ellipsoid measures them."""
    turn = np.radians(35)
    axes = np.array([[np.sin(turn), np.cos(turn), 0], [np.cos(turn), -np.sin(turn), 0], [0, 0, 1]])
    scaled = lags @ (axes * [[1], [3], [6]])[: lags.shape[1], : lags.shape[1]].T
    distances, taken, by_sector = np.linalg.norm(scaled, axis=1), [], {}
    for index in np.argsort(distances):
        sector = by_sector.setdefault(tuple(scaled[index] < 0), [])
        has_room = len(sector) < (neighbourhood.max_per_sector or np.inf)
        if has_room and distances[index] <= neighbourhood.radius:
            sector.append(index)
            taken.append(distances[index])
    return taken[: neighbourhood.max_count or None]


def check(found, target, centre, points, candidates, neighbourhood):
    ids = found.ids[target, : found.counts[target]]
    assert set(ids) <= set(candidates) and len(set(ids)) == len(ids)
    lags = points[ids] - centre
    assert_allclose(found.offsets[target // 16, :, : len(ids), target % 16].T, lags, atol=1e-9)
    wanted = nearest_distances(points[candidates] - centre, neighbourhood)
    assert_allclose(nearest_distances(lags, Neighbourhood(0)), wanted, rtol=1e-6)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbourhood", NEIGHBOURHOODS)
def test_the_nearest_samples_are_found(neighbourhood, dimensions):
    points = scattered(1, 400, dimensions).coordinates
    targets = np.cumsum(np.random.default_rng(2).normal(0, 6, (50, dimensions)), axis=0) + 60
    found = SampleSearch(points, neighbourhood, [MODEL]).around(targets)
    for target, centre in enumerate(targets):
        check(found, target, centre, points, np.arange(400), neighbourhood)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("neighbourhood", [Neighbourhood(1), *NEIGHBOURHOODS[:2]])
def test_close_targets_together_find_what_each_finds_alone(neighbourhood, dimensions):
    """On a lattice, so that many distances tie."""
    points = np.indices((8,) * dimensions).reshape(dimensions, -1).T * 6.0
    targets = np.outer(np.arange(-60, 420) / 8, [1.0, 1.0, 0.25][:dimensions])
    search = SampleSearch(points, neighbourhood, [MODEL])
    together = search.around(targets)
    for row, target in enumerate(targets):
        ids, counts, offsets = search.around(target[None])
        assert counts[0] == together.counts[row] and (ids[0] == together.ids[row]).all()
        assert (offsets[0, ..., 0] == together.offsets[row // 16, ..., row % 16]).all()


@pytest.mark.parametrize("levels", [None, 3])
@pytest.mark.parametrize("neighbourhood", NEIGHBOURHOODS)
def test_the_nearest_samples_and_earlier_cells_are_found(neighbourhood, levels):
    mask = np.random.default_rng(3).random((13, 11)) < 0.8
    grid = Grid(10, 90, 7, 6, 11, 13, 40, 4, levels, mask)
    samples = scattered(4, 30, grid.dimensions).coordinates
    points = np.vstack([samples, grid.centres()])
    path = multigrid_path(grid, np.array([], dtype=int), np.uint64(5))
    assert sorted(path.cells) == list(grid.active_cells())
    search = CellSearch(SampleSearch(samples, neighbourhood, [MODEL]), grid)
    for stride, start, stop in path.levels:
        found = search.around(path.cells[start:stop], path.ranks, search.template(stride))
        for place in range(start, stop, 3):
            earlier = np.concatenate([np.arange(30), 30 + path.cells[:place]])
            centre = points[30 + path.cells[place]]
            check(found, place - start, centre, points, earlier, neighbourhood)


def test_too_many_neighbours_are_refused():
    with pytest.raises(InputError, match="1 to 256"):
        Neighbourhood(257)
    search = SampleSearch(scattered(1, 400).coordinates, Neighbourhood(0, radius=999), [MODEL])
    with pytest.raises(InputError, match="more than 256 neighbours"):
        search.around(np.zeros((1, 2)))
