"""The members of the stack. They differ so that their errors differ."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Flag

from .warps import Scale


class Columns(Flag):
    """How a covariate of numbers enters. Classes enter alike in all but the first."""

    NONE = 0
    STANDARD = 1
    RANK = 2
    BOTH = 3


@dataclass(frozen=True)
class Part:
    """A structure. `reach` is its likely range in survey radii, or 0 if it is not spatial."""

    smooth: bool
    reach: float
    covariates: Columns = Columns.NONE


@dataclass(frozen=True)
class Recipe:
    scale: Scale
    parts: tuple[Part, ...]
    drift: Columns = Columns.NONE
    outlying: float = 0.0
    anisotropy: float = 0.25

    @property
    def has_covariates(self) -> bool:
        return bool(self.drift) or any(part.covariates for part in self.parts)


SHORT, LONG = Part(False, 0.15), Part(True, 0.6)
# Realizations take their texture from the first member, or from the first with covariates.
RECIPES = (
    Recipe(Scale.NORMAL_SCORES, (SHORT, LONG)),
    Recipe(Scale.VALUES, (SHORT, LONG)),
    Recipe(Scale.POWER, (Part(False, 0.5),)),
    Recipe(Scale.POWER, (SHORT, LONG), Columns.BOTH),
    Recipe(Scale.VALUES, (SHORT, Part(True, 0.6, Columns.STANDARD)), Columns.STANDARD),
    Recipe(Scale.NORMAL_SCORES, (SHORT, LONG, Part(True, 0, Columns.RANK)), Columns.STANDARD),
)
