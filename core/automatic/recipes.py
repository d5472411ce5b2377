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
    anisotropic: bool = True


@dataclass(frozen=True)
class Recipe:
    scale: Scale
    parts: tuple[Part, ...]
    drift: Columns = Columns.NONE

    @property
    def has_covariates(self) -> bool:
        return bool(self.drift) or any(part.covariates for part in self.parts)


_SHORT, _LONG = Part(False, 0.15), Part(True, 0.6)
# The member with the fewest parameters, which the fewest samples can support.
_SIMPLE = Recipe(Scale.POWER, (Part(False, 0.5, anisotropic=False),))
_PLAIN = (
    Recipe(Scale.NORMAL_SCORES, (_SHORT, _LONG)),
    Recipe(Scale.VALUES, (_SHORT, _LONG)),
    Recipe(Scale.POWER, (Part(True, 0.06), Part(False, 0.8))),
)
_WITH_COVARIATES = (
    Recipe(Scale.POWER, (_SHORT, _LONG), Columns.BOTH),
    Recipe(Scale.VALUES, (_SHORT, Part(True, 0.6, Columns.STANDARD)), Columns.STANDARD),
    Recipe(Scale.NORMAL_SCORES, (_SHORT, Part(True, 0.6, Columns.STANDARD)), Columns.STANDARD),
    Recipe(Scale.NORMAL_SCORES, (_SHORT, _LONG, Part(True, 0, Columns.RANK)), Columns.STANDARD),
)


def recipes(covariates: bool, large: bool) -> tuple[Recipe, ...]:
    """The first is purely spatial but for its drift, and lends realizations their pattern."""
    if covariates:
        return (*_WITH_COVARIATES, _PLAIN[2] if large else _SIMPLE)
    return _PLAIN if large else (*_PLAIN, _SIMPLE)
