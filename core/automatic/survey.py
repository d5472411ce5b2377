"""The data as the members see it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ..distributions import cell_weights, choose_cell_size
from ..methods.data import Data
from .averages import Sources
from .coding import Coding
from .covariance import Covariance
from .likelihood import Block
from .powers import power_table
from .predictor import MOST_DENSE, Patches, Predictor
from .system import Evidence
from .warps import Limits, Ranking, Scale

_MOST_BLOCKS = 16


@dataclass(frozen=True, eq=False)
class Survey:
    """`metric` takes inputs to the space in which samples are searched."""

    data: Data
    coding: Coding
    limits: Limits
    tables: dict[Scale, np.ndarray]
    metric: np.ndarray

    @classmethod
    def of(cls, data: Data, coding: Coding, limits: Limits) -> Survey:
        ranking = Ranking.of(data, _histogram_weights(data), limits)
        tables = {
            Scale.VALUES: ranking.plain,
            Scale.NORMAL_SCORES: ranking.normal_scores(),
            Scale.POWER: power_table(ranking, *_regression(data, coding, limits)),
        }
        return cls(data, coding, limits, tables, np.eye(coding.width, coding.dimensions))

    @cached_property
    def coded(self) -> tuple[np.ndarray, np.ndarray]:
        """The inputs, and the covariates' gaps."""
        return self.coding.of_samples(self.data)

    @cached_property
    def places(self) -> np.ndarray:
        return np.asarray(self.coded[0] @ self.metric)

    @cached_property
    def tree(self) -> cKDTree:
        return cKDTree(self.places, balanced_tree=False)

    @cached_property
    def evidence(self) -> dict[Scale, Evidence]:
        """On the values' own scale, zeros stay zeros: that member is to be plain kriging."""
        return {
            scale: Evidence.of(self.data, table, None if scale is Scale.VALUES else self.limits)
            for scale, table in self.tables.items()
        }

    @cached_property
    def patches(self) -> Patches | None:
        return Patches(self.places) if len(self.data) > MOST_DENSE else None

    @cached_property
    def fitted_rows(self) -> list[np.ndarray]:
        """All samples, or else some patches, each of which holds every scale of distance."""
        if self.patches is None:
            return [np.arange(len(self.data))]
        centres = self.spread_rows(min(_MOST_BLOCKS, len(self.data) // 120))
        if self.coding.edges:
            # Half of them at the holes, where alone their effect shows.
            rows = self.patches.search.tree.rows
            rows = rows[self.coded[0][rows, -1] > 0.99]
            centres[::2] = rows[np.linspace(0, len(rows) - 1, len(centres[::2])).astype(int)]
        # One sample stands for each group, which keeps a block's likelihood exact.
        found = self.patches.of(self.patches.homes(self.places[centres]))
        return [self.patches.search.tree.middles(groups) for groups, _, _ in found]

    def spread_rows(self, count: int) -> np.ndarray:
        """Samples from all over the survey, whatever the order of its rows."""
        patches = self.patches or Patches(self.places)
        steps = (np.arange(count) + 0.5) * len(self.data) / count
        return np.asarray(patches.search.tree.rows[steps.astype(int)], int)

    def blocks(self, scale: Scale) -> list[Block]:
        (inputs, gaps), evidence = self.coded, self.evidence[scale]
        return [Block(inputs[rows], gaps[rows], evidence.subset(rows)) for rows in self.fitted_rows]

    def predictor(self, members: Sequence[tuple[Scale, Covariance]]) -> Predictor:
        evidence = [self.evidence[scale] for scale, _ in members]
        covariances = [covariance for _, covariance in members]
        samples = Sources.of_samples(*self.coded, evidence, covariances)
        return Predictor(covariances, samples, self.metric, self.patches)


def _regression(data: Data, coding: Coding, limits: Limits) -> tuple[np.ndarray, np.ndarray | None]:
    """Some exact values, and their covariates if there are enough of them for a regression."""
    values, points = data.samples.values, data.samples.coordinates
    exact = ~data.censored & (values > limits.lowest) & (values < limits.highest)
    if not coding.codes or exact.mean() < 0.9 or exact.sum() < 4 * coding.width:
        return values, None
    rows = np.flatnonzero(exact)
    rows = rows[np.lexsort(points[rows].T)][:: 1 + len(rows) // 5000]
    inputs = coding.inputs(points[rows], [each.values[rows] for each in data.covariates])
    return values[rows], np.column_stack([np.ones(len(rows)), inputs])


def _histogram_weights(data: Data) -> np.ndarray:
    weights, points = data.samples.weights, data.samples.coordinates
    if not data.weighted and np.ptp(weights) == 0 and len(data) <= 20_000:
        weights = cell_weights(points, choose_cell_size(points)) / len(data)
    return np.asarray(0.9 * weights + 0.1 / len(data))
