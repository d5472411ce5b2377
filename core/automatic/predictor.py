"""Members on a survey of any size: solved once on all samples, or else patch by patch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import cast

import numpy as np
from scipy.spatial.distance import cdist

from ..messages import progress
from ..search import Neighbourhood
from ..search.patches import Cover, PatchSearch
from ..threads import parallel_map
from .averages import Averages, Sources
from .covariance import Covariance
from .solution import Solution

MOST_DENSE = 800
PATCH = Neighbourhood(max_count=40, anisotropic=False)
_RUN = 2048  # targets
_PIECE = 8  # patches


class Patches:
    """The smooth search: near samples one by one, and far ones in groups."""

    def __init__(self, places: np.ndarray) -> None:
        self.search = PatchSearch(places, PATCH, ())

    def cover(self, places: np.ndarray) -> Cover:
        return self.search.cover(places)

    def of(self, cover: Cover) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each patch: its groups, its targets, and its shares in those."""
        groups = self.search.members(cover.boxes)
        for own, start, stop in zip(groups, cover.starts, cover.starts[1:]):
            yield np.sort(own[own >= 0]), cover.targets[start:stop], cover.shares[start:stop]

    def homes(self, places: np.ndarray) -> Cover:
        """A cover in which each place has only the patch with the greatest share in it."""
        cover = self.cover(places)
        order = np.lexsort((-cover.shares, cover.targets))
        kept = np.sort(order[np.unique(cover.targets[order], return_index=True)[1]])
        patches, starts = np.unique(np.searchsorted(cover.starts, kept, "right"), return_index=True)
        starts = np.append(starts, len(kept))
        return Cover(cover.boxes[patches - 1], starts, cover.targets[kept], np.ones(len(kept)))


class Predictor:
    """Results are (2, members, targets): the mean and variance of a new score."""

    def __init__(
        self,
        covariances: Sequence[Covariance],
        samples: Sources,
        metric: np.ndarray,
        patches: Patches | None,
    ) -> None:
        self.covariances, self.samples, self.metric = covariances, samples, metric
        self.patches = patches

    @cached_property
    def _whole(self) -> Solution:
        return Solution(self.covariances, self.samples, self.metric)

    @cached_property
    def _averages(self) -> Averages:
        return Averages(cast(Patches, self.patches).search.tree, self.samples, self.covariances)

    def at(self, inputs: np.ndarray, local: bool = True, blend: bool = True) -> np.ndarray:
        """Unless `local`, plain kriging. Without `blend`, each target has only one patch."""
        result = np.zeros((2, len(self.covariances), len(inputs)))
        if len(inputs) == 0:
            return result
        if self.patches is None:
            whole, runs = self._whole, [slice(k, k + _RUN) for k in range(0, len(inputs), _RUN)]
            for run, part in zip(runs, parallel_map(lambda r: whole.at(inputs[r], local), runs)):
                result[..., run] = part
                progress(min(run.stop / len(inputs), 1))
            return result
        patches, averages = self.patches, self._averages

        def work(piece: Cover) -> list[tuple[np.ndarray, np.ndarray]]:
            parts = []
            for groups, targets, shares in patches.of(piece):
                solution = Solution(self.covariances, averages.of(groups)[0], self.metric)
                parts.append((targets, shares * solution.at(inputs[targets], local)))
            return parts

        cover = (patches.cover if blend else patches.homes)(inputs @ self.metric)
        for done, parts in enumerate(parallel_map(work, cover.pieces(_PIECE))):
            for targets, part in parts:
                result[..., targets] += part
            progress(done * _PIECE / len(cover.boxes))
        return result

    def left_out(self, wanted: np.ndarray) -> np.ndarray:
        """At these samples, each from the others."""
        if self.patches is None:
            return Solution(self.covariances, self.samples, self.metric, True).left_out[..., wanted]
        patches, averages = self.patches, self._averages
        result = np.empty((2, len(self.covariances), len(wanted)))

        def work(piece: Cover) -> None:
            for groups, targets, _ in patches.of(piece):
                sources, rows = averages.of(groups)
                # Of very many samples at one place, some are averaged: the nearest stands in.
                lags = cdist(self.samples.inputs[wanted[targets]], sources.inputs, "cityblock")
                own = np.where(wanted[targets, None] == rows, -1, lags).argmin(axis=1)
                solution = Solution(self.covariances, sources, self.metric, True)
                result[..., targets] = solution.left_out[..., own]

        cover = patches.homes(self.samples.inputs[wanted] @ self.metric)
        for done, _ in enumerate(parallel_map(work, cover.pieces(_PIECE))):
            progress(done * _PIECE / len(cover.boxes))
        return result
