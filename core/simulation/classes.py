"""Values for simulated classes, drawn from the histogram within each class."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..compiled import kernel
from ..distributions import Histogram
from ..lanes import LANES
from .random import Stream, hashed, stream_keys

QUANTILES = 4096


@dataclass(frozen=True, eq=False)
class ClassValues:
    table: np.ndarray  # (classes, QUANTILES)
    seed: int
    cells: np.ndarray | None = None  # for a tile: their numbers in the whole grid

    @classmethod
    def of_categories(cls, count: int, seed: int) -> ClassValues:
        return cls(np.arange(1, count + 1, dtype=np.float32)[:, None].repeat(QUANTILES, 1), seed)

    @classmethod
    def of_thresholds(cls, thresholds: np.ndarray, histogram: Histogram, seed: int) -> ClassValues:
        bounds = np.concatenate([[-np.inf], thresholds, [np.inf]])
        levels = (np.arange(QUANTILES) + 0.5) / QUANTILES
        table = [histogram.between(*pair).quantile(levels) for pair in zip(bounds, bounds[1:])]
        # Rounding to single precision must not carry a value into the class below.
        edges = bounds.astype(np.float32)[:, None]
        lowest = np.nextafter(edges[:-1], edges[1:])
        return cls(np.clip(np.array(table, dtype=np.float32), lowest, edges[1:]), seed)

    def read(
        self, classes: np.ndarray, realizations: np.ndarray, first: int, values: np.ndarray
    ) -> None:
        """Fill values (some, cells) from a state (ids, chunks, LANES), from `first` on."""
        keys = stream_keys(self.seed, Stream.WITHIN_CLASS, realizations[first:])
        numbers = np.empty(0, np.int32) if self.cells is None else self.cells
        _look_up(classes, first, self.table, keys, numbers, values)


@kernel
def _look_up(
    classes: np.ndarray,
    first: int,
    table: np.ndarray,
    keys: np.ndarray,
    numbers: np.ndarray,
    values: np.ndarray,
) -> None:
    count, cells = values.shape
    chunk, lane, samples = first // LANES, first % LANES, len(classes) - cells
    for start in range(0, cells, 256):
        for r in range(count):
            for cell in range(np.uint64(start), np.uint64(min(start + 256, cells))):
                drawn = classes[np.uint64(samples) + cell, chunk, lane + r]
                number = np.uint64(numbers[cell]) if len(numbers) else np.uint64(cell)
                values[r, cell] = table[drawn, hashed(keys[r], number) % np.uint64(QUANTILES)]
