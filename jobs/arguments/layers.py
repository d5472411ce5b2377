"""Layers as QGIS's side read them, before any cleaning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class SentField:
    """An array for a numeric field, and else the cells' texts. `labels` are names, not numbers.

    `companions` are fields whose names suggest that they hold its flags, limits or units.
    """

    name: str
    values: np.ndarray | Sequence[str | None]
    labels: bool = False
    companions: Sequence[SentField] = ()


@dataclass(frozen=True, eq=False)
class SentLayer:
    """Points have `coordinates` (rows, 2 or 3), and other features `shapes`, as hexadecimal WKB.

    `columns` holds the chosen fields, by their parameter. The rest are the rules for samples.
    """

    layer: str
    crs: str | None
    columns: Mapping[str, Sequence[SentField]] = field(default_factory=dict)
    coordinates: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    shapes: Sequence[str] = ()
    ids: np.ndarray | None = None  # of each row's feature
    names: SentField | None = None  # a field such as "well", by which a message can name a row
    dates: SentField | None = None  # one such as "date", which may explain repeated places
    unit: str | None = None
    geometry_z: str = "automatic"
    duplicates: str = "mean"
    non_detects: str = "half"
    missing_value: float | None = None
    negative_limits: bool = False
    other_text: str = "automatic"

    def cleaned_as(self, samples: SentLayer) -> SentLayer:
        """These points under the rules of `samples`."""
        own = ("layer", "crs", "columns", "coordinates", "ids", "names", "dates")
        return replace(samples, **{name: getattr(self, name) for name in own})


@dataclass(frozen=True)
class SentRaster:
    """`no_data` holds the ranges of values that the user hid in QGIS."""

    layer: str
    path: str
    crs: str | None
    no_data: Sequence[Sequence[float]] = ()
