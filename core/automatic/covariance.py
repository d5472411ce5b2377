"""A member's covariance, as a function of its parameters, and their prior.

The covariance is a sum of structures, of a drift with random coefficients, and of noise. Every
parameter but the two of an anisotropy is a logarithm, and the prior is normal.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..models import Model, Structure
from .coding import Coding, Numbers
from .recipes import Columns, Part, Recipe

# Of the constant mean, in squared scores: vague, and small enough for single precision.
MEAN_VARIANCE = 10.0
_LEAST_NUGGET = 2e-6
# Where the exponential and the Matérn correlation have fallen to exp(-3).
_PRACTICAL = {False: 3.0, True: 4.7490313860127}
_ANISOTROPY, _OWN_ANISOTROPY = 0.25, 0.1


class Covariance(NamedTuple):
    """Inputs times `axes` give each structure's own coordinates, then the drift's terms."""

    axes: np.ndarray  # (inputs' width, columns)
    starts: np.ndarray  # each structure's first column, then the drift's
    smooth: np.ndarray  # Matérn 3/2, or else exponential
    sills: np.ndarray
    nugget: float
    gap_noise: np.ndarray  # for each covariate, added at a sample that lacks it
    trend: np.ndarray  # inputs times this give the mean before the samples are seen

    @property
    def structures(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.starts, self.smooth, self.sills

    def without(self, columns: np.ndarray) -> Covariance:
        """Blind to these columns of the inputs."""
        kept = ~np.isin(np.arange(len(self.axes)), columns)
        return self._replace(axes=self.axes * kept[:, None], trend=self.trend * kept)

    @property
    def without_drift(self) -> Covariance:
        return self._replace(axes=self.axes[:, : self.starts[-1]])


@dataclass(frozen=True, eq=False)
class _Structure:
    """Where its parameters are among all. Each of `columns` has one of `lengths`."""

    smooth: bool
    sill: int
    columns: np.ndarray
    lengths: np.ndarray
    anisotropy: tuple[int, ...]


class Family:
    """The covariances that a recipe allows, with the covariates `present` among the coding's."""

    def __init__(
        self, recipe: Recipe, coding: Coding, present: tuple[int, ...], has_gaps: np.ndarray
    ) -> None:
        self.coding, self.present = coding, present
        self._priors: list[tuple[float, float, str, float]] = []
        self.nugget = self._add(math.log(0.15), 2.0)
        self.structures = [self._structure(part, len(recipe.parts)) for part in recipe.parts]
        expected = math.log(0.1 / math.sqrt(max(len(present), 1)))
        self.drift_columns, self.drift = self._covariates(recipe.drift, expected, 1.5, "drift", 1.5)
        if coding.edges:
            self.drift_columns = np.append(self.drift_columns, coding.width - 1)
            self.drift = np.append(self.drift, self._add(math.log(0.01), 2.0))
        gapped = [k for k in present if has_gaps[k] and recipe.has_covariates]
        self.gap_noise = {k: self._add(math.log(0.1), 2.0) for k in gapped}

        means, own, groups, shared = (np.array(each) for each in zip(*self._priors))
        together = (groups[:, None] == groups) * np.outer(shared, shared)
        self.means, self.precision = means, np.linalg.inv(np.diag(own**2) + together)

    def _add(self, mean: float, deviation: float, group: str = "", shared: float = 0.0) -> int:
        """A parameter. Those of one group also move together, with the deviation `shared`."""
        self._priors.append((mean, deviation, group, shared))
        return len(self._priors) - 1

    def _structure(self, part: Part, count: int) -> _Structure:
        coding, sill = self.coding, self._add(math.log(0.8 / count), 2.0)
        lengths: list[int] = []
        anisotropy: tuple[int, ...] = ()
        if part.reach:
            lengths = [self._add(math.log(part.reach), 0.01, f"range {sill}", 1.5)]
            lengths *= coding.dimensions
            if part.anisotropic and not coding.isotropic:
                anisotropy = tuple(self._add(0, _OWN_ANISOTROPY, k, _ANISOTROPY) for k in "ab")
            if not coding.isotropic and coding.dimensions == 3:
                # Layers are common, and a flat survey suggests them.
                expected = part.reach * min(coding.flatness, 0.5)
                lengths[2] = self._add(math.log(expected), 1.5, f"range {sill}", 1.5)
        expected = math.log(2.0 * math.sqrt(max(len(self.present), 1)))
        columns, more = self._covariates(part.covariates, expected, 1.0, f"lengths {sill}", 0.75)
        return _Structure(
            part.smooth,
            sill,
            np.append(np.arange(len(lengths)), columns),
            np.append(np.array(lengths, int), more),
            anisotropy,
        )

    def _covariates(
        self, kinds: Columns, mean: float, deviation: float, group: str, shared: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The covariates' columns, and for each the parameter that its covariate gets."""
        columns: list[int] = []
        parameters: list[int] = []
        for k in self.present if kinds else ():
            span = self.coding.span(k)
            if isinstance(self.coding.codes[k], Numbers):
                span = span[[Columns.STANDARD in kinds, Columns.RANK in kinds]]
            columns += list(span)
            parameters += [self._add(mean, deviation, group, shared)] * len(span)
        return np.array(columns, int), np.array(parameters, int)

    def at(self, parameters: np.ndarray) -> Covariance:
        sizes, identity = np.exp(parameters), np.eye(self.coding.width)
        blocks = []
        for each in self.structures:
            block = identity[:, each.columns] / sizes[each.lengths]
            if each.anisotropy:
                block[:, :2] = block[:, :2] @ _stretch(*parameters[[*each.anisotropy]])
            blocks.append(block)
        blocks.append(identity[:, self.drift_columns] * np.sqrt(sizes[self.drift]))
        gap_noise = np.zeros(len(self.coding.codes))
        gap_noise[[*self.gap_noise]] = sizes[[*self.gap_noise.values()]]
        return Covariance(
            np.hstack(blocks),
            np.cumsum([0, *(len(each.columns) for each in self.structures)]),
            np.array([each.smooth for each in self.structures]),
            sizes[[each.sill for each in self.structures]],
            float(sizes[self.nugget]) + _LEAST_NUGGET,
            gap_noise,
            np.zeros(self.coding.width),
        )

    def variogram(self, parameters: np.ndarray) -> Model:
        """The nugget and the spatial structures, in the survey's own unit of length."""
        covariance, dimensions = self.at(parameters), self.coding.dimensions
        structures = [Structure("nug", covariance.nugget)]
        for each, start, sill in zip(self.structures, covariance.starts, covariance.sills):
            if len(each.columns) < dimensions or each.columns[0] != 0:
                continue
            block = covariance.axes[:dimensions, start : start + dimensions] / self.coding.radius
            rates, directions = np.linalg.eigh(block[:2, :2])
            ranges = _PRACTICAL[each.smooth] / np.append(rates, block.diagonal()[2:])
            azimuth = math.degrees(math.atan2(*directions[:, 0])) % 180
            shape, nu = ("mat", 1.5) if each.smooth else ("exp", None)
            structures.append(Structure(shape, float(sill), (*ranges,), azimuth, exponent=nu))
        return Model((*structures,))

    def lag_slopes(self, parameters: np.ndarray, structure: int) -> np.ndarray:
        """(products, parameters): the slopes of a structure's squared lag.

        The products are the lag's square along each column, then that of the first two columns.
        """
        each = self.structures[structure]
        count = len(each.columns)
        slopes = np.zeros((count + 1, len(parameters)))
        slopes[np.arange(count), each.lengths] = -2.0
        here = parameters[[*each.anisotropy]]
        for k, step in zip(each.anisotropy, 1e-5 * np.eye(2)):
            change = _stretch(*-here) @ (_stretch(*here + step) - _stretch(*here - step)) / 1e-5
            slopes[[0, 1, count], k] = change[0, 0], change[1, 1], change[0, 1] + change[1, 0]
        return slopes


def _stretch(a: float, b: float) -> np.ndarray:
    """The exponential of the matrix [[a, b], [b, -a]]. It keeps areas."""
    size = math.hypot(a, b)
    even, odd = math.cosh(size), math.sinh(size) / size if size else 1.0
    return np.array([[even + odd * a, odd * b], [odd * b, even - odd * a]])
