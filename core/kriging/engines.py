"""How one kriging's columns of values get to its targets: by any search, and about a regression."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, NamedTuple, Protocol, cast

import numpy as np

from ..checks import require_distinct
from ..messages import warn
from ..search import Neighbourhood
from ..strings import Strings
from .drift import Terms
from .equations import Equations, Kriged
from .moving import MovingSolution
from .regression import Regression
from .smooth import Layout, block_size, smooth_systems
from .strings import string_systems
from .targets import TargetBlock, Targets, map_targets
from .unique import DenseSolution

# Beyond a few thousand samples leverages are approximate, and one near 1 must not blow up.
_LEAST_UNEXPLAINED = 1e-3
Work = Callable[[TargetBlock], np.ndarray]


class SampleWeights(NamedTuple):
    """The samples that inform one estimate, their weights, and the variance of its error."""

    rows: np.ndarray
    weights: np.ndarray
    variance: float


NO_WEIGHTS = SampleWeights(np.empty(0, int), np.empty(0), np.nan)


class Engine(Protocol):
    """`terms` (targets, terms) is the drift at the targets."""

    has_local_drift: bool

    def krige(self, block: TargetBlock, terms: np.ndarray | None) -> Kriged: ...

    def weights_at(self, block: TargetBlock, terms: np.ndarray | None) -> SampleWeights: ...

    def map(self, function: Work, layers: int, targets: Targets) -> np.ndarray: ...


def engine_for(
    coordinates: np.ndarray,
    values: np.ndarray,
    equations: Equations,
    terms: Terms,
    errors: np.ndarray | None,
    neighbourhood: Neighbourhood,
    strings: Strings,
) -> Engine:
    """The `equations` have no drift yet. `errors` are variances to pass on."""
    blends = neighbourhood.blends and not (strings.changes_weights or strings.limit)
    if neighbourhood.blends and not blends:
        warn("String corrections and limits need the nearest samples, so the search is not smooth.")

    def plain(columns: np.ndarray, own: Equations = equations) -> Engine:
        if blends:
            return Blended(coordinates, neighbourhood, own, columns, errors)
        return Searched(coordinates, neighbourhood, own, columns, errors, strings)

    if not terms.any:
        return plain(values[None])
    at_samples, precisions = terms.at_samples()
    if not (blends or terms.classes):
        return plain(values[None], replace(equations, drift=at_samples))
    engine = plain(np.vstack([values, *at_samples.T]))
    regression = Regression.of(coordinates, values, at_samples, precisions, equations)
    return AboutRegression(engine, regression, values, equations.noise)


class Searched:
    """From each target's nearest samples, or from all. `errors` are variances to pass on.

    Where the neighbours cannot follow the equations' drift, the variance is infinite.
    """

    def __init__(
        self,
        coordinates: np.ndarray,
        neighbourhood: Neighbourhood,
        equations: Equations,
        columns: np.ndarray,
        errors: np.ndarray | None,
        strings: Strings,
    ) -> None:
        self._systems = string_systems(coordinates, neighbourhood, equations, strings)
        self._columns, self._errors, self._drift = columns, errors, equations.drift
        self.has_local_drift = equations.drift is not None and not neighbourhood.takes_all

    def krige(self, block: TargetBlock, terms: np.ndarray | None) -> Kriged:
        (solution,) = self._systems.solve(block, terms)
        variance = solution.variance
        if self._drift is not None and terms is not None:
            for at_samples, wanted in zip(self._drift.T, terms.T):
                met = np.abs(solution.apply(at_samples) - wanted) < 1e-6 * (1 + abs(wanted))
                variance = np.where(met, variance, np.inf)
        return Kriged(
            np.array([solution.apply(each) for each in self._columns]),
            variance,
            solution.multiplier,
            self._systems.too_few(solution),
            0.0 if self._errors is None else solution.apply(self._errors, True),
        )

    def weights_at(self, block: TargetBlock, terms: np.ndarray | None) -> SampleWeights:
        (solution,) = self._systems.solve(block, terms)
        if self._systems.too_few(solution)[0]:
            return NO_WEIGHTS
        variance = float(solution.variance[0])
        if isinstance(solution, DenseSolution):
            return SampleWeights(solution.rows, solution.weights[:, 0], variance)
        moving, count = cast(MovingSolution, solution), solution.counts[0]
        rows, weights = moving.neighbours.ids[0], moving.solved.weights[0, :, 0]
        return SampleWeights(rows[:count], weights[:count], variance)

    def map(self, function: Work, layers: int, targets: Targets) -> np.ndarray:
        return self._systems.map(function, layers, targets)


class Blended:
    """With the smooth search, for equations without a drift."""

    has_local_drift = False

    def __init__(
        self,
        coordinates: np.ndarray,
        neighbourhood: Neighbourhood,
        equations: Equations,
        columns: np.ndarray,
        errors: np.ndarray | None,
    ) -> None:
        if equations.noise is None:
            require_distinct(coordinates)
        (self._system,) = smooth_systems(coordinates, neighbourhood, [equations], [columns])
        self._search, averages = self._system.search, self._system.averages
        self._errors = (
            None if errors is None else averages.of(errors[:, None])[:, 0] * averages.dilution
        )

    def krige(self, block: TargetBlock, terms: np.ndarray | None) -> Kriged:
        layout = Layout(self._search, block)
        if self._errors is None:
            return self._system.krige(block, layout)
        return self._system.krige_by_weights(block, layout, self._errors)

    def weights_at(self, block: TargetBlock, terms: np.ndarray | None) -> SampleWeights:
        layout = Layout(self._search, block)
        if layout.too_few[0]:
            return NO_WEIGHTS
        weights, variance = (
            self._system.weights_at(block, layout),
            self.krige(block, terms).variance,
        )
        return SampleWeights(np.arange(len(weights)), weights, float(variance[0]))

    def map(self, function: Work, layers: int, targets: Targets) -> np.ndarray:
        size = block_size(targets, self._errors is not None)
        return map_targets(function, layers, targets, self._search.coordinates, size)


class AboutRegression:
    """The regression, plus the ordinary kriging of what it leaves.

    From all samples, this is universal kriging itself. The `engine` kriges the values and then each
    term, and the weights that it gives are those of what the regression leaves.
    """

    has_local_drift = False

    def __init__(
        self, engine: Engine, regression: Regression, values: np.ndarray, noise: np.ndarray | None
    ) -> None:
        self._engine, self._regression = engine, regression
        self._values, self._noise = values, noise

    def krige(self, block: TargetBlock, terms: np.ndarray | None) -> Kriged:
        kriged, (coefficients, covariance, centre) = (
            self._engine.krige(block, None),
            self._regression,
        )
        wanted = np.transpose(cast(np.ndarray, terms))
        missed = wanted - kriged.sums[1:]
        pull = covariance @ missed
        estimate, added = kriged.sums[0] + coefficients @ missed, (pull * missed).sum(axis=0)
        if block.leave_out is not None:
            # The sample leaves the coefficients too, and its leverage says what that changes.
            noise = 0.0 if self._noise is None else self._noise[block.leave_out]
            own = np.maximum(kriged.variance + noise, 1e-300)
            inflation = 1 / np.maximum(1 - added / own, _LEAST_UNEXPLAINED)
            value = self._values[block.leave_out]
            estimate, added = value + (estimate - value) * inflation, own * (inflation - 1)
        multiplier = kriged.multiplier - (pull * (wanted - centre[:, None])).sum(axis=0)
        return Kriged(
            estimate[None], kriged.variance + added, multiplier, kriged.too_few, kriged.passed_on
        )

    def weights_at(self, block: TargetBlock, terms: np.ndarray | None) -> SampleWeights:
        return self._engine.weights_at(block, None)

    def map(self, function: Work, layers: int, targets: Targets) -> np.ndarray:
        return self._engine.map(function, layers, targets)
