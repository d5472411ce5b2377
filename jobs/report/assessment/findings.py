"""What a site assessment has found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ....core.messages import tr
from ....core.methods.validation import Validation
from ...inputs.boundaries import Boundaries
from ...inputs.site import Site
from ...inputs.substances import Substance
from ..areas import ABOVE, Areas, Patch
from ..picture import Picture

MOST_NAMED = 3  # of the substances, in a sentence
_LEAST_OVERLAP = 0.05


@dataclass(frozen=True, eq=False)
class Check:
    """Samples as the map predicts them without their own value.

    `above` and `marked` are of those whose side of the limit is known, which `decided` picks.
    """

    validation: Validation
    median: np.ndarray
    decided: np.ndarray
    above: np.ndarray
    marked: np.ndarray
    useful: bool  # whether the map beats the histogram

    @property
    def right(self) -> float:
        return float(np.mean(self.above == self.marked))

    @property
    def guessed(self) -> float:
        """The share that is right if every sample is put on the commoner side."""
        return float(max(self.above.mean(), 1 - self.above.mean()))


@dataclass(frozen=True, eq=False)
class Finding:
    """The land where any of the `substances` exceeds. Only one that was mapped has a `check`."""

    substances: Sequence[Substance]
    areas: Areas
    check: Check | None = None
    chance: Picture | None = None
    estimate: Picture | None = None

    @property
    def condition(self) -> str:
        """Such as "zinc above 500 mg/kg or lead above 200 mg/kg"."""
        if len(self.substances) > MOST_NAMED:
            return tr("at least one substance above its limit")
        return either(
            [
                tr("{field} above {amount}", field=each.name, amount=each.amount(each.limit))
                for each in self.substances
            ]
        )

    def samples(self) -> tuple[np.ndarray, np.ndarray]:
        """The sampled places (n, 2), and at each which substances exceed (n, substances)."""
        own = [each.survey.samples.coordinates for each in self.substances]
        places, which = np.unique(np.vstack(own), axis=0, return_inverse=True)
        above = np.zeros((len(places), len(own)), bool)
        ends = np.cumsum([len(each) for each in own])[:-1]
        for column, rows in enumerate(np.split(which.ravel(), ends)):
            above[rows, column] = self.substances[column].above
        return places, above

    def strays(self) -> np.ndarray:
        """The sampled places on the site that exceed, but lie outside the land marked as above."""
        places, above = self.samples()
        marked = shapely.union_all([patch.shape for patch in self.areas.having(ABOVE)])
        outside = ~shapely.intersects_xy(marked, *places.T)
        kept = above.any(axis=1) & outside & shapely.intersects_xy(self.areas.land, *places.T)
        return np.asarray(places[kept])


@dataclass(frozen=True, eq=False)
class NextSamples:
    """The best first. `misjudged` is the area expected on the wrong side: now, and after each."""

    places: np.ndarray
    chances: np.ndarray
    misjudged: np.ndarray

    @property
    def names(self) -> list[str]:
        return [f"N{number + 1}" for number in range(len(self.places))]


@dataclass(frozen=True, eq=False)
class Assessment:
    """`overall` is of any substance. `omitted` says what could not be judged, and why.

    It is `bounded` if the user said where the site ends. `far` is the share of the land that lies
    far from every sample.
    """

    title: str
    site: Site
    boundaries: Boundaries
    findings: Sequence[Finding]
    overall: Finding
    omitted: Sequence[str]
    bounded: bool
    far: float
    next_samples: NextSamples | None

    @property
    def checked(self) -> list[tuple[Substance, Check]]:
        return [(each.substances[0], each.check) for each in self.findings if each.check]

    def causes(self, patch: Patch) -> list[str]:
        """The substances that mark much of this polygon on their own, or else the most of it."""

        def overlap(finding: Finding) -> float:
            own = finding.areas.having(ABOVE) if patch.status == ABOVE else finding.areas.patches
            return float(sum((each.shape & patch.shape).area for each in own))

        shares = {each.substances[0].name: overlap(each) for each in self.findings}
        least = min(_LEAST_OVERLAP * patch.shape.area, max(shares.values()))
        possible = [each.substances[0].name for each in self.findings if each.areas.expected > 0]
        return [name for name in possible if shares[name] >= least]


def either(items: Sequence[str]) -> str:
    *others, last = items
    return tr("{others} or {last}", others=", ".join(others), last=last) if others else last
