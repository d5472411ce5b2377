"""Nested anisotropic variogram models."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import as_lags, require_type
from ..messages import InputError
from .structure import Structure
from .text import format_structures, parse_structures

MAX_STRUCTURES = 16


@dataclass(frozen=True)
class Model:
    """A sum of structures. `str(model)` is text that `Model.parse` reads back exactly."""

    structures: tuple[Structure, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "structures", tuple(self.structures))
        for structure in self.structures:
            require_type(structure, Structure)
        if not 1 <= len(self.structures) <= MAX_STRUCTURES:
            raise InputError(
                "A model has 1 to {limit} structures, not {count}.",
                limit=MAX_STRUCTURES,
                count=len(self.structures),
            )
        if self.sill <= 0:
            raise InputError("The model's sills are all 0. At least one must be positive.")

    @classmethod
    def parse(cls, text: str) -> Model:
        """From text such as `0.2 nug + 0.8 sph(60, 30, azimuth=160)`."""
        models = cls.parse_several(text)
        if len(models) > 1:
            raise InputError(
                "The text holds {count} models, separated by |, but one is needed here.",
                count=len(models),
            )
        return models[0]

    @classmethod
    def parse_several(cls, text: str) -> tuple[Model, ...]:
        """The models of a text in which `|` separates them."""
        return tuple(cls(structures) for structures in parse_structures(text))

    def text(self, digits: int = 4) -> str:
        """For people to read: with this many significant digits."""
        return format_structures(self.structures, digits)

    def __str__(self) -> str:
        return self.text(17)

    @property
    def sill(self) -> float:
        """The sum of the structures' sills, which an unbounded model goes on to exceed."""
        return sum(structure.sill for structure in self.structures)

    @property
    def nugget(self) -> float:
        return sum(structure.sill for structure in self.structures if structure.shape == "nug")

    @property
    def continuous(self) -> tuple[Structure, ...]:
        """The structures other than the nugget that add anything."""
        return tuple(s for s in self.structures if s.shape != "nug" and s.sill > 0)

    @property
    def bounded(self) -> bool:
        return all(structure.shape != "pow" for structure in self.continuous)

    def with_sill(self, sill: float) -> Model:
        """The same shape, rescaled to this total sill."""
        factor = sill / self.sill
        return Model(tuple(replace(s, sill=s.sill * factor) for s in self.structures))

    def with_nugget(self, nugget: float) -> Model:
        return Model((Structure("nug", nugget), *self.continuous))

    def covariance(self, lags: ArrayLike) -> np.ndarray:
        """The sill minus the variogram, at lag vectors (..., 2 or 3)."""
        vectors = as_lags(lags)
        return np.asarray(sum(s.sill * s.correlation(vectors) for s in self.structures))

    def variogram(self, lags: ArrayLike) -> np.ndarray:
        """At lag vectors (..., 2 or 3)."""
        return self.sill - self.covariance(lags)

    def covariance_between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The (m, n) covariances between two sets of points."""
        return self.covariance(first[:, None, :] - second[None, :, :])

    def require_bounded(self) -> None:
        if not self.bounded:
            raise InputError(
                "This method needs a model with a sill, and pow has none. "
                "Use another structure, or ordinary or universal kriging."
            )
