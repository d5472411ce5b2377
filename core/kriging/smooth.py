"""Simple and ordinary kriging with the smooth search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..search import Neighbourhood
from ..search.patches import Cover, PatchSearch
from ..search.samples import coincidence
from ..solver.covariances import pack
from ..solver.patch_estimates import Wanted, add_estimates
from ..solver.patch_factors import Factors, factor_patches
from .averages import Averages, MemberTable
from .equations import Equations, Kriged
from .targets import LeaveOneOut, TargetBlock, Targets

# Up to this many samples, estimates from them all cost no more than a nearest search does.
MOST_FOR_EXACT = 1500
_PIECE_BYTES = 2**22


def block_size(targets: Targets, by_weights: bool = False) -> int:
    """Large, since a patch on the edge of two blocks is factored for each."""
    return 2**10 if by_weights or isinstance(targets, LeaveOneOut) else 2**15


class _Weights(NamedTuple):
    """Of the members (capacity,) of one patch, at the targets that it reaches."""

    groups: np.ndarray
    targets: np.ndarray
    shares: np.ndarray
    weights: np.ndarray  # (capacity, targets)
    variance: np.ndarray
    multiplier: np.ndarray


class SmoothSystem:
    """Kriges each of `columns` (columns, n). The equations have no drift.

    With `exact`, the estimates are those from all samples, and only variances come from patches.
    """

    def __init__(
        self, averages: Averages, equations: Equations, columns: np.ndarray, exact: bool
    ) -> None:
        self.averages, self.search, self.equations = averages, averages.search, equations
        self._model = pack(equations.model, self.search.dimensions)
        self._values = averages.of(columns.T)
        self._tolerance = coincidence(self.search.coordinates)
        self._members = MemberTable(averages, equations.model)
        self._whole = None
        self._is_small = len(self.search.coordinates) <= 2 * self.search.size
        if exact or self._is_small:
            groups = averages.singles()
            self._whole = self._factor(groups, self._values[groups])

    def krige(self, block: TargetBlock, layout: Layout, variances: bool = True) -> Kriged:
        """Without `variances`, those are not to be used."""
        if block.leave_out is not None:
            return self.krige_by_weights(block, layout)
        count, points = len(block.points), block.points - self.search.origin
        results = np.zeros((2 + self._values.shape[1], count))
        if self._whole is not None:
            nearest = 2 * self.search.size * (variances and self._is_small)
            self._add(self._whole, Cover.whole(count), points, results, nearest)
        if self._whole is None or (variances and not self._is_small):
            # With few samples there is time for a closer variance.
            nearest = self.search.size * variances // (2 if self._whole is None else 1)
            wanted = results if self._whole is None else results[:2]
            for cover, groups in layout.pieces:
                factors = self._factor(groups, self._values[groups][..., : len(wanted[2:])])
                self._add(factors, cover, points, wanted, nearest)
        variance, multiplier = results[:2] * self.equations.model.sill
        return Kriged(results[2:], variance, multiplier, layout.too_few)

    def krige_by_weights(
        self, block: TargetBlock, layout: Layout, errors: np.ndarray | None = None
    ) -> Kriged:
        """Slower. `errors` (groups,) are variances, to pass on with the squares of the weights."""
        results = np.zeros((3 + self._values.shape[1], len(block.points)))
        for each in self._weights(block, layout):
            passed = 0 * each.variance if errors is None else errors[each.groups] @ each.weights**2
            sums = self._values[each.groups].T @ each.weights
            layers = np.vstack([each.variance, each.multiplier, passed, sums])
            results[:, each.targets] += each.shares * layers
        return Kriged(results[3:], results[0], results[1], layout.too_few, results[2])

    def weights_at(self, block: TargetBlock, layout: Layout) -> np.ndarray:
        """Of all samples, at the block's one target."""
        parts = (
            self.averages.spread(each.groups, each.shares * each.weights[:, 0])
            for each in self._weights(block, layout)
        )
        return np.asarray(sum(parts))

    def _factor(self, groups: np.ndarray, values: np.ndarray) -> Factors:
        members = self._members.of(groups)
        return factor_patches(members, self._model, values, self.equations.ordinary)

    def _add(
        self, factors: Factors, cover: Cover, points: np.ndarray, results: np.ndarray, nearest: int
    ) -> None:
        support = self.equations.support
        wanted = Wanted(points, support.points, support.variance, self._tolerance, int(nearest))
        precise = factors is self._whole or nearest > self.search.size
        add_estimates(factors, self._model, cover, wanted, results, precise)

    def _inverted(self, groups: np.ndarray) -> Factors:
        """Kriging the columns of an identity matrix gives the weights themselves."""
        size = groups.shape[1]
        return self._factor(groups, np.broadcast_to(np.eye(size), (len(groups), size, size)))

    @cached_property
    def _whole_inverted(self) -> Factors:
        return self._inverted(self.averages.singles())

    def _weights(self, block: TargetBlock, layout: Layout) -> Iterator[_Weights]:
        pieces, tree = [(Cover.whole(len(block.points)), self.averages.singles())], self.search.tree
        for cover, groups in layout.pieces if self._whole is None else pieces:
            factors = self._inverted(groups) if self._whole is None else self._whole_inverted
            pairs, size = len(cover.targets), groups.shape[1]
            apart = cover._replace(targets=np.arange(pairs), shares=np.ones(pairs))
            points = block.points[cover.targets] - self.search.origin
            results = np.zeros((2 + size, pairs))
            self._add(factors, apart, points, results, size + self.search.size)
            for patch, members in enumerate(groups):
                own = slice(*cover.starts[patch : patch + 2])
                targets, solved = cover.targets[own], results[:, own]
                if block.leave_out is not None:
                    rows = np.where(factors.members.single[patch], tree.middles(members), -1)
                    found = rows == block.leave_out[targets, None]
                    _withdraw(factors.duals[patch], factors.means[patch], found, solved)
                variance, multiplier = solved[:2] * self.equations.model.sill
                yield _Weights(
                    members, targets, cover.shares[own], solved[2:], variance, multiplier
                )


def smooth_systems(
    coordinates: np.ndarray,
    neighbourhood: Neighbourhood,
    equations: Sequence[Equations],
    columns: Sequence[np.ndarray],
) -> list[SmoothSystem]:
    """One for each set of equations and its columns, all on the same patches."""
    search = PatchSearch(coordinates, neighbourhood, [each.model for each in equations])
    exact = len(coordinates) * len(equations) <= MOST_FOR_EXACT
    systems, plain = [], None
    for each, values in zip(equations, columns):
        if each.noise is None:
            averages = plain = plain or Averages(search, None, each.model)
        else:
            averages = Averages(search, each.noise, each.model)
        systems.append(SmoothSystem(averages, each, values, exact))
    return systems


def _withdraw(duals: np.ndarray, means: np.ndarray, found: np.ndarray, solved: np.ndarray) -> None:
    """Force the weights that `found` (targets, members) marks to 0 (Dubrule 1983)."""
    targets, places = np.nonzero(found)
    inverse = duals[1 + places] - np.outer(means[1 + places], duals[0])
    held, diagonal = solved[2 + places, targets], inverse[np.arange(len(places)), places]
    step = held / np.where(diagonal > 0, diagonal, np.inf)
    solved[0, targets] += held * step
    solved[1, targets] -= means[1 + places] * step
    solved[2:, targets] -= inverse.T * step


class Layout:
    """A block's patches and their members, which all systems on the same samples share."""

    def __init__(self, search: PatchSearch, block: TargetBlock) -> None:
        self._search, self._points = search, block.points
        self.too_few = search.reach.too_few(block.points, block.leave_out is not None)

    @cached_property
    def pieces(self) -> list[tuple[Cover, np.ndarray]]:
        search = self._search
        pieces = search.cover(self._points).pieces(max(1, _PIECE_BYTES // (8 * search.size**2)))
        return [(piece, search.members(piece.boxes)) for piece in pieces]
