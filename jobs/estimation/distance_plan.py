"""Inverse distance applied to a survey: what its own job and cross-validation share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...core.inverse_distance import InverseDistance, ValidatedChoices, validate_choices
from ...core.messages import note
from ...core.models import Model
from ...core.samples import Samples
from ...core.search import Neighbourhood


@dataclass(frozen=True, eq=False)
class DistancePlan:
    """Without a `power`, each target chooses its own. `choices` are those tried globally."""

    model: Model
    neighbourhood: Neighbourhood
    power: float | None
    choices: ValidatedChoices | None = None

    @classmethod
    def read(
        cls, weighting: dict[str, Any], samples: Samples, model: Model, search: Neighbourhood
    ) -> DistancePlan:
        search = replace(search, anisotropic=weighting["anisotropic_distance"])
        if weighting["optimize"] != "globally":
            return cls(model, search, weighting["power"] if weighting["optimize"] == "no" else None)
        choices = validate_choices(samples, model, search)
        power, count = choices.best
        note(
            "A power of {power:g} with {count} neighbours cross-validates best, with a root mean "
            "square error of {error:.4g}.",
            power=power,
            count=count,
            error=float(choices.errors.min()),
        )
        return cls(model, replace(search, max_count=count), power, choices)

    def estimator(self, samples: Samples) -> InverseDistance:
        return InverseDistance(samples, self.model, self.neighbourhood, self.power)
