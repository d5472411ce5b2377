"""Cokriging with the smooth search. One sample stands for each far group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..models import Model
from ..models.coregionalization import JointModel
from ..search import Neighbourhood
from ..search.groups import GroupTree
from ..search.patches import PatchSearch, Reach
from .joint_unique import UniqueCosystem
from .smooth import MOST_FOR_EXACT
from .targets import TargetBlock

BLOCK_SIZE = 2**14
_MOST_COVARIANCES = 2**19


class SmoothCosystem:
    """As `UniqueCosystem`, which each patch is. The search follows the `guide`.

    If it is `shared`, every place counts towards the fewest neighbours of every variable.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        residuals: np.ndarray,
        model: JointModel,
        wanted: Sequence[int],
        withheld: Sequence[int],
        ordinary: bool,
        neighbourhood: Neighbourhood,
        guide: Sequence[Model],
        shared: bool = False,
    ) -> None:
        self._residuals, self._wanted = residuals, len(wanted)
        self._options = (model, wanted, withheld, ordinary)
        # The work grows with the cube of the variables, which also make up for fewer places.
        count = max((neighbourhood.max_count or 64) * 2 // max(len(model), 2), 1)
        fewer = replace(neighbourhood, max_count=count, min_count=0)
        self.search = PatchSearch(coordinates, fewer, guide)
        known = np.isfinite(residuals)
        fewest = replace(neighbourhood, min_count=max(neighbourhood.min_count, ordinary))
        self._reaches = [
            (
                Reach(coordinates[known[a] | shared], fewest, guide),
                (known[a] | shared) & (a in withheld),
            )
            for a in wanted
        ]
        patterns = {layer.tobytes(): np.flatnonzero(layer) for layer in known}
        self._trees = [
            (rows, GroupTree.of(self.search.scaled[rows], coordinates.shape[1]))
            for rows in patterns.values()
            if len(rows)
        ]
        self._is_small = len(coordinates) <= 2 * self.search.size and len(model) <= 3
        self._whole = None
        if self._is_small or known.sum() * len(wanted) <= MOST_FOR_EXACT:
            self._whole = UniqueCosystem(coordinates, residuals, *self._options)

    def solve(self, block: TargetBlock, variances: bool) -> tuple[np.ndarray, np.ndarray]:
        """The estimated residuals (wanted, targets), and the errors' (wanted, wanted, targets)."""
        size = len(block.points)
        estimate, errors = (
            np.zeros((self._wanted, size)),
            np.zeros((self._wanted, self._wanted, size)),
        )
        alone = self._whole is not None and (
            self._is_small or not variances or block.leave_out is not None
        )
        for system, own, piece, shares in () if alone else self._patches(block):
            for some, solved in _in_pieces(system, piece, variances):
                estimate[:, own[some]] += shares[some] * solved[0]
                errors[..., own[some]] += shares[some] * solved[1]
        if self._whole is not None:
            for some, solved in _in_pieces(self._whole, block, variances and alone):
                estimate[:, some] = solved[0]
                errors[..., some] += solved[1]
        return estimate, errors

    def too_few(self, block: TargetBlock) -> np.ndarray:
        """(wanted, targets)."""
        left = block.leave_out
        return np.array(
            [
                reach.too_few(block.points, left is not None and gone[left])
                for reach, gone in self._reaches
            ]
        )

    def _patches(
        self, block: TargetBlock
    ) -> Iterator[tuple[UniqueCosystem, np.ndarray, TargetBlock, np.ndarray]]:
        for cover in self.search.cover(block.points).pieces(1):
            chosen = []
            for rows, tree in self._trees:
                (groups,) = self.search.members(cover.boxes, tree)
                chosen.append(rows[tree.middles(groups[groups >= 0])])
            places, own = np.unique(np.concatenate(chosen)), cover.targets
            left = (
                None if block.leave_out is None else np.searchsorted(places, block.leave_out[own])
            )
            points, residuals = self.search.coordinates[places], self._residuals[:, places]
            piece = TargetBlock(own, block.points[own], left)
            yield UniqueCosystem(points, residuals, *self._options), own, piece, cover.shares


def _in_pieces(
    system: UniqueCosystem, block: TargetBlock, variances: bool
) -> Iterator[tuple[slice, tuple[np.ndarray, ...]]]:
    step = max(16, _MOST_COVARIANCES // max(len(system.rows) * len(system.wanted), 1))
    for first in range(0, len(block.points), step):
        some = slice(first, first + step)
        left = None if block.leave_out is None else block.leave_out[some]
        yield (
            some,
            system.solve(TargetBlock(block.indices[some], block.points[some], left), variances),
        )
