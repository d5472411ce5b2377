"""Random numbers that depend only on the seed, the realization and the cell.

Each is a hash (SplitMix64), so no order of work, batch size or thread count can change one.
"""

from __future__ import annotations

import math
from enum import IntEnum
from typing import Any

import numpy as np

from ..compiled import inline, kernel
from ..elementary import log, sin, sqrt
from ..lanes import LANES, aligned, load, store


class Stream(IntEnum):
    """Independent uses of one seed. Further variables have streams of their own."""

    PATH = 0
    DRAW = 1
    WITHIN_CLASS = 2
    BOOTSTRAP = 3


def stream_keys(seed: int, stream: Stream, numbers: np.ndarray, variable: int = 0) -> np.ndarray:
    """One key for each numbered realization or path."""
    base = np.random.SeedSequence([seed, stream, variable]).generate_state(1, np.uint64)
    return np.asarray(hashed(base, np.asarray(numbers).astype(np.uint64)))


@inline
def hashed(key: Any, counter: Any) -> Any:
    z = key + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def _fraction(bits: np.ndarray) -> np.float32:
    """The lowest 23 bits as a number strictly between 0 and 1."""
    return (np.float32(np.int32(bits & np.uint64(0x7FFFFF))) + np.float32(0.5)) * np.float32(2**-23)


def random_numbers(keys: np.ndarray, cells: np.ndarray, normal: bool) -> np.ndarray:
    """(cells, chunks, LANES) uniform or standard normal numbers, for keys (chunks * LANES,)."""
    numbers = aligned((len(cells), len(keys) // LANES), np.float32)
    _fill(keys, cells, normal, numbers, aligned((len(keys) // LANES,), np.float32))
    return numbers


@kernel
def _fill(
    keys: np.ndarray, cells: np.ndarray, normal: bool, numbers: np.ndarray, angles: np.ndarray
) -> None:
    flat, flat_angles = numbers.reshape(len(cells), len(keys)), angles.reshape(len(keys))
    for i in range(len(cells)):
        cell = cells[i]
        for chunk in range(len(angles)):
            for lane in range(LANES):
                r = np.uint64(chunk * LANES + lane)
                bits = hashed(keys[r], cell)
                flat[i, r], flat_angles[r] = _fraction(bits), _fraction(bits >> np.uint64(32))
        for chunk in range(len(angles) if normal else 0):
            # Box and Muller's transform.
            radius = sqrt(-2.0 * log(load(numbers, (i, chunk))))
            store(numbers, (i, chunk), radius * sin(math.pi * (load(angles, (chunk,)) - 0.5)))
