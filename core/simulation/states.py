"""From a state, which lies cell by cell, to realizations."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..compiled import lean_kernel
from ..lanes import LANES, aligned, load, store

_RUN = 16  # squares of LANES cells, so that each realization is written in runs of a kilobyte


def read_state(state: np.ndarray, first: int, values: np.ndarray) -> None:
    """Copy the cells of a state (ids, chunks, LANES) to values (some, cells), within one chunk."""
    squares, turned = aligned((2, LANES), np.float32), aligned((LANES, _RUN), np.float32)
    _read(state, first, squares, turned, turned.reshape(LANES, -1), values)


@intrinsic
def _interleaved(typing: Any, a: Any, b: Any) -> Any:
    """a0 b0 a1 b1 ..., in two halves."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [lane // 2 + lane % 2 * LANES for lane in range(2 * LANES)]
        kind = ir.VectorType(ir.IntType(32), LANES)
        masks = [ir.Constant(kind, half) for half in (order[:LANES], order[LANES:])]
        halves = [builder.shuffle_vector(*values, mask) for mask in masks]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(a, 2)(a, b), lower


@lean_kernel
def _read(
    state: np.ndarray,
    first: int,
    squares: np.ndarray,
    turned: np.ndarray,
    runs: np.ndarray,
    values: np.ndarray,
) -> None:
    count, cells = values.shape
    chunk, last, half = first // LANES, len(state) - 1, LANES // 2
    for start in range(0, cells, _RUN * LANES):
        for square in range(_RUN):
            at = len(state) - cells + start + square * LANES
            for row in range(LANES):
                store(squares, (0, row), load(state, (min(at + row, last), chunk)))
            # Interleaving the upper rows with the lower ones, four times, transposes a square.
            for turn in range(4):
                for row in range(half):
                    upper, lower = (
                        load(squares, (turn % 2, row)),
                        load(squares, (turn % 2, row + half)),
                    )
                    left, right = _interleaved(upper, lower)
                    store(squares, (1 - turn % 2, 2 * row), left)
                    store(squares, (1 - turn % 2, 2 * row + 1), right)
            for row in range(LANES):
                store(turned, (row, square), load(squares, (0, row)))
        for r in range(count):
            source, target = runs[first % LANES + r], values[r, start : start + _RUN * LANES]
            for cell in range(len(target)):
                target[cell] = source[cell]
