"""The loops over pairs of places, sixteen at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..compiled import inline, lean_kernel
from ..elementary import exp, sqrt
from ..lanes import LANES, like, load, store, where

# Each structure's first column and then the drift's, whether it is smooth, and its sill.
Structures = tuple[np.ndarray, np.ndarray, np.ndarray]


def in_lanes(columns: np.ndarray, dtype: Any = np.float64) -> np.ndarray:
    """(places, columns) as (batches, columns, LANES), padded with zeros."""
    count, width = columns.shape
    padded = np.zeros((count + -count % LANES, width), dtype)
    padded[:count] = columns
    return np.ascontiguousarray(padded.reshape(-1, LANES, width).swapaxes(1, 2))


def from_lanes(lanes: np.ndarray, count: int) -> np.ndarray:
    """(columns, batches, LANES) as (columns, places)."""
    return lanes.reshape(len(lanes), -1)[:, :count]


@inline
def _squared_lag(points: np.ndarray, i: int, lanes: np.ndarray, batch: int, span: Any) -> Any:
    total = like(lanes, 0.0)
    for column in range(np.uint64(span[0]), np.uint64(span[1])):
        step = load(lanes, (batch, column)) - points[i, column]
        total += step * step
    return total


@inline
def _fill(
    points: np.ndarray,
    blurs: np.ndarray,
    count: int,
    lanes: np.ndarray,
    batch: int,
    structures: Structures,
    out: np.ndarray,
) -> None:
    """The covariances (count, LANES) with the first points, less the constant mean's.

    `blurs` are the points' squared radii by structure. Lanes have theirs in further columns.
    """
    starts, smooth, sills = structures
    for i in range(count):
        total = like(lanes, 0.0)
        for column in range(np.uint64(starts[-1]), np.uint64(points.shape[1])):
            total += load(lanes, (batch, column)) * points[i, column]
        store(out, (i,), total)
    for s in range(len(sills)):
        span, sill, growth = (starts[s], starts[s + 1]), sills[s], 1.0 if smooth[s] else 0.0
        blur = like(lanes, 0.0)
        if lanes.shape[1] > points.shape[1]:
            blur = load(lanes, (batch, points.shape[1] + s))
        for i in range(count):
            lag = sqrt(_squared_lag(points, i, lanes, batch, span) + (blur + blurs[i, s]))
            store(out, (i,), load(out, (i,)) + (sill + sill * growth * lag) * exp(0.0 - lag))


@lean_kernel
def fill_lower(
    points: np.ndarray,
    blurs: np.ndarray,
    lanes: np.ndarray,
    structures: Structures,
    constant: float,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """The lower triangle of the points' covariances, in out (points, points)."""
    for batch in range(len(lanes)):
        stop = min(LANES * batch + LANES, len(points))
        _fill(points, blurs, stop, lanes, batch, structures, work)
        for i in range(LANES * batch, stop):
            lane = np.uint64(i % LANES)
            for j in range(np.uint64(i + 1)):
                out[i, j] = work[j, lane] + constant


@lean_kernel
def fill_structure(
    points: np.ndarray,
    lanes: np.ndarray,
    smooth: bool,
    sill: float,
    covariances: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """The covariances (points, batches, LANES), and their slopes by the squared lag."""
    for i in range(len(points)):
        for batch in range(len(lanes)):
            lag = sqrt(_squared_lag(points, i, lanes, batch, (0, points.shape[1])))
            decay = sill * exp(0.0 - lag)
            if smooth:
                store(covariances, (i, batch), decay + decay * lag)
                store(slopes, (i, batch), -0.5 * decay)
            else:
                store(covariances, (i, batch), decay)
                store(slopes, (i, batch), where(lag > 1e-8, -0.5 * decay / lag, 0.0))


@lean_kernel
def pack(lower: np.ndarray, out: np.ndarray) -> None:
    """A Cholesky factor as `krige` takes it: (columns / 4, rows, 4), with 1 / L on the diagonal."""
    for i in range(len(lower)):
        block, lane = np.uint64(i // 4), np.uint64(i % 4)
        for j in range(np.uint64(i)):
            # Tiny entries would breed subnormal numbers, which are slow.
            out[block, j, lane] = lower[i, j] if abs(lower[i, j]) > 1e-15 else 0.0
        out[block, i, lane] = 1 / lower[i, i]


@lean_kernel
def krige(
    points: np.ndarray,
    blurs: np.ndarray,
    lanes: np.ndarray,
    structures: Structures,
    constant: float,
    dual: np.ndarray,
    factor: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[0] is the kriged mean less the constant's part, and out[1] the variance explained.

    With an empty `factor`, only the mean is made.
    """
    for batch in range(len(lanes)):
        _fill(points, blurs, len(points), lanes, batch, structures, work)
        mean, explained = like(out, 0.0), like(out, 0.0)
        for i in range(len(points)):
            mean += like(out, load(work, (i,))) * dual[i]
        for block in range(len(factor)):
            i, rows = 4 * block, factor[block]
            a, b = load(work, (i,)) + constant, load(work, (i + 1,)) + constant
            c, d = load(work, (i + 2,)) + constant, load(work, (i + 3,)) + constant
            for k in range(np.uint64(i)):
                known = load(work, (k,))
                a -= known * rows[k, 0]
                b -= known * rows[k, 1]
                c -= known * rows[k, 2]
                d -= known * rows[k, 3]
            a *= rows[i, 0]
            b = (b - a * rows[i, 1]) * rows[i + 1, 1]
            c = (c - a * rows[i, 2] - b * rows[i + 1, 2]) * rows[i + 2, 2]
            d = (d - a * rows[i, 3] - b * rows[i + 1, 3] - c * rows[i + 2, 3]) * rows[i + 3, 3]
            store(work, (i,), a)
            store(work, (i + 1,), b)
            store(work, (i + 2,), c)
            store(work, (i + 3,), d)
            explained += like(out, a * a + b * b + c * c + d * d)
        store(out, (0, batch), mean)
        store(out, (1, batch), explained)


@inline
def nearness(squared_lag: Any) -> Any:
    """Nearly exp(-squared_lag), but 0 from 8 on."""
    base = 1.0 - squared_lag * (1 / 8)
    base = 0.5 * (base + abs(base))
    fourth = base * base * base * base
    return fourth * fourth


@lean_kernel
def local_sums(
    points: np.ndarray, widths: np.ndarray, terms: np.ndarray, lanes: np.ndarray, out: np.ndarray
) -> None:
    """Add the samples' `terms` (samples, k), by their nearness, to out (k, batches, LANES)."""
    for batch in range(len(lanes)):
        for i in range(len(points)):
            lag = _squared_lag(points, i, lanes, batch, (0, points.shape[1])) * widths[i]
            weight = nearness(lag)
            weight = where(lag < 7.9, weight, 0.0)
            for k in range(terms.shape[1]):
                store(out, (k, batch), load(out, (k, batch)) + weight * terms[i, k])
