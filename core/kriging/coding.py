"""What the indicator methods krige: coded data, and the covariances among the codes."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple, Union

import numpy as np

from ..messages import InputError
from ..models import CategoryModel, IndicatorModel, JointIndicatorModel
from ..models.coregionalization import AnalyticCoregionalization, JointModel
from ..samples import Samples
from ..soft import SoftData

ClassModel = Union[IndicatorModel, JointIndicatorModel, CategoryModel]


class System(NamedTuple):
    """One cokriging: of the `wanted` among its `members`, which number the coded variables."""

    model: JointModel
    members: list[int]
    wanted: list[int]

    @property
    def thresholds(self) -> list[int]:
        return [self.members[own] for own in self.wanted]


def coded(model: ClassModel, samples: Samples | None, soft: SoftData | None) -> np.ndarray:
    """(K, places): the indicators of the samples, then of the soft data, with NaN if unknown."""
    hard = model.indicators(np.empty(0) if samples is None else samples.values)
    if soft is None or len(soft) == 0:
        return hard
    if not isinstance(model, CategoryModel):
        return np.hstack([hard, soft.indicators(model.thresholds)])
    if not soft.has_prior.all():
        raise InputError("Categories have no order, so they take prior probabilities, not bounds.")
    given = soft.probabilities(len(model))
    wrong = np.abs(given.sum(axis=0) - 1) > 0.02
    if wrong.any():
        raise InputError(
            "At {count} place(s) the categories' prior probabilities do not sum to 1.",
            count=int(wrong.sum()),
        )
    return np.hstack([hard, given / given.sum(axis=0)])


def prior_layers(model: ClassModel, priors: np.ndarray | None, count: int) -> np.ndarray:
    """(K, count): the local prior probabilities, or else the model's proportions."""
    if priors is None:
        return np.broadcast_to(model.proportions[:, None], (len(model), count))
    if len(priors) != len(model) or np.size(priors) != len(model) * count:
        raise InputError(
            "Local priors need {layers} probabilities at each of {count:,} places.",
            layers=len(model),
            count=count,
        )
    return np.reshape(priors, (len(model), count))


def uniform_scores(samples: Samples, thresholds: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """The declustered middle ranks, from 0 to 1, with each class spanning its proportion."""
    values, which = np.unique(samples.values, return_inverse=True)
    masses = np.bincount(which, samples.weights + 1e-15)
    classes = np.searchsorted(thresholds, values)
    totals = np.bincount(classes, masses, len(thresholds) + 1)
    within = (masses.cumsum() - masses / 2 - (totals.cumsum() - totals)[classes]) / totals[classes]
    edges = np.concatenate([[0.0], proportions, [1.0]])
    return np.asarray((edges[classes] + within.clip(0, 1) * np.diff(edges)[classes])[which])


def expected_scores(cdf: np.ndarray, proportions: np.ndarray) -> np.ndarray:
    """The mean uniform score of distributions (K, places)."""
    edges = np.concatenate([[0.0], proportions, [1.0]])
    middles = (edges[:-1] + edges[1:]) / 2
    return np.asarray(middles[-1] - np.diff(middles) @ cdf)


def gaussian_covariances(rho: np.ndarray, proportions: np.ndarray, ranked: bool) -> np.ndarray:
    """(n, V, V) of a Gaussian field's indicators and then, if `ranked`, its uniform score."""
    # That package imports SciPy's optimisers, which plain kriging need not wait for.
    from ..bigaussian.theory import indicator_covariance

    count = len(proportions)
    result = np.empty((len(rho), count + ranked, count + ranked))
    a, b = np.triu_indices(count)
    pairs = indicator_covariance(rho[:, None], proportions[a], proportions[b])
    result[:, a, b] = result[:, b, a] = pairs
    if ranked:
        # G(Y) is the chance that an independent score W is below Y, and (W - Y) / sqrt(2) is
        # standard normal: so G(Y) covaries as the median indicator of that difference does.
        cross = indicator_covariance(-rho[:, None] / np.sqrt(2), proportions, 0.5)
        result[:, -1, :-1] = result[:, :-1, -1] = cross
        result[:, -1, -1] = np.arcsin(rho / 2) / (2 * np.pi)
    return result


def joint_systems(model: JointIndicatorModel) -> list[System]:
    systems = []
    for number, members in enumerate(model.members):
        joint: JointModel
        if model.linear:
            joint = model.linear[number]
        else:
            ranked = model.scheme == "probability"
            shares = model.proportions[members[: len(members) - ranked]]
            covariances = partial(gaussian_covariances, proportions=shares, ranked=ranked)
            joint = AnalyticCoregionalization.of(model.gaussian[number], covariances)
        wanted = members if model.scheme == "full" else [members.index(number)]
        systems.append(System(joint, members, wanted))
    return systems
