"""Sets of readings that are small enough for a dense likelihood, and together see every scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .model import SpaceTimeModel
from .readings import Readings

_ALL_AT_ONCE, _SIZE, _MOST_BLOCKS = 800, 256, 24
_STATIONS = 90, 24, 6
_VAGUE = 25.0  # the variance of a block's own mean and slope, in scores

Tables = tuple[np.ndarray, np.ndarray]  # the model in space and in time


@dataclass(frozen=True, eq=False)
class Block:
    """For each entry of the lower triangle: its `pair` of stations and `lag`, in the tables."""

    rows: np.ndarray
    entries: np.ndarray
    pair: np.ndarray
    lag: np.ndarray
    elapsed: np.ndarray  # the product of the two times
    same_date: np.ndarray
    count: np.ndarray  # how often it stands in the whole matrix

    def covariances(self, tables: Tables) -> np.ndarray:
        (lasting, trend, passing, sudden), (fading, common) = tables
        lower = (lasting + _VAGUE)[self.pair] + (trend + _VAGUE)[self.pair] * self.elapsed
        lower += passing[self.pair] * fading[self.lag] + common[self.lag]
        lower[self.same_date] += sudden[self.pair[self.same_date]]
        matrix = np.zeros(len(self.rows) ** 2)
        matrix[self.entries] = lower
        return matrix.reshape(len(self.rows), -1)

    def add_gradient(self, by_matrix: np.ndarray, tables: Tables, by_tables: Tables) -> None:
        """From a gradient by the covariance matrix to one by the tables."""
        (in_space, in_time), pair, lag = by_tables, self.pair, self.lag
        lower, pairs, lags = by_matrix.take(self.entries) * self.count, *map(np.shape, tables)
        in_space[0] += np.bincount(pair, lower, pairs[1])
        in_space[1] += np.bincount(pair, lower * self.elapsed, pairs[1])
        in_space[2] += np.bincount(pair, lower * tables[1][0][lag], pairs[1])
        in_space[3] += np.bincount(pair[self.same_date], lower[self.same_date], pairs[1])
        in_time[0] += np.bincount(lag, lower * tables[0][2][pair], lags[1])
        in_time[1] += np.bincount(lag, lower, lags[1])


@dataclass(frozen=True, eq=False)
class Blocks:
    """`weight` keeps readings that are in several blocks from counting several times."""

    blocks: list[Block]
    offsets: np.ndarray
    lags: np.ndarray
    weight: float

    @classmethod
    def of(cls, readings: Readings, elapsed: np.ndarray) -> Blocks:
        sets, count = _choose(readings), len(readings.stations)
        corners = [np.tril_indices(len(rows)) for rows in sets]
        first, second = (
            np.concatenate([rows[corner[side]] for rows, corner in zip(sets, corners)])
            for side in (0, 1)
        )
        station, date = readings.station, readings.date
        low, high = np.sort([station[first], station[second]], axis=0)
        pairs, pair = np.unique(low * count + high, return_inverse=True)
        apart = np.abs(readings.times[date[first]] - readings.times[date[second]])
        lags, lag = np.unique(apart, return_inverse=True)
        products = elapsed[date[first]] * elapsed[date[second]]
        blocks, start = [], 0
        for rows, (down, across) in zip(sets, corners):
            own = slice(start, start := start + len(down))
            entries, same_date = down * len(rows) + across, np.flatnonzero(apart[own] == 0)
            twice = 1.0 + (down > across)
            blocks.append(
                Block(rows, entries, pair[own], lag[own], products[own], same_date, twice)
            )
        offsets = readings.stations[pairs // count] - readings.stations[pairs % count]
        used = np.concatenate(sets)
        return cls(blocks, offsets, lags, len(np.unique(used)) / len(used))

    def tables(self, model: SpaceTimeModel) -> Tables:
        return model.in_space(self.offsets), model.in_time(self.lags)


def _choose(readings: Readings) -> list[np.ndarray]:
    """Many stations on few dates and few on many, with the dates in a row or far apart."""
    ordered = np.lexsort((readings.station, readings.date))
    if len(readings) <= _ALL_AT_ONCE:
        return [ordered]
    generator, stations = np.random.default_rng(0), readings.stations
    station, date = readings.station[ordered], readings.date[ordered]
    totals = np.bincount(station, minlength=len(stations))
    count = min(_MOST_BLOCKS, 6 * int(np.ceil(len(readings) / (3 * _SIZE))))
    sets = []
    for number, anchor in enumerate(generator.choice(len(readings), count, replace=False)):
        near = np.argsort(np.linalg.norm(stations - stations[station[anchor]], axis=1))
        wanted = _STATIONS[number // 2 % 3]
        if wanted == max(_STATIONS):  # for the long distances, half of them lie anywhere
            generator.shuffle(near[wanted // 2 :])
        wanted = max(wanted, int(np.searchsorted(np.cumsum(totals[near]), _SIZE)) + 1)
        rows = np.flatnonzero(np.isin(station, near[:wanted]))
        ranks = np.abs(readings.times - readings.times[date[anchor]])
        if number % 2:
            ranks = generator.random(len(ranks))
        sets.append(ordered[rows[np.argsort(ranks[date[rows]], kind="stable")[:_SIZE]]])
    return sets
