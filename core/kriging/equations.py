"""What defines a kriging system, and what its solution offers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..messages import InputError
from ..models import Model
from ..solver.covariances import covariance_matrix
from ..solver.weights import POINT, Support


@dataclass(frozen=True, eq=False)
class Equations:
    """With `ordinary` the weights sum to 1, and also reproduce each column of `drift` (n, terms).

    `noise` (n,) is each sample's error variance; an infinite one leaves the sample out.
    """

    model: Model
    ordinary: bool = True
    drift: np.ndarray | None = None
    noise: np.ndarray | None = None
    support: Support = POINT


class Solution(Protocol):
    """The weights of a block of targets. Every array has one entry per target."""

    @property
    def counts(self) -> np.ndarray:
        """The numbers of neighbours."""

    @property
    def variance(self) -> np.ndarray: ...

    @property
    def multiplier(self) -> np.ndarray:
        """The Lagrange multipliers, times the drift at the target."""

    def apply(self, values: np.ndarray, squared: bool = False) -> np.ndarray:
        """The sums of the samples' values (n,) times the weights, or times their squares."""


class Kriged(NamedTuple):
    """Several columns of values, kriged with the same weights to a block of targets."""

    sums: np.ndarray  # (columns, targets)
    variance: np.ndarray
    multiplier: np.ndarray
    too_few: np.ndarray
    passed_on: np.ndarray | float = 0.0  # the variance that the samples' errors add


def block_support(size: Sequence[float], model: Model, dimensions: int) -> Support:
    """A box around the target, integrated with four Gauss-Legendre points a side, as in gstat."""
    if np.shape(size) != (dimensions,) or not all(0 < side < math.inf for side in size):
        raise InputError("A block needs {count} positive side lengths.", count=dimensions)
    nodes, shares = np.polynomial.legendre.leggauss(4)
    corners = np.array(list(itertools.product(range(4), repeat=dimensions)))
    offsets, weights = nodes[corners] * size / 2, (shares[corners] / 2).prod(axis=1)
    points = np.zeros((len(corners), 4))
    points[:, :dimensions], points[:, 3] = offsets, weights
    variance = weights @ covariance_matrix(model, offsets, offsets) @ weights
    return Support(points, float(variance / model.sill))
