"""The models of indicator cokriging and of probability kriging."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages import InputError
from .by_class import ByClass, checked_thresholds
from .coregionalization import Coregionalization
from .latent import LatentModel
from .model import Model
from .structure import Structure

SCHEMES = ("adjacent", "full", "probability")


@dataclass(frozen=True, eq=False)
class JointIndicatorModel(ByClass):
    """Indicators with their cross covariances, either from `linear` models or from `gaussian` ones.

    The `scheme` says what a threshold is kriged from: its own indicator and the adjacent ones, all
    indicators, or its own and the uniform scores. "full" takes one model, and the others one per
    threshold. `gaussian` holds normal-score variograms, and one may serve all thresholds.
    """

    scheme: str
    thresholds: np.ndarray
    proportions: np.ndarray
    linear: tuple[Coregionalization, ...] = ()
    gaussian: tuple[Model, ...] = ()

    def __post_init__(self) -> None:
        check_scheme(self.scheme)
        if bool(self.linear) == bool(self.gaussian):
            raise InputError("Give either linear models of coregionalization or Gaussian models.")
        limits, shares = checked_thresholds(self.thresholds, self.proportions)
        object.__setattr__(self, "thresholds", limits)
        object.__setattr__(self, "proportions", shares)
        object.__setattr__(self, "linear", tuple(self.linear))
        sizes = [len(members) for members in self.members]
        if self.linear and [len(each) for each in self.linear] != sizes:
            raise InputError(
                "These thresholds need linear models with these numbers of variables: {sizes}.",
                sizes=", ".join(map(str, sizes)),
            )
        if self.gaussian:
            latent = LatentModel(limits, shares, self.gaussian).models
            if self.scheme == "full" and len(set(latent)) > 1:
                raise InputError(
                    "Full cokriging with the bi-Gaussian model takes one normal-score variogram "
                    "for all thresholds. Give one model, or use adjacent cokriging."
                )
            object.__setattr__(self, "gaussian", latent[: len(sizes)])

    def __str__(self) -> str:
        distinct = self.gaussian[:1] if len(set(self.gaussian)) == 1 else self.gaussian
        return " | ".join(map(str, self.linear or distinct))

    @property
    def members(self) -> list[list[int]]:
        return system_members(self.scheme, len(self))

    @property
    def models(self) -> tuple[Model, ...]:
        """For each threshold, its indicator's variogram or its Gaussian one: a search's guide."""
        if self.gaussian:
            return self.gaussian * (len(self) // len(self.gaussian))
        found = []
        for k in range(len(self)):
            system, own = self.place_of(k)
            varies = self.linear[system].sill[own, own] > 0
            found.append(self.linear[system].direct(own) if varies else _CONSTANT)
        return tuple(found)

    def place_of(self, threshold: int) -> tuple[int, int]:
        """The system that estimates a threshold, and its number among that system's variables."""
        system = 0 if self.scheme == "full" else threshold
        return system, self.members[system].index(threshold)

    def indicators(self, values: np.ndarray) -> np.ndarray:
        return (values <= self.thresholds[:, None]).astype(float)


_CONSTANT = Model((Structure("nug", 1e-12),))


def check_scheme(scheme: str) -> None:
    if scheme not in SCHEMES:
        raise InputError("The scheme must be one of: {known}.", known=", ".join(SCHEMES))


def system_members(scheme: str, count: int) -> list[list[int]]:
    """The variables of each system. Number `count` is the uniform score."""
    if scheme == "full":
        return [list(range(count))]
    if scheme == "adjacent":
        return [list(range(max(k - 1, 0), min(k + 2, count))) for k in range(count)]
    return [[k, count] for k in range(count)]
