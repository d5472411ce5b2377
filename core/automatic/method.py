"""The automatic map: several Gaussian processes, weighed by cross-validation."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..checks import require_same_dimensions
from ..distributions import Histogram
from ..grid import Grid
from ..kriging.targets import LeaveOneOut, Targets
from ..messages import InputError, note, stage, tr, warn
from ..methods.data import Data, Rows, Where
from ..methods.protocol import Fitted, Method
from .coding import Coding
from .holdout import Holdout
from .prediction import Stacked
from .predictor import Predictor
from .stack import Stack, fit_members, mixture, scales_of
from .survey import Survey
from .warps import Limits

MOST_COVARIATES = 100
# With more covariates than this, a place that lacks several gets the members without any.
_ALL_COMBINATIONS = 4
_SHARES = (0.005, 0.01, 0.025, 0.05, *np.arange(1, 10) / 10, 0.15, 0.85, 0.95, 0.975, 0.99, 0.995)

Present = tuple[int, ...]  # the covariates that have a value, numbered as the coding's


@dataclass(frozen=True)
class AutomaticMap(Method):
    """No value lies below `minimum` or above `maximum`, nor below 0 if no sample does."""

    minimum: float | None = None
    maximum: float | None = None

    @property
    def title(self) -> str:
        return tr("The automatic map")

    @property
    def uses(self) -> set[str]:
        return {"errors", "covariates", "classes"}

    def _fit(self, data: Data) -> FittedMap:
        survey = self._survey(data)
        present = tuple(range(len(survey.coding.codes)))
        with stage(0, 0.7):
            members = fit_members(survey, present)
        if data.samples.dimensions == 3 and not survey.coding.isotropic:
            survey = replace(survey, metric=_flattened(survey.metric, members[0].covariance.axes))
        holdout = Holdout.of(survey)
        with stage(0.7, 1):
            stack = Stack.of(members, survey, holdout)
        return FittedMap(data, survey, holdout, {present: stack})

    def _survey(self, data: Data) -> Survey:
        if len(data) < 3:
            raise InputError(
                "A map needs at least 3 samples, but there are {count}.", count=len(data)
            )
        if len(data.covariates) > MOST_COVARIATES:
            raise InputError(
                "There are {count} covariates, and the limit is {limit}.",
                count=len(data.covariates),
                limit=MOST_COVARIATES,
            )
        limits, coding = Limits.of(data, self.minimum, self.maximum), Coding.of(data)
        for k, covariate in enumerate(data.covariates):
            if k not in coding.used:
                warn(
                    "“{name}” plays no part: it has one value at all the samples, or hardly any.",
                    name=covariate.name,
                )
            elif lacking := int((~np.isfinite(covariate.values)).sum()):
                note(
                    "“{name}” has no value at {count:,} sample(s), which take their neighbours'.",
                    name=covariate.name,
                    count=lacking,
                )
        return Survey.of(data, coding, limits)


def _flattened(metric: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """With heights stretched as in a fitted structure."""
    return np.asarray(metric * [1, 1, axes[2, 2] / np.sqrt(np.linalg.det(axes[:2, :2]))])


@dataclass(frozen=True, eq=False)
class FittedMap(Fitted):
    """`origin` is the survey that made the choices. `stacks` grows as covariates go missing."""

    origin: Survey
    holdout: Holdout
    stacks: dict[Present, Stack]
    _predictors: dict[Present, Predictor] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def survey(self) -> Survey:
        same = self.data is self.origin.data
        return self.origin if same else replace(self.origin, data=self.data)

    @property
    def stack(self) -> Stack:
        """With every covariate."""
        return self.stacks[tuple(range(len(self.origin.coding.codes)))]

    @cached_property
    def histogram(self) -> Histogram:
        """Of the declustered samples. It is what a map must beat."""
        lowest, highest = self.origin.limits.lowest, self.origin.limits.highest
        minimum, maximum = (end if np.isfinite(end) else None for end in (lowest, highest))
        return Histogram.of(self.data.declustered, minimum=minimum, maximum=maximum)

    @property
    def thresholds(self) -> np.ndarray:
        """Those at which `cdf` holds the local distributions well, beside the histogram."""
        return np.unique(self.histogram.quantile(_SHARES))

    def subset(self, rows: Rows) -> FittedMap:
        return replace(self, data=self.data.subset(rows))

    def at(self, targets: Where) -> Stacked:
        bare, covariates = self.data.locate(targets)
        if isinstance(bare, LeaveOneOut):
            return self.left_out()
        shape, coding = covariates.shape[1:], self.origin.coding
        cells, points = points_of(bare, coding.dimensions)
        covariates = covariates.reshape(len(covariates), math.prod(shape))[:, cells]
        inputs = coding.inputs(points, covariates)
        patterns, which = _patterns(coding.gaps(covariates, len(points)))

        members, size = self.stack.members, math.prod(shape)
        moments, choice = np.full((2, len(members), size), np.nan), np.zeros(size, int)
        moments[..., cells], choice[cells] = 0, which
        weights, scales = np.zeros((2, len(patterns), len(members))), []
        for k, present in enumerate(patterns):
            stack, rows = self._stack(present), np.flatnonzero(which == k)
            weights[:, k, : len(stack.members)] = stack.weights.quantiles[0], stack.weights.means[0]
            scales.append(scales_of(stack.members, len(members)))
            if present not in self._predictors:
                models = [stack.members[j].model for j in stack.active]
                self._predictors[present] = self.survey.predictor(models)
            found = self._predictors[present].at(inputs[rows])
            if coding.edges:
                # No sample shows the effect inside a hole, so it is as uncertain as it is large.
                slopes = [stack.members[j].covariance.trend[-1] for j in stack.active]
                found[1] += np.outer(slopes, 2 * np.maximum(inputs[rows, -1] - 1, 0)) ** 2
            moments[:, stack.active[:, None], cells[rows]] = found
        mixed = mixture(self.survey, members, moments, weights[0], weights[1], choice)
        return Stacked(mixed._replace(scales=np.array(scales)), shape)

    def left_out(self) -> Stacked:
        """At each sample, from the others, with weights that it had no part in."""
        stack, rows = self.stack, np.arange(len(self.data))
        choice = np.zeros(len(rows), int)
        if self.survey is self.origin:
            choice[self.holdout.rows] = np.arange(len(self.holdout.rows)) + 1
        if choice.all() and self.holdout.folds is None:
            moments = stack.held_out
        else:
            moments = self.survey.predictor([each.model for each in stack.members]).left_out(rows)
        weights = stack.weights.quantiles, stack.weights.means
        return Stacked(mixture(self.survey, stack.members, moments, *weights, choice), rows.shape)

    def _stack(self, present: Present) -> Stack:
        if present not in self.stacks:
            coding = self.origin.coding
            absent = [k for code, k in enumerate(coding.used) if code not in present]
            note(
                "Where there is no value of {names}, models without it fill in.",
                names=", ".join(f"“{self.data.covariates[k].name}”" for k in absent),
            )
            with stage(0, 0):
                refitted = fit_members(self.origin, present)
                self.stacks[present] = Stack.of(refitted, self.origin, self.holdout)
        return self.stacks[present]


def points_of(targets: Targets, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of the targets that a mask keeps, and their coordinates."""
    if isinstance(targets, LeaveOneOut):
        raise InputError("Give a grid or points.")
    cells = targets.active_cells() if isinstance(targets, Grid) else np.arange(len(targets))
    points = targets.centres(cells) if isinstance(targets, Grid) else targets
    require_same_dimensions(dimensions, points.shape[1])
    return cells, points


def _patterns(gaps: np.ndarray) -> tuple[list[Present], np.ndarray]:
    """The distinct sets of covariates that places have, and each place's set."""
    count = gaps.shape[1]
    if not gaps.any():
        return [tuple(range(count))], np.zeros(len(gaps), int)
    if count > _ALL_COMBINATIONS:
        gaps = gaps | (gaps.sum(axis=1) > 1)[:, None]
    keys = gaps @ (2 ** np.arange(count) if count <= _ALL_COMBINATIONS else np.arange(count) + 1)
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return [tuple(np.flatnonzero(~gaps[row]).tolist()) for row in firsts], which
