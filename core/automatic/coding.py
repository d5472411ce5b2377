"""Places and covariates as one matrix of numbers of order 1, whatever their origin and unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Union

import numpy as np
from scipy.spatial import cKDTree

from ..messages import InputError
from ..methods.data import Covariate, Data
from ..sphere import on_sphere
from .edges import Edges

# Rarer classes are treated as one that no sample has.
MOST_CLASSES = 40
_RANK_KNOTS = 21
_NEIGHBOURS = 6


@dataclass(frozen=True, eq=False)
class Numbers:
    """Two columns: the standardised value, and its rank, which no extreme value can dominate."""

    mean: float
    deviation: float
    knots: np.ndarray
    ranks: np.ndarray
    width = 2

    @classmethod
    def of(cls, known: np.ndarray) -> Numbers:
        levels = np.linspace(0, 1, _RANK_KNOTS)
        knots, which = np.unique(np.quantile(known, levels), return_inverse=True)
        ranks = (np.bincount(which, levels) / np.bincount(which) - 0.5) * 12**0.5
        return cls(float(known.mean()), float(known.std()), knots, ranks)

    def columns(self, values: np.ndarray) -> np.ndarray:
        standard = (values - self.mean) / self.deviation
        return np.column_stack([standard, np.interp(values, self.knots, self.ranks)])

    def beyond(self, values: np.ndarray) -> np.ndarray:
        """How far outside the sampled range, as a share of that range."""
        low, high = self.knots[[0, -1]]
        return np.asarray(np.maximum(np.maximum(low - values, values - high), 0) / (high - low))


@dataclass(frozen=True, eq=False)
class Classes:
    """One column for each sampled class, centred so that an unseen class gets the average."""

    codes: np.ndarray
    shares: np.ndarray
    sampled: np.ndarray

    @classmethod
    def of(cls, known: np.ndarray) -> Classes:
        codes, counts = np.unique(known, return_counts=True)
        kept = np.argsort(-counts, kind="stable")[:MOST_CLASSES]
        return cls(codes[kept], counts[kept] / len(known), codes)

    @property
    def width(self) -> int:
        return len(self.codes)

    def columns(self, values: np.ndarray) -> np.ndarray:
        return np.asarray((values[:, None] == self.codes) - self.shares)

    def beyond(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(~np.isin(values, self.sampled) & np.isfinite(values), float)


Code = Union[Numbers, Classes]


@dataclass(frozen=True, eq=False)
class Coding:
    """Columns: the coordinates, with a root-mean-square radius of 1, then each covariate's.

    `used` numbers the covariates that vary among the samples, and `codes` holds their coding.
    With `edges`, the last column is theirs.
    """

    origin: np.ndarray
    radius: float
    isotropic: bool
    flatness: float  # in 3-D, the survey's height over its width
    used: tuple[int, ...]
    codes: tuple[Code, ...]
    edges: Edges | None

    @classmethod
    def of(cls, data: Data) -> Coding:
        points = data.samples.coordinates
        spreads = points.var(axis=0)
        if not np.ptp(points, axis=0).any():
            raise InputError("All samples lie at one place, so they cannot make a map.")
        flatness = 1.0
        if len(spreads) == 3 and spreads[2] > 0 and spreads[:2].any():
            flatness = float(np.sqrt(spreads[2] / spreads[:2].mean()))
        codes = {k: code for k, each in enumerate(data.covariates) if (code := _code(each))}
        radius = float(np.sqrt(spreads.sum()))
        isotropic = on_sphere(points)
        origin = points.mean(axis=0)
        edges = Edges.of((points - origin) / radius)
        return cls(origin, radius, isotropic, flatness, (*codes,), (*codes.values(),), edges)

    @property
    def dimensions(self) -> int:
        return len(self.origin)

    @property
    def width(self) -> int:
        return self.dimensions + sum(code.width for code in self.codes) + bool(self.edges)

    def span(self, covariate: int) -> np.ndarray:
        """The columns of one of `codes`."""
        first = self.dimensions + sum(code.width for code in self.codes[:covariate])
        return np.arange(first, first + self.codes[covariate].width)

    def scaled(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - self.origin) / self.radius)

    def inputs(
        self, points: np.ndarray, covariates: Sequence[np.ndarray] | np.ndarray
    ) -> np.ndarray:
        """(places, width), with zeros where a covariate has no value."""
        columns = [self.scaled(points)]
        for k, code in zip(self.used, self.codes):
            known = np.isfinite(covariates[k])
            coded = code.columns(np.where(known, covariates[k], 0.0))
            columns.append(np.where(known[:, None], coded, 0.0))
        if self.edges:
            columns.append(self.edges.at(columns[0])[:, None])
        return np.hstack(columns)

    def of_samples(self, data: Data) -> tuple[np.ndarray, np.ndarray]:
        """The samples' inputs, and (samples, codes): where a gap was filled from neighbours."""
        covariates = [each.values for each in data.covariates]
        inputs = self.inputs(data.samples.coordinates, covariates)
        gaps = self.gaps(covariates, len(data))
        for k, missing in enumerate(gaps.T):
            if missing.any() and not missing.all():
                known, places = inputs[~missing], inputs[missing, : self.dimensions]
                ranks = np.arange(min(_NEIGHBOURS, len(known))) + 1
                nearest = cKDTree(known[:, : self.dimensions]).query(places, ranks)[1]
                inputs[np.ix_(missing, self.span(k))] = known[:, self.span(k)][nearest].mean(axis=1)
        return inputs, gaps

    def gaps(self, covariates: Sequence[np.ndarray] | np.ndarray, count: int) -> np.ndarray:
        """(places, codes): true where a covariate has no value."""
        missing = [~np.isfinite(covariates[k]) for k in self.used]
        return np.array(missing, bool).reshape(len(self.used), count).T


def _code(covariate: Covariate) -> Code | None:
    known = covariate.values[np.isfinite(covariate.values)]
    if len(known) < 3 or np.ptp(known) <= 1e-12 * np.abs(known).max():
        return None
    return Classes.of(known) if covariate.classes else Numbers.of(known)
