"""Members on a survey of any size: solved once on all samples, or else patch by patch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..messages import progress
from ..search import Neighbourhood
from ..search.patches import Cover, PatchSearch
from ..threads import parallel_map
from .covariance import Covariance
from .solution import Solution
from .system import Evidence

MOST_DENSE = 800
PATCH = Neighbourhood(max_count=40, anisotropic=False)
_RUN = 2048  # targets
_PIECE = 8  # patches


class Patches:
    """The smooth search, in which one sample stands for each far group."""

    def __init__(self, places: np.ndarray) -> None:
        self.search = PatchSearch(places, PATCH, ())

    def cover(self, places: np.ndarray) -> Cover:
        return self.search.cover(places)

    def of(self, cover: Cover) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each patch: its samples' rows, its targets, and its shares in those."""
        groups = self.search.members(cover.boxes)
        for own, start, stop in zip(groups, cover.starts, cover.starts[1:]):
            rows = np.sort(self.search.tree.middles(own[own >= 0]))
            yield rows, cover.targets[start:stop], cover.shares[start:stop]

    def homes(self, places: np.ndarray) -> Cover:
        """A cover in which each place has only the patch with the greatest share in it."""
        cover = self.cover(places)
        order = np.lexsort((-cover.shares, cover.targets))
        kept = np.sort(order[np.unique(cover.targets[order], return_index=True)[1]])
        patches, starts = np.unique(np.searchsorted(cover.starts, kept, "right"), return_index=True)
        starts = np.append(starts, len(kept))
        return Cover(cover.boxes[patches - 1], starts, cover.targets[kept], np.ones(len(kept)))


@dataclass(frozen=True, eq=False)
class Predictor:
    """Results are (2, members, targets): the mean and variance of a new score."""

    covariances: Sequence[Covariance]
    evidence: Sequence[Evidence]
    inputs: np.ndarray
    gaps: np.ndarray
    metric: np.ndarray
    patches: Patches | None

    @cached_property
    def whole(self) -> Solution:
        return self._solve(np.arange(len(self.inputs)), False)

    def at(self, inputs: np.ndarray, local: bool = True) -> np.ndarray:
        result = np.zeros((2, len(self.covariances), len(inputs)))
        if len(inputs) == 0:
            return result
        if self.patches is None:
            whole, runs = self.whole, [slice(k, k + _RUN) for k in range(0, len(inputs), _RUN)]
            for run, part in zip(runs, parallel_map(lambda r: whole.at(inputs[r], local), runs)):
                result[..., run] = part
                progress(min(run.stop / len(inputs), 1))
            return result
        patches = self.patches

        def work(piece: Cover) -> list[tuple[np.ndarray, np.ndarray]]:
            return [
                (targets, shares * self._solve(rows, False).at(inputs[targets], local))
                for rows, targets, shares in patches.of(piece)
            ]

        cover = patches.cover(inputs @ self.metric)
        for done, parts in enumerate(parallel_map(work, cover.pieces(_PIECE))):
            for targets, part in parts:
                result[..., targets] += part
            progress(done * _PIECE / len(cover.boxes))
        return result

    def left_out(self, wanted: np.ndarray) -> np.ndarray:
        """At these samples, each from the others."""
        if self.patches is None:
            return self._solve(np.arange(len(self.inputs)), True).left_out[..., wanted]
        patches, result = self.patches, np.empty((2, len(self.covariances), len(wanted)))

        def work(piece: Cover) -> None:
            for rows, targets, _ in patches.of(piece):
                rows = np.union1d(rows, wanted[targets])
                own = np.searchsorted(rows, wanted[targets])
                result[..., targets] = self._solve(rows, True).left_out[..., own]

        cover = patches.homes(self.inputs[wanted] @ self.metric)
        for done, _ in enumerate(parallel_map(work, cover.pieces(_PIECE))):
            progress(done * _PIECE / len(cover.boxes))
        return result

    def _solve(self, rows: np.ndarray, leave_out: bool) -> Solution:
        evidence = [each.subset(rows) for each in self.evidence]
        inputs, gaps = self.inputs[rows], self.gaps[rows]
        return Solution(self.covariances, evidence, inputs, gaps, self.metric, leave_out)
