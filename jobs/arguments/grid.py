"""The parameters of `parts.grid()`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .layers import SentLayer, SentRaster


@dataclass(frozen=True)
class Extent:
    bounds: Sequence[float]  # west, south, east, north
    crs: str | None


@dataclass(frozen=True)
class GridOptions:
    cell_size: float | None = None
    extent: Extent | None = None
    mask: SentLayer | None = None
    template: SentRaster | None = None
    target_crs: str | None = None
    z_min: float | None = None
    z_step: float | None = None
    z_count: int | None = None
    cell_size_degrees: float | None = None
    clip: str | None = "none"  # or "outline"; None is that too, unless the extent is stated
    spherical: bool = False  # no parameter: whether the job can work on the sphere
