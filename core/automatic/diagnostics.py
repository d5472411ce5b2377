"""What a report says of a fitted map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..messages import stage
from ..methods.data import Where
from ..models import Model
from ..validation.folds import random_folds
from ..validation.scores import Scores
from .holdout import Holdout
from .method import FittedMap, points_of
from .prediction import Mixture, Stacked
from .recipes import Columns
from .stack import Stack, fit_members, mixture
from .survey import Survey
from .warps import Scale

# With more parameters than this for each sample, validation makes every choice anew.
_OPTIMISM, _FOLDS = 0.04, 10
_FAR = 0.99  # the share of samples that have a neighbour within the usual distance
_MARGIN = 0.05  # of a covariate's range, which counts as still within it


@dataclass(frozen=True, eq=False)
class Validation:
    """Predictions of the samples at `rows`, each with weights that it had no part in.

    Large surveys are scored on some of their samples. Where these lie along tracks, stretches of
    the length `stretch` were left out together; elsewhere it is 0, and each was left out alone.
    """

    rows: np.ndarray
    prediction: Stacked
    stretch: float


@dataclass(frozen=True)
class Importance:
    """`loss` is the share by which the squared error of validation rises without the covariate."""

    name: str
    loss: float


@dataclass(frozen=True)
class MemberSummary:
    """`variogram` is of the scores, in space alone. `crps` and `rmse` are the member's own."""

    scale: Scale
    drift: bool
    covariate_structure: bool
    variogram: Model
    weight: float
    mean_weight: float
    crps: float
    rmse: float


@dataclass(frozen=True, eq=False)
class Extrapolation:
    """At each target, NaN where masked.

    `distance` is that to the nearest sample, over the distance within which nearly every sample
    has a neighbour. `beyond` (covariates, ...) says how far outside the sampled range each
    covariate lies, as a share of that range; it is 1 in a class that has no sample.
    """

    distance: np.ndarray
    beyond: np.ndarray

    @property
    def far(self) -> np.ndarray:
        return np.asarray(self.distance > 1)

    @property
    def unlike(self) -> np.ndarray:
        return np.asarray((self.beyond > _MARGIN).any(axis=0))


def validation(fitted: FittedMap) -> Validation:
    stack, holdout, survey = fitted.stack, fitted.holdout, fitted.origin
    freedom = stack.weights.quantiles[0] @ [each.freedom for each in stack.members]
    if freedom > _OPTIMISM * len(survey.data) and (refitted := _refitted(survey, holdout)):
        return Validation(holdout.rows, refitted, holdout.stretch)
    weights, own = (stack.weights.quantiles, stack.weights.means), np.arange(len(holdout.rows)) + 1
    mixed = mixture(survey, stack.members, stack.held_out, *weights, own)
    return Validation(holdout.rows, Stacked(mixed, own.shape), holdout.stretch)


def _refitted(survey: Survey, holdout: Holdout) -> Stacked | None:
    """With transforms, variograms and weights all chosen without each fold, if that can be done."""
    data, folds, parts = survey.data, holdout.folds, []
    if folds is None:
        folds = random_folds(data.samples.coordinates, min(_FOLDS, len(data)), 0)
    labels, which = np.unique(folds[holdout.rows], return_inverse=True)
    for k, fold in enumerate(labels):
        others = data.subset(folds != fold)
        if len(others) < 3 or np.ptp(others.samples.values) == 0:
            return None
        part = replace(Survey.of(others, survey.coding, survey.limits), metric=survey.metric)
        with stage(k / len(labels), k / len(labels)):
            members = fit_members(part, tuple(range(len(survey.coding.codes))))
            weights = Stack.of(members, part, Holdout(np.arange(len(others)))).weights
            inputs = survey.coded[0][holdout.rows[which == k]]
            moments = part.predictor([each.model for each in members]).at(inputs)
        mixed = mixture(part, members, moments, weights.quantiles[:1], weights.means[:1])
        parts.append(mixed._replace(scales=mixed.scales + k * len(Scale), choice=mixed.choice + k))
    arrays = [np.concatenate(each) for each in list(zip(*parts))[:-2]]
    joined = Mixture._make([*arrays, survey.limits.lowest, survey.limits.highest])
    return Stacked(joined.part(np.argsort(np.argsort(which, kind="stable"))), which.shape)


def importance(fitted: FittedMap) -> list[Importance]:
    """The most important first. Two covariates that stand in for each other both score low."""
    survey, stack, holdout = fitted.origin, fitted.stack, fitted.holdout
    truth = survey.data.samples.values[holdout.rows]
    weights = stack.weights.quantiles[:1], stack.weights.means[:1]
    using = [k for k in stack.active if stack.members[k].recipe.has_covariates]

    def error(moments: np.ndarray) -> float:
        mean = Stacked(mixture(survey, stack.members, moments, *weights), truth.shape).mean()
        return float(np.mean((mean - truth) ** 2))

    losses = [0.0] * len(survey.data.covariates)
    for code, covariate in enumerate(survey.coding.used if using else ()):
        models = [stack.members[k].model for k in using]
        models = [(scale, each.without(survey.coding.span(code))) for scale, each in models]
        moments = stack.held_out.copy()
        moments[0, using] = holdout.predict(survey, models)[0]
        losses[covariate] = max(error(moments) / error(stack.held_out) - 1, 0.0)
    found = [Importance(each.name, loss) for each, loss in zip(survey.data.covariates, losses)]
    return sorted(found, key=lambda each: -each.loss)


def members(fitted: FittedMap) -> list[MemberSummary]:
    stack = fitted.stack
    truth, summaries = fitted.origin.data.samples.values[fitted.holdout.rows], []
    for k, member in enumerate(stack.members):
        only = np.eye(len(stack.members))[[k]]
        alone = mixture(fitted.origin, stack.members, stack.held_out, only, only)
        scores, recipe = (
            Scores.of(Stacked(alone, truth.shape), truth, ()),
            member.recipe,
        )
        summaries.append(
            MemberSummary(
                recipe.scale,
                recipe.drift is not Columns.NONE,
                any(part.covariates for part in recipe.parts),
                member.family.variogram(member.estimate.parameters),
                float(stack.weights.quantiles[0, k]),
                float(stack.weights.means[0, k]),
                float(scores.crps.mean()),
                scores.rmse,
            )
        )
    return summaries


def extrapolation(fitted: FittedMap, where: Where) -> Extrapolation:
    survey, coding = fitted.survey, fitted.survey.coding
    targets, covariates = fitted.data.locate(where)
    cells, points = points_of(targets, coding.dimensions)
    tree = survey.tree
    some = survey.places[survey.spread_rows(min(tree.n, 2000))]
    usual = max(np.quantile(tree.query(some, 2)[0][:, 1], _FAR), 1e-9)
    usual = max(1.5 * usual, 0.75 * fitted.holdout.stretch / coding.radius)
    distance, beyond = np.full(covariates.shape[1:], np.nan), np.zeros(covariates.shape)
    places = coding.scaled(points) @ survey.metric[: coding.dimensions]
    distance.flat[cells] = tree.query(places)[0] / usual
    for k, code in zip(coding.used, coding.codes):
        beyond[k] = np.nan_to_num(code.beyond(covariates[k]))
    return Extrapolation(distance, beyond + 0 * distance)
