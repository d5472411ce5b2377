"""Block means and the sums above cutoffs, against plain loops."""

import numpy as np
import pytest

from indikrig.core.decisions.tonnage import above_cutoffs, block_faces, block_means, ranked


def test_blocks_that_cut_cells_equal_those_of_a_finer_grid():
    values = np.random.default_rng(0).lognormal(size=(3, 7, 9))
    values[0, :3, :4] = np.nan
    faces = [block_faces(length, cells) for length, cells in zip(values.shape, (1, 2.5, 1.5))]
    means, sizes = block_means(values, np.array(8.0), faces)
    fine = values.repeat(2, axis=1).repeat(2, axis=2)
    blocks = [
        level[row : row + 5, column : column + 3]
        for level in fine
        for row in range(0, 14, 5)
        for column in range(0, 18, 3)
    ]
    blocks = [block[np.isfinite(block)] for block in blocks if np.isfinite(block).any()]
    assert means == pytest.approx([block.mean() for block in blocks])
    assert sizes == pytest.approx([2 * block.size for block in blocks])


def test_above_means_strictly_above():
    values, sizes = np.float32([0.1, 0.3, 0.2, 5]), np.array([1.0, 2, 4, 8])
    size, total = above_cutoffs(values, sizes, [-np.inf, 0.1, 0.3, 9])
    assert size.tolist() == [15, 14, 8, 0]
    assert total == pytest.approx([41.5, 41.4, 40, 0])


def test_ranked_picks_by_order():
    outcomes = np.random.default_rng(1).permutation(25)
    assert outcomes[ranked(outcomes, [0.1, 0.5, 0.9])].tolist() == [2, 12, 22]
