"""Indicator, probability and soft kriging (Journel 1989, Lesson IV, equations 26 to 34), and
indicator cokriging (Derakhshan and Deutsch, section 4; Neufeld, Machuca Mory and Deutsch).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..checks import require_distinct, require_type
from ..messages import InputError, stage
from ..models import CategoryModel, IndicatorModel, JointIndicatorModel, Model
from ..samples import Samples
from ..search import Neighbourhood
from ..soft import SoftData, all_places
from ..solver.stability import stabilised
from .coding import ClassModel, coded, expected_scores, joint_systems, prior_layers, uniform_scores
from .equations import Equations
from .joint import Cokriging
from .order_relations import OrderCorrections, correct_order_relations
from .smooth import Layout, SmoothSystem, block_size, smooth_systems
from .systems import Systems
from .targets import LeaveOneOut, TargetBlock, Targets, map_targets


@dataclass(frozen=True, eq=False)
class IndicatorEstimate:
    """`cdf` (thresholds, *shape) is P(value <= threshold), or NaN where there is no estimate."""

    cdf: np.ndarray
    corrections: OrderCorrections


def distinct_models(
    model: IndicatorModel | CategoryModel, samples: Samples | None
) -> tuple[list[Model], np.ndarray]:
    """The stable models that need a solve of their own, and which one each threshold takes.

    Weights do not depend on the sill, so thresholds whose models differ in nothing else share one.
    A constant indicator has no residuals to weigh, and takes the first.
    """
    firsts: dict[str, int] = {}
    chosen = np.zeros(len(model), dtype=np.int64)
    for k in np.flatnonzero(model.varies) if model.varies.any() else [0]:
        shape = model.models[k].with_sill(1.0).text(12)
        firsts.setdefault(shape, int(k))
        chosen[k] = list(firsts).index(shape)
    models = [model.models[k] for k in firsts.values()]
    if samples is None:
        return stabilised(models), chosen
    indicators = model.indicators(samples.values)[list(firsts.values())]
    return stabilised(models, samples.coordinates, indicators), chosen


class ClassKriging:
    """What the kriging of thresholds and of categories share. See `IndicatorKriging`."""

    def __init__(
        self,
        samples: Samples,
        model: ClassModel,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        simple: bool = False,
        soft: SoftData | None = None,
        priors: np.ndarray | None = None,
    ) -> None:
        places = all_places(samples, soft, samples.dimensions)
        require_distinct(places)
        means = prior_layers(model, priors, len(places))
        if not np.isfinite(means).all():
            raise InputError("Every sample and soft datum needs its local prior probabilities.")
        self._model, self._count = model, len(samples)
        self._means = means
        self._own_priors = None if priors is None else means[:, : len(samples)]
        residuals = coded(model, samples, soft) - means
        self._kriging: _Direct | _Joint
        if not isinstance(model, JointIndicatorModel):
            self._kriging = _Direct(places, residuals, samples, model, neighbourhood, simple)
            return
        if model.scheme == "probability":
            scores = np.full(len(places), np.nan)
            scores[: len(samples)] = uniform_scores(samples, model.thresholds, model.proportions)
            residuals = np.vstack([residuals, scores - expected_scores(means, model.proportions)])
        self._kriging = _Joint(places, residuals, model, neighbourhood, simple)

    def each_left_out(self) -> np.ndarray:
        """The kriged indicators at every sample and then every soft datum, from all the others."""
        return np.asarray(self._kriging.at(LeaveOneOut()) + self._means)

    def uncorrected(self, targets: Targets, priors: np.ndarray | None = None) -> np.ndarray:
        """The kriged indicators (K, *shape), before they are made a distribution."""
        if priors is None and isinstance(targets, LeaveOneOut):
            priors = self._own_priors
        if (priors is None) != (self._own_priors is None):
            raise InputError("Local priors are needed at both the data and the targets.")
        kriged = self._kriging.at(targets)
        if isinstance(targets, LeaveOneOut):
            kriged = np.ascontiguousarray(kriged[:, : self._count])
        means = prior_layers(self._model, priors, math.prod(kriged.shape[1:]))
        kriged += means.reshape(kriged.shape)
        return kriged


class IndicatorKriging(ClassKriging):
    """Ordinary indicator kriging, or `simple` about the model's proportions, ready for any targets.

    For median indicator kriging, give `model.median()`, and for cokriging or probability kriging a
    JointIndicatorModel. With `priors` (K, places) at the samples and then the `soft` data, the
    departures from those local probabilities are kriged, and the targets need theirs too.
    """

    def at(self, targets: Targets, priors: np.ndarray | None = None) -> IndicatorEstimate:
        cdf = self.uncorrected(targets, priors)
        return IndicatorEstimate(cdf, correct_order_relations(cdf))


class _Direct:
    def __init__(
        self,
        places: np.ndarray,
        residuals: np.ndarray,
        samples: Samples,
        model: IndicatorModel | CategoryModel,
        neighbourhood: Neighbourhood,
        simple: bool,
    ) -> None:
        models, chosen = distinct_models(model, samples)
        unknown = np.isnan(residuals)
        self._residuals = np.where(unknown, 0.0, residuals)
        sharing: dict[tuple[int, bytes], list[int]] = {}
        for k, number in enumerate(chosen):
            sharing.setdefault((number, np.packbits(unknown[k]).tobytes()), []).append(k)
        self._groups = list(sharing.values())
        equations = [
            Equations(
                models[chosen[k]],
                ordinary=not simple,
                noise=np.where(unknown[k], np.inf, 0.0) if unknown[k].any() else None,
            )
            for k, *_ in self._groups
        ]
        self._smooth: list[SmoothSystem] = []
        if neighbourhood.blends:
            columns = [self._residuals[group] for group in self._groups]
            self._smooth = smooth_systems(places, neighbourhood, equations, columns)
        else:
            self._systems = Systems(places, neighbourhood, equations, estimates_only=True)

    def at(self, targets: Targets) -> np.ndarray:
        if self._smooth:
            places, size = self._smooth[0].search.coordinates, block_size(targets)
            return map_targets(self._blend, len(self._residuals), targets, places, size)
        return self._systems.map(self._estimate, len(self._residuals), targets)

    def _blend(self, block: TargetBlock) -> np.ndarray:
        kriged = np.empty((len(self._residuals), len(block.points)))
        layout = Layout(self._smooth[0].search, block)
        for group, system in zip(self._groups, self._smooth):
            kriged[group] = system.krige(block, layout, variances=False).sums
        kriged[:, layout.too_few] = np.nan
        return kriged

    def _estimate(self, block: TargetBlock) -> np.ndarray:
        kriged = np.empty((len(self._residuals), len(block.points)))
        too_few = np.ones(len(block.points), dtype=bool)
        for group, solution in zip(self._groups, self._systems.solve(block)):
            too_few &= self._systems.too_few(solution)
            for k in group:
                kriged[k] = solution.apply(self._residuals[k])
        kriged[:, too_few] = np.nan
        return kriged


class _Joint:
    def __init__(
        self,
        places: np.ndarray,
        residuals: np.ndarray,
        model: JointIndicatorModel,
        neighbourhood: Neighbourhood,
        simple: bool,
    ) -> None:
        guide = model.models
        self._systems = [
            Cokriging(
                places,
                residuals[system.members],
                system.model,
                neighbourhood,
                means=np.zeros(len(system.members)),
                ordinary=not simple,
                wanted=system.wanted,
                guide=guide,
            )
            for system in joint_systems(model)
        ]

    def at(self, targets: Targets) -> np.ndarray:
        kriged = []
        for number, system in enumerate(self._systems):
            with stage(number / len(self._systems), (number + 1) / len(self._systems)):
                kriged.append(system.estimates(targets))
        return np.concatenate(kriged)


def krige_indicators(
    samples: Samples,
    targets: Targets,
    model: IndicatorModel | JointIndicatorModel,
    neighbourhood: Neighbourhood = Neighbourhood(),
    *,
    simple: bool = False,
    soft: SoftData | None = None,
) -> IndicatorEstimate:
    """The local distributions at the targets, with order relations corrected as GSLIB does.

    It is ordinary kriging, or `simple` about the model's proportions.
    """
    require_type(model, IndicatorModel, JointIndicatorModel)
    return IndicatorKriging(samples, model, neighbourhood, simple=simple, soft=soft).at(targets)
