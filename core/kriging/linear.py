"""Simple, ordinary, universal and external-drift kriging (Journel 1989, Lessons II and III)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_drift, as_numbers, as_points, require_same_dimensions, require_type
from ..grid import Grid
from ..messages import InputError, stage, warn
from ..models import Model
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.stability import stabilised
from ..solver.weights import POINT
from ..strings import Strings
from .drift import Drift, Terms
from .engines import Engine, SampleWeights, engine_for
from .equations import Equations, block_support
from .targets import LeaveOneOut, TargetBlock, Targets, shape_of

# A drift from the neighbours has failed where its variance exceeds twice the sill, and is this
# many times that of a drift from all samples.
_FAILED_DRIFT = 25.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays in the shape of the targets. They hold NaN where there is no estimate: outside the
    mask, with too few neighbours, without a covariate, or where the neighbours miss the drift.
    """

    estimate: np.ndarray
    variance: np.ndarray


class Kriging:
    """A kriging of these samples, ready to estimate at any targets.

    It is ordinary unless `mean` makes it simple: one number, or the local mean at each sample.
    `trend` (1 or 2) adds a polynomial drift, and `drift` external ones, each given at the samples.
    Their coefficients come from all samples with a smooth search, and else from the neighbours;
    with `mend`, from all samples also where the neighbours plainly fail.
    `classes` (layers, n) holds codes, such as those of land use, each with a mean of its own.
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
        classes: ArrayLike = (),
        mend: bool = False,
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
        numbers, codes = as_drift(drift, count), as_drift(classes, count)
        self._covariates = [*numbers, *codes]
        if mean is not None:
            model.require_bounded()
            if trend or self._covariates:
                raise InputError("Simple kriging takes the mean as known, so it can have no drift.")
        self._lognormal, self._coordinates, self._mends = lognormal, coordinates, mend
        noise = None if propagate else variances
        drifting = Drift(coordinates, trend, numbers.T) if trend or len(numbers) else None

        # Working with differences from a typical value keeps the digits of large ones.
        means = _per_sample(samples.with_values(values).mean if mean is None else mean, count)
        residuals, self._mean = values - means, means[0]
        self._local_mean = np.ndim(0 if mean is None else mean) > 0
        if self._local_mean:
            self._covariates = [means]
        if noise is None or noise.min() < 1e-4 * model.sill:
            (model,) = stabilised([model], coordinates, [residuals])
        self.model = model
        support = POINT if block is None else block_support(block, model, samples.dimensions)
        self._terms = Terms(drifting, codes, residuals, model.sill, support)
        equations = Equations(model, ordinary=mean is None, noise=noise, support=support)
        self._parts = (
            coordinates,
            residuals,
            equations,
            self._terms,
            variances if propagate else None,
        )
        self._has_warned = False
        self._engine = engine_for(*self._parts, neighbourhood, strings or Strings("none"))

    def at(self, targets: Targets, covariates: Sequence[ArrayLike] | None = None) -> Estimate:
        """`covariates` holds the local mean, or each external drift and then each layer of classes,
        in the targets' shape.
        """
        layers = [] if covariates is None else [as_numbers(each) for each in covariates]
        if covariates is None and isinstance(targets, LeaveOneOut):
            layers = self._covariates
        shape = shape_of(targets, len(self._coordinates))
        fitting = all(layer.shape in (shape, (math.prod(shape),)) for layer in layers)
        if len(layers) != len(self._covariates) or not fitting:
            raise InputError(
                "This kriging needs {count} covariate(s), each with a value at every target.",
                count=len(self._covariates),
            )
        flat = [layer.ravel() for layer in layers]
        result = self._map(self._engine, targets, flat)
        if self._mends and self._engine.has_local_drift:
            self._mend(result.reshape(len(result), -1), targets, flat)
        if self._terms.any:
            result[:, np.isinf(result[2])] = np.nan
        return Estimate(*result[:2])

    def weights_at(self, point: ArrayLike, covariates: Sequence[float] = ()) -> SampleWeights:
        """`covariates` holds each external drift at the point. Too few neighbours give none.

        Where a drift's coefficients come from all samples, these weigh the departures from it.
        """
        block = TargetBlock(np.arange(1), as_points(np.reshape(point, (1, -1))))
        require_same_dimensions(self._coordinates.shape[1], block.points.shape[1])
        terms = None
        if self._terms.any:
            if len(covariates) != len(self._covariates) or not np.isfinite(covariates).all():
                raise InputError("The weights need each external drift's value at their place.")
            terms, _ = self._terms.at(block.points, np.array([covariates], dtype=float))
        return self._engine.weights_at(block, terms)

    def _map(self, engine: Engine, targets: Targets, layers: list[np.ndarray]) -> np.ndarray:
        """The estimate, its variance and, with a drift, the variance in the model's units."""

        def estimate(block: TargetBlock) -> np.ndarray:
            covariates, terms, unsampled = _columns(layers, block.indices), None, np.zeros(1)
            missing = ~np.isfinite(covariates).all(axis=1)
            covariates[missing] = 0
            if self._terms.any:
                terms, unsampled = self._terms.at(block.points, covariates)
            kriged = engine.krige(block, terms)
            mean = kriged.sums[0] + (covariates[:, 0] if self._local_mean else self._mean)
            variance = raw = kriged.variance + (kriged.passed_on + unsampled)
            if self._lognormal:
                # Half of what the estimate's variance lacks of the truth's removes the bias.
                with np.errstate(over="ignore", invalid="ignore"):
                    mean = np.exp(
                        mean + (kriged.variance - kriged.passed_on) / 2 + kriged.multiplier
                    )
                    variance = mean**2 * np.expm1(variance)
            result = np.array([mean, variance, raw][: 2 + self._terms.any])
            result[:, missing | kriged.too_few] = np.nan
            return result

        return engine.map(estimate, 2 + self._terms.any, targets)

    @cached_property
    def _steady(self) -> Engine:
        return engine_for(*self._parts, Neighbourhood(smooth=True), Strings("none"))

    def _mend(self, result: np.ndarray, targets: Targets, layers: list[np.ndarray]) -> None:
        """Where the neighbours cannot tell the drift's coefficients, take those of all samples."""
        doubtful = np.flatnonzero(result[2] > 2 * self.model.sill)
        if len(doubtful) == 0:
            return
        with stage(1, 1):
            if isinstance(targets, LeaveOneOut):
                steady = self._map(self._steady, targets, layers)[:, doubtful]
            else:
                points = (
                    targets.centres(doubtful)
                    if isinstance(targets, Grid)
                    else as_points(targets)[doubtful]
                )
                steady = self._map(self._steady, points, [each[doubtful] for each in layers])
        failed = result[2, doubtful] > _FAILED_DRIFT * steady[2]
        result[:, doubtful[failed]] = steady[:, failed]
        if failed.any() and not self._has_warned:
            self._has_warned = True
            warn(
                "In places, the nearest samples cannot tell how the values follow the drift, so "
                "all samples were used there. The smooth search does so everywhere, without seams."
            )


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
