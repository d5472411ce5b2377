"""Simple, ordinary, universal and external-drift kriging (Journel 1989, Lessons II and III)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_drift, as_numbers, as_points, require_same_dimensions, require_type
from ..messages import InputError
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.stability import stabilised
from ..solver.weights import POINT
from ..strings import Strings
from .drift import Drift
from .equations import Equations, Solution, block_support
from .moving import MovingSolution
from .strings import string_systems
from .targets import LeaveOneOut, TargetBlock, Targets, shape_of
from .unique import DenseSolution


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays in the shape of the targets. They hold NaN where there is no estimate: outside the
    mask, with too few neighbours, without a covariate, or where the neighbours miss the drift.
    """

    estimate: np.ndarray
    variance: np.ndarray


class SampleWeights(NamedTuple):
    """The samples that inform one estimate, their weights, and the variance of its error."""

    rows: np.ndarray
    weights: np.ndarray
    variance: float


class Kriging:
    """A kriging of these samples, ready to estimate at any targets.

    It is ordinary unless `mean` makes it simple: one number, or the local mean at each sample.
    `trend` (1 or 2) adds a polynomial drift, and `drift` external ones, each given at the samples.
    `block` holds the sides of the blocks to estimate. `errors` are the samples' error variances,
    which are filtered out, or with `propagate` only add to the variance (Babak 2008, appendix C).
    With `lognormal`, the model and the mean are those of the natural logarithms.
    `strings`, which is not public, corrects the weights along drillholes or lines.
    """

    def __init__(
        self,
        samples: Samples,
        model: Model,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        mean: ArrayLike | None = None,
        trend: int = 0,
        drift: ArrayLike = (),
        block: Sequence[float] | None = None,
        errors: ArrayLike | None = None,
        propagate: bool = False,
        lognormal: bool = False,
        strings: Strings | None = None,
    ) -> None:
        require_type(model, Model)
        require_type(neighbourhood, Neighbourhood)
        count, coordinates, values = len(samples), samples.coordinates, samples.values
        variances = None if errors is None else _per_sample(errors, count)
        if variances is not None and variances.min() < 0:
            raise InputError("An error variance cannot be negative.")
        if lognormal:
            _check_lognormal(values, model, block)
            variances = None if variances is None else np.log1p(variances / values**2)
            values = np.log(values)
        self._covariates = list(as_drift(drift, count))
        if mean is not None:
            model.require_bounded()
            if trend or self._covariates:
                raise InputError("Simple kriging takes the mean as known, so it can have no drift.")
        self._lognormal = lognormal
        self._propagated = variances if propagate else None
        noise = None if propagate else variances
        self._drift = None
        if trend or self._covariates:
            self._drift = Drift(coordinates, trend, _columns(self._covariates, np.arange(count)))

        # Working with differences from a typical value keeps the digits of large ones.
        means = _per_sample(samples.with_values(values).mean if mean is None else mean, count)
        self._residuals, self._mean = values - means, means[0]
        self._local_mean = np.ndim(0 if mean is None else mean) > 0
        if self._local_mean:
            self._covariates = [means]
        if noise is None or noise.min() < 1e-4 * model.sill:
            (model,) = stabilised([model], coordinates, [self._residuals])
        self.model = model
        self._equations = Equations(
            model,
            ordinary=mean is None,
            drift=None if self._drift is None else self._drift.at_samples,
            noise=noise,
            support=POINT if block is None else block_support(block, model, samples.dimensions),
        )
        self._systems = string_systems(
            coordinates, neighbourhood, self._equations, strings or Strings("none")
        )

    def at(self, targets: Targets, covariates: Sequence[ArrayLike] | None = None) -> Estimate:
        """`covariates` holds the local mean, or each external drift, in the targets' shape."""
        layers = [] if covariates is None else [as_numbers(each) for each in covariates]
        if covariates is None and isinstance(targets, LeaveOneOut):
            layers = self._covariates
        shape = shape_of(targets, len(self._residuals))
        fitting = all(layer.shape in (shape, (math.prod(shape),)) for layer in layers)
        if len(layers) != len(self._covariates) or not fitting:
            raise InputError(
                "This kriging needs {count} covariate(s), each with a value at every target.",
                count=len(self._covariates),
            )
        flat = [layer.ravel() for layer in layers]
        return Estimate(*self._systems.map(lambda block: self._estimate(block, flat), 2, targets))

    def weights_at(self, point: ArrayLike, covariates: Sequence[float] = ()) -> SampleWeights:
        """`covariates` holds each external drift at the point. Too few neighbours give none."""
        block = TargetBlock(np.arange(1), as_points(np.reshape(point, (1, -1))))
        require_same_dimensions(self._systems.coordinates.shape[1], block.points.shape[1])
        terms = None
        if self._drift is not None:
            if len(covariates) != len(self._covariates) or not np.isfinite(covariates).all():
                raise InputError("The weights need each external drift's value at their place.")
            values = np.array([covariates], dtype=float)
            terms = self._drift.terms(block.points, values, self._equations.support)
        (solution,) = self._systems.solve(block, terms)
        if self._systems.too_few(solution)[0]:
            return SampleWeights(np.empty(0, int), np.empty(0), math.nan)
        variance = float(solution.variance[0])
        if isinstance(solution, DenseSolution):
            return SampleWeights(solution.rows, solution.weights[:, 0], variance)
        moving, count = cast(MovingSolution, solution), solution.counts[0]
        rows, weights = moving.neighbours.ids[0], moving.solved.weights[0, :, 0]
        return SampleWeights(rows[:count], weights[:count], variance)

    def _estimate(self, block: TargetBlock, layers: list[np.ndarray]) -> np.ndarray:
        covariates = _columns(layers, block.indices)
        missing = ~np.isfinite(covariates).all(axis=1)
        covariates[missing] = 0
        terms = None
        if self._drift is not None:
            terms = self._drift.terms(block.points, covariates, self._equations.support)
        (solution,) = self._systems.solve(block, terms)
        missing |= self._systems.too_few(solution)
        if self._drift is not None and terms is not None:
            for at_samples, wanted in zip(self._drift.at_samples.T, terms.T):
                missing |= ~(np.abs(solution.apply(at_samples) - wanted) < 1e-6 * (1 + abs(wanted)))

        mean = covariates[:, 0] if self._local_mean else self._mean
        result = self._moments(solution, mean + solution.apply(self._residuals))
        result[:, missing] = np.nan
        return result

    def _moments(self, solution: Solution, estimate: np.ndarray) -> np.ndarray:
        passed_on = 0.0 if self._propagated is None else solution.apply(self._propagated, True)
        variance = solution.variance + passed_on
        if self._lognormal:
            # Half of what the estimate's variance lacks of the truth's removes the bias.
            estimate = np.exp(estimate + (solution.variance - passed_on) / 2 + solution.multiplier)
            variance = estimate**2 * np.expm1(variance)
        return np.array([estimate, variance])


def krige(
    samples: Samples,
    targets: Targets,
    model: Model,
    neighbourhood: Neighbourhood = Neighbourhood(),
    *,
    mean: float | None = None,
    trend: int = 0,
) -> Estimate:
    """Ordinary kriging; simple with a `mean`; universal with a `trend`. `Kriging` offers more."""
    return Kriging(samples, model, neighbourhood, mean=mean, trend=trend).at(targets)


def _per_sample(values: ArrayLike, count: int) -> np.ndarray:
    numbers = as_numbers(values)
    if numbers.shape not in ((), (count,)) or not np.isfinite(numbers).all():
        raise InputError(
            "A mean or an error variance needs a number at each of the {count} samples.",
            count=count,
        )
    return np.full(count, numbers)


def _columns(layers: list[np.ndarray], indices: np.ndarray) -> np.ndarray:
    return np.array([layer[indices] for layer in layers]).reshape(len(layers), len(indices)).T


def _check_lognormal(values: np.ndarray, model: Model, block: Sequence[float] | None) -> None:
    model.require_bounded()
    if values.min() <= 0:
        raise InputError(
            "Lognormal kriging needs positive values, and {count} are 0 or less. "
            "Use multi-Gaussian or indicator kriging instead.",
            count=int((values <= 0).sum()),
        )
    if block is not None:
        raise InputError(
            "Lognormal kriging estimates points, not blocks. "
            "Krige smaller cells and average them, or simulate."
        )
