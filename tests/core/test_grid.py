import numpy as np
from numpy.testing import assert_allclose

from indikrig.core.grid import Grid


def test_grid_cells_centres_and_strips_agree():
    mask = np.random.default_rng(2).random((5, 4)) < 0.7
    grid = Grid(10, 50, 2, 3, 4, 5, bottom=-1, cell_depth=0.5, levels=2, mask=mask)
    assert_allclose(grid.centres()[[0, -1]], [[11, 48.5, -0.75], [17, 36.5, -0.25]])
    assert (grid.cells_at(grid.centres()) == np.arange(40)).all()
    assert list(grid.cells_at(np.array([[18, 35, 0], [18.1, 40, -0.5]]))) == [39, -1]
    pieces = [strip.centres(strip.active_cells()) for _, strip in grid.strips(16)]
    assert len(pieces) == 3
    assert sorted(map(tuple, np.vstack(pieces))) == sorted(
        map(tuple, grid.centres(grid.active_cells()))
    )
    assert Grid.covering(0, 0, 0.9, 1, 0.3).shape == (4, 3)
