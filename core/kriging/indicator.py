"""Indicator kriging (Journel 1989, Lesson IV, equations 26 and 27)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..models import IndicatorModel, Model
from ..samples import Samples
from ..search import Neighbourhood
from ..solver.stability import stabilised
from .equations import Equations
from .order_relations import OrderCorrections, correct_order_relations
from .systems import Systems
from .targets import TargetBlock, Targets


@dataclass(frozen=True, eq=False)
class IndicatorEstimate:
    """`cdf` (thresholds, *shape) is P(value <= threshold), or NaN where there is no estimate."""

    cdf: np.ndarray
    corrections: OrderCorrections


def distinct_models(
    model: IndicatorModel, samples: Samples | None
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


class IndicatorKriging:
    """Ordinary indicator kriging, or `simple` about the model's proportions, ready for any targets.

    For median indicator kriging, give `model.median()`.
    """

    def __init__(
        self,
        samples: Samples,
        model: IndicatorModel,
        neighbourhood: Neighbourhood = Neighbourhood(),
        *,
        simple: bool = False,
    ) -> None:
        self._proportions = model.proportions
        self._residuals = model.indicators(samples.values) - model.proportions[:, None]
        models, self._chosen = distinct_models(model, samples)
        equations = [Equations(each, ordinary=not simple) for each in models]
        self._systems = Systems(samples.coordinates, neighbourhood, equations)

    def at(self, targets: Targets) -> IndicatorEstimate:
        cdf = self.uncorrected(targets)
        return IndicatorEstimate(cdf, correct_order_relations(cdf))

    def uncorrected(self, targets: Targets) -> np.ndarray:
        """The kriged indicators (thresholds, *shape), before their order is corrected."""
        return self._systems.map(self._estimate, len(self._proportions), targets)

    def _estimate(self, block: TargetBlock) -> np.ndarray:
        cdf = np.empty((len(self._proportions), len(block.points)))
        for index, solution in enumerate(self._systems.solve(block)):
            for k in np.flatnonzero(self._chosen == index):
                cdf[k] = self._proportions[k] + solution.apply(self._residuals[k])
        cdf[:, self._systems.too_few(solution)] = np.nan
        return cdf


def krige_indicators(
    samples: Samples,
    targets: Targets,
    model: IndicatorModel,
    neighbourhood: Neighbourhood = Neighbourhood(),
    *,
    simple: bool = False,
) -> IndicatorEstimate:
    """The local distributions at the targets, with order relations corrected as GSLIB does."""
    return IndicatorKriging(samples, model, neighbourhood, simple=simple).at(targets)
