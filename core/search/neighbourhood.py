"""Which samples take part in an estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import require_whole
from ..messages import InputError
from ..models import Model

MAX_NEIGHBOURS = 256
MAX_GLOBAL = 20_000


@dataclass(frozen=True)
class Neighbourhood:
    """The nearest `max_count` points (0 means all) within `radius`.

    Distance follows the model's anisotropy unless `anisotropic` is false, and `radius` is measured
    along the major axis. `max_per_sector` (0 means any number) limits each quadrant, or octant in
    3-D, between the axes. With fewer than `min_count` neighbours there is no estimate.

    A `smooth` search leaves no seams. It takes near samples one by one, several times `max_count`
    of them, and all others as averages. `radius` and `min_count` then only say where there is an
    estimate, and sectors play no part.
    """

    max_count: int = 24
    min_count: int = 1
    radius: float = math.inf
    max_per_sector: int = 0
    anisotropic: bool = True
    smooth: bool = False

    def __post_init__(self) -> None:
        require_whole(self.max_count, self.min_count, self.max_per_sector)
        if not 0 <= self.max_count <= MAX_NEIGHBOURS:
            raise InputError(
                "The most neighbours can be 1 to {limit}, or 0 for all, but not {count}.",
                limit=MAX_NEIGHBOURS,
                count=self.max_count,
            )
        if self.min_count < 0 or self.max_per_sector < 0:
            raise InputError("A number of neighbours cannot be negative.")
        if 0 < self.max_count < self.min_count:
            raise InputError(
                "The fewest neighbours ({fewest}) cannot be more than the most ({most}).",
                fewest=self.min_count,
                most=self.max_count,
            )
        if not self.radius > 0:
            raise InputError("The search radius must be positive.")

    @property
    def takes_all(self) -> bool:
        return self.max_count == 0 and self.radius == math.inf and self.max_per_sector == 0

    @property
    def blends(self) -> bool:
        """Whether kriging works in patches. All samples at once are smooth as they are."""
        return self.smooth and not self.takes_all

    def scaling(self, models: Sequence[Model], dimensions: int) -> np.ndarray:
        """The matrix that makes the search a sphere, and keeps lengths along its major axis.

        The structures' ellipsoids are averaged by their logarithms, weighted by their sills.
        """
        total, weight = np.zeros((dimensions, dimensions)), 0.0
        for model in models if self.anisotropic else ():
            for structure in model.continuous:
                _, stretches, axes = np.linalg.svd(structure.scaling(dimensions))
                # A zonal structure's huge range would otherwise flatten the search to a line.
                logs = np.log(np.maximum(stretches / stretches.max(), 1e-3))
                total += structure.sill / model.sill * (axes.T * logs) @ axes
                weight += structure.sill / model.sill
        logs, axes = np.linalg.eigh(total / (weight or 1.0))
        if np.ptp(logs) < 1e-9:
            return np.eye(dimensions)
        # Rounding errors must not decide the sector of a point right above the target.
        axes[np.abs(axes) < 1e-12] = 0
        axes *= np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(dimensions)])
        return np.ascontiguousarray(np.exp(logs - logs.min())[:, None] * axes.T)
