"""The members, fitted and weighed for one set of covariates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..messages import progress, stage
from ..threads import parallel_map
from .covariance import Covariance, Family
from .holdout import Holdout
from .likelihood import Estimate, estimate, shared_trend
from .prediction import Mixture
from .recipes import Recipe, recipes
from .survey import Survey
from .warps import Scale
from .weights import Weights, weigh


@dataclass(frozen=True, eq=False)
class Member:
    recipe: Recipe
    family: Family
    estimate: Estimate
    covariance: Covariance

    @classmethod
    def fit(cls, recipe: Recipe, survey: Survey, present: tuple[int, ...]) -> Member:
        family = Family(recipe, survey.coding, present, survey.coded[1].sum(axis=0) > 0)
        blocks = survey.blocks(recipe.scale)
        found = estimate(family, blocks)
        covariance = family.at(found.parameters)
        if survey.patches:
            covariance = covariance._replace(trend=shared_trend(covariance, blocks))
        return cls(recipe, family, found, covariance)

    @property
    def freedom(self) -> float:
        """The effective number of its parameters: those that the data decide, and not the prior."""
        spread = self.estimate.spread
        return float(len(spread) - np.sum(self.family.precision @ spread * spread))

    @property
    def model(self) -> tuple[Scale, Covariance]:
        return self.recipe.scale, self.covariance


def fit_members(survey: Survey, present: tuple[int, ...]) -> list[Member]:
    chosen = recipes(bool(present), survey.patches is not None)
    _ = survey.fitted_rows, survey.evidence, survey.coded  # made once, before the threads ask
    members = []
    for member in parallel_map(lambda recipe: Member.fit(recipe, survey, present), chosen):
        members.append(member)
        progress(len(members) / len(chosen))
    return members


@dataclass(frozen=True, eq=False)
class Stack:
    """`held_out` holds the members' means and variances at the rows of the holdout."""

    members: Sequence[Member]
    held_out: np.ndarray
    weights: Weights

    @classmethod
    def of(cls, members: Sequence[Member], survey: Survey, holdout: Holdout) -> Stack:
        with stage(0, 1):
            held_out = holdout.predict(survey, [member.model for member in members])
        values, lower, upper = (
            each[holdout.rows] for each in (survey.data.samples.values, *survey.data.bounds)
        )
        alone = np.ones((1, len(members)))
        optimism = np.array([each.freedom for each in members]) / len(survey.data)
        predicted = mixture(survey, members, held_out, alone, alone)
        weights = weigh(predicted, values, (lower, upper), optimism)
        if survey.coding.edges:
            weights = weights.evened()
        return cls(members, held_out, weights)

    @property
    def active(self) -> np.ndarray:
        """The members that have any weight."""
        return np.flatnonzero(self.weights.quantiles[0] + self.weights.means[0])


def scales_of(members: Sequence[Member], count: int) -> np.ndarray:
    """Their rows in a mixture's tables, padded to `count`."""
    scales = [list(Scale).index(member.recipe.scale) for member in members]
    return np.array(scales + [0] * (count - len(scales)), np.int32)


def mixture(
    survey: Survey,
    members: Sequence[Member],
    moments: np.ndarray,
    weights: np.ndarray,
    mean_weights: np.ndarray,
    choice: np.ndarray | None = None,
) -> Mixture:
    """From the scores' means and variances (2, members, places)."""
    return Mixture(
        np.array([survey.tables[scale] for scale in Scale]),
        np.tile(scales_of(members, moments.shape[1]), (len(weights), 1)),
        np.ascontiguousarray(moments[0].T),
        np.ascontiguousarray(np.sqrt(moments[1].T)),
        np.ascontiguousarray(weights),
        np.ascontiguousarray(mean_weights),
        np.zeros(moments.shape[2], np.int32) if choice is None else choice.astype(np.int32),
        survey.limits.lowest,
        survey.limits.highest,
    )
