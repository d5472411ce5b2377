"""Inverse distance weighting, alone and overlapped with ordinary kriging."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import require_choice
from ..distributions.gaussian import Normal
from ..distributions.overlap import NormalOverlap
from ..inverse_distance import InverseDistance, ValidatedChoices, validate_choices
from ..messages import note, stage, tr
from ..models import Model, SavedModel
from ..search import Neighbourhood
from ..variograms import fit_model
from .bounds import Bounds
from .data import Data, Rows, Where
from .kriging import KrigingMethod
from .predictions import Estimated
from .protocol import Fitted, Method
from .variogram import chosen_model


@dataclass(frozen=True)
class InverseDistanceMethod(Method):
    """The `model` gives the variances. `optimize` is "no", "globally" or "locally"."""

    power: float = 2.0
    optimize: str = "no"
    model: Model | str | None = None
    neighbourhood: Neighbourhood = Neighbourhood(anisotropic=False)
    bounds: Bounds = Bounds()

    @property
    def title(self) -> str:
        return tr("Inverse distance")

    def _fit(self, data: Data) -> FittedInverseDistance:
        require_choice(self.optimize, ("no", "globally", "locally"))
        self.bounds.check(data.samples.values, data.name)
        with stage(0, 0.7):
            model = chosen_model(self.model, lambda: fit_model(data.samples))
        if self.optimize != "globally":
            power = self.power if self.optimize == "no" else None
            return FittedInverseDistance(data, model, self.neighbourhood, power, None, self.bounds)
        with stage(0.7, 1):
            choices = validate_choices(data.samples, model, self.neighbourhood)
        power, count = choices.best
        note(
            "A power of {power:g} with {count} neighbours cross-validates best, with a root mean "
            "square error of {error:.4g}.",
            power=power,
            count=count,
            error=float(choices.errors.min()),
        )
        search = replace(self.neighbourhood, max_count=count)
        return FittedInverseDistance(data, model, search, power, choices, self.bounds)


@dataclass(frozen=True, eq=False)
class FittedInverseDistance(Fitted):
    """Without a `power`, each target chooses its own. `choices` are those tried globally."""

    model: Model
    neighbourhood: Neighbourhood
    power: float | None
    choices: ValidatedChoices | None = None
    bounds: Bounds = Bounds()

    def at(self, targets: Where) -> Estimated:
        found = self._estimator.at(self.data.locate(targets)[0])
        details = {name: getattr(found, name) for name in ("missing_variance", "power", "count")}
        return Estimated(found, details=details, bounds=self.bounds)

    def saved(self) -> SavedModel:
        return SavedModel(self.model)

    @cached_property
    def _estimator(self) -> InverseDistance:
        return InverseDistance(self.data.samples, self.model, self.neighbourhood, self.power)


@dataclass(frozen=True)
class OverlapMethod(Method):
    """What ordinary kriging and inverse distance agree on, with one model for both."""

    weighting: InverseDistanceMethod = InverseDistanceMethod()

    @property
    def title(self) -> str:
        return tr("Overlap of ordinary kriging and inverse distance")

    def _fit(self, data: Data) -> FittedOverlap:
        weighted = self.weighting._fit(data)
        search = replace(self.weighting.neighbourhood, anisotropic=True)
        kriged = KrigingMethod(model=weighted.model, neighbourhood=search).fit(data)
        return FittedOverlap(data, (kriged, weighted))


@dataclass(frozen=True, eq=False)
class FittedOverlap(Fitted):
    members: tuple[Fitted, ...]

    def at(self, targets: Where) -> NormalOverlap:
        found = (member.at(targets) for member in self.members)
        return NormalOverlap.of([Normal(each.mean(), np.sqrt(each.variance())) for each in found])

    def subset(self, rows: Rows) -> FittedOverlap:
        members = tuple(member.subset(rows) for member in self.members)
        return FittedOverlap(members[0].data, members)

    def saved(self) -> SavedModel | None:
        return self.members[0].saved()
