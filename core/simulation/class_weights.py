"""The kriging weights of indicator simulation, which no simulated value changes."""

from __future__ import annotations

import numpy as np

from ..kriging.coding import joint_systems
from ..kriging.indicator import distinct_models
from ..lanes import LANES, aligned
from ..messages import InputError
from ..models import CategoryModel, IndicatorModel, JointIndicatorModel
from ..samples import Samples
from ..search import Neighbourhood
from ..search.samples import Neighbours
from ..solver.cokriging import cosolve, require_solvable
from ..solver.stability import stable_joint
from ..solver.weights import SIMPLE, solve
from .pipeline import Block

# As in GSLIB: ordinary kriging from fewer neighbours would only copy their classes.
ORDINARY_FROM = 4


class DirectWeights:
    """Indicator k takes the weights of model `chosen[k]`, on its own values alone."""

    span = 1

    def __init__(
        self, model: IndicatorModel | CategoryModel, samples: Samples | None, simple: bool
    ) -> None:
        self.models, self.chosen = distinct_models(model, samples)
        self.starts = np.arange(len(model))
        self.ordinary_from = SIMPLE if simple else ORDINARY_FROM

    def solve(self, neighbours: Neighbours) -> np.ndarray:
        """(batches, models, neighbours, LANES)."""
        solved = [
            solve(neighbours, model, ordinary_from=self.ordinary_from, dtype=np.float32)
            for model in self.models
        ]
        return np.stack([each.weights for each in solved], axis=1)


class JointWeights:
    """Indicator k weighs `span` indicators, from number `starts[k]` on."""

    def __init__(
        self, model: JointIndicatorModel, simple: bool, neighbourhood: Neighbourhood
    ) -> None:
        if model.scheme == "probability":
            raise InputError("Probability kriging estimates. To simulate, choose another method.")
        self.models = list(model.models)
        self.systems = [s._replace(model=stable_joint(s.model)) for s in joint_systems(model)]
        self.span = max(len(system.members) for system in self.systems)
        require_solvable(self.span * neighbourhood.max_count)
        self.chosen = np.arange(len(model))
        self.starts = np.clip(self.chosen - 1, 0, len(model) - self.span)
        self.ordinary_from = SIMPLE if simple else ORDINARY_FROM

    def solve(self, neighbours: Neighbours) -> np.ndarray:
        """(batches, K, span times neighbours, LANES), indicator by indicator."""
        batches, _, capacity, _ = neighbours.offsets.shape
        weights = aligned((batches, len(self.chosen), self.span, capacity), np.float32, True)
        most = max(1, int(neighbours.counts.max()))
        offsets = np.ascontiguousarray(neighbours.offsets[:, :, :most])
        used = Neighbours(neighbours.ids[:, :most], neighbours.counts, offsets)
        for system in self.systems:
            solved = cosolve(used, system.model, system.wanted, ordinary_from=self.ordinary_from)
            size = len(system.members)
            for k, own in zip(system.thresholds, solved.weights.swapaxes(0, 1)):
                first = system.members[0] - self.starts[k]
                by_indicator = own.reshape(batches, most, size, LANES).swapaxes(1, 2)
                weights[:, k, first : first + size, :most] = by_indicator
        return weights.reshape(batches, len(self.chosen), -1, LANES)


def prior_parts(
    layout: DirectWeights | JointWeights,
    weights: np.ndarray,
    block: Block,
    proportions: np.ndarray,
    priors: np.ndarray | None,
) -> np.ndarray:
    """(batches, K, LANES): each cell's prior, less the weighted priors of its neighbours.

    `priors` is (ids, K), or None where they are the `proportions` everywhere.
    """
    batches, models = weights.shape[:2]
    split = weights.reshape(batches, models, layout.span, -1, LANES)
    members = layout.starts[:, None] + np.arange(layout.span)
    if priors is None:
        sums = split.sum(axis=3)[:, layout.chosen]
        parts = proportions[:, None] - np.einsum("bksl,ks->bkl", sums, proportions[members])
    else:
        near = block.neighbours.in_lanes(priors)
        own = priors[np.resize(block.ids, batches * LANES)]
        parts = own.reshape(batches, LANES, -1).swapaxes(1, 2)
        for k, model in enumerate(layout.chosen):
            parts[:, k] -= np.einsum("bsjl,bsjl->bl", split[:, model], near[:, members[k]])
    return np.ascontiguousarray(parts, dtype=np.float32)
