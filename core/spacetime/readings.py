"""A network's readings: which station, which date, and what was measured."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..messages import InputError
from ..methods.data import Data
from ..samples import Samples
from ..threads import memory_budget

MAX_STATIONS, MAX_DATES = 2_000, 10_000
_BYTES_PER_PAIR = 40  # of stations, for each date: three matrices, and room for the maps


@dataclass(frozen=True, eq=False)
class Readings:
    """Reading k is that of `stations[station[k]]` at `times[date[k]]`. `times` rise.

    A station has at most one reading on a date. Where `lower` < `upper` it is censored.
    """

    stations: np.ndarray
    times: np.ndarray
    station: np.ndarray
    date: np.ndarray
    values: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray, times: np.ndarray, values: np.ndarray) -> Readings:
        """From a place (n, d), a time and a plain value for each reading."""
        stations, station = np.unique(points, axis=0, return_inverse=True)
        dates, date = np.unique(times, return_inverse=True)
        return cls(stations, dates.astype(float), station.ravel(), date, values, values, values)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def data(self) -> Data:
        samples = Samples(self.stations[self.station], self.values)
        return Data(samples, lower=self.lower, upper=self.upper, weighted=True)

    def subset(self, rows: np.ndarray) -> Readings:
        """Fewer readings of the same stations and dates."""
        each = ("station", "date", "values", "lower", "upper")
        return replace(self, **{name: getattr(self, name)[rows] for name in each})

    def with_times(self, times: np.ndarray) -> Readings:
        """With further dates, on which nothing was read."""
        merged = np.union1d(self.times, times)
        return replace(self, times=merged, date=np.searchsorted(merged, self.times)[self.date])

    def by_date(self) -> list[np.ndarray]:
        """The numbers of each date's readings."""
        order = np.lexsort((self.station, self.date))
        return np.split(order, np.searchsorted(self.date[order], np.arange(1, len(self.times))))


def check_size(stations: int, dates: int) -> None:
    if stations > MAX_STATIONS:
        raise InputError(
            "There are {count:,} stations, and the limit is {limit:,}. Work region by region.",
            count=stations,
            limit=MAX_STATIONS,
        )
    if dates > MAX_DATES:
        raise InputError(
            "There are {count:,} dates, and the limit is {limit:,}. Choose a longer PERIOD, or "
            "filter the layer.",
            count=dates,
            limit=MAX_DATES,
        )
    fitting = memory_budget() // (_BYTES_PER_PAIR * stations**2)
    if dates > fitting:
        raise InputError(
            "With {stations:,} stations the memory budget holds {limit:,} dates, and there are "
            "{count:,}. Choose a longer PERIOD, filter the layer, or raise the budget to "
            "{needed:,.0f} MB in IndiKrig's Processing settings.",
            stations=stations,
            limit=fitting,
            count=dates,
            needed=_BYTES_PER_PAIR * stations**2 * dates // 2**20 + 1,
        )
