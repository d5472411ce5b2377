"""Samples as a job holds them: clean, merged, in a canonical order and in the working CRS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from rasterio.crs import CRS

from ...core.methods.data import Data
from ...core.samples import Samples
from .columns import Column
from .crs import SPHERE


@dataclass(frozen=True, eq=False)
class Intervals:
    """Places (m, d) where the value lies between `lower` and `upper`, which may be infinite."""

    coordinates: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def __len__(self) -> int:
        return len(self.lower)


@dataclass(frozen=True, eq=False)
class Survey:
    """`samples` has equal weights unless WEIGHT_FIELD gave some, and stand-ins for non-detects.

    A method that takes intervals uses `samples.subset(~censored)` and `intervals` instead.
    """

    samples: Samples
    field: str
    layer: str
    crs: CRS | None
    source_crs: CRS | None
    weighted: bool
    censored: np.ndarray
    intervals: Intervals  # non-detects, and rows with LOWER_FIELD or UPPER_FIELD but no value
    categories: tuple[str, ...]  # the names of the values 1, 2, ... of a categorical field
    columns: Mapping[str, list[Column]]  # further fields per sample, by parameter in lower case
    sample_of_row: np.ndarray  # for each input row; -1 where it was skipped
    lower: np.ndarray  # the bounds of each value, which differ only where it is censored
    upper: np.ndarray
    unit: str = ""

    @property
    def data(self) -> Data:
        """As a method takes it. `Evidence` adds what other fields and layers say."""
        data = Data(self.samples, self.field, weighted=self.weighted, categories=self.categories)
        return replace(data, lower=self.lower, upper=self.upper) if self.censored.any() else data

    @property
    def dimensions(self) -> int:
        """2 on the sphere too, where the samples have three coordinates."""
        return 2 if self.crs == SPHERE else self.samples.dimensions

    @property
    def declustered(self) -> Samples:
        return self.data.declustered

    def column(self, parameter: str) -> np.ndarray | None:
        """A further field's value at each sample, NaN where missing; None if none was chosen."""
        chosen = self.columns.get(parameter)
        return chosen[0].values if chosen else None

    def per_row(self, values: np.ndarray, shared: bool = False) -> np.ndarray:
        """Values per sample as values per input row, NaN for skipped rows.

        With `shared`, rows that were merged divide their sample's value, as weights must.
        """
        used = self.sample_of_row >= 0
        if shared:
            values = values / np.bincount(self.sample_of_row[used])
        return np.where(used, values[self.sample_of_row], np.nan)
