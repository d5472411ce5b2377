"""The loops over pairs of places, sixteen at a time."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..compiled import inline, lean_kernel
from ..elementary import exp, sqrt
from ..lanes import LANES, like, load, store, where


def in_lanes(columns: np.ndarray, dtype: type = np.float64) -> np.ndarray:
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
def mirror(matrix: np.ndarray) -> None:
    """Copy the upper triangle to the lower."""
    for first in range(0, len(matrix), 32):
        for i in range(np.uint64(first), np.uint64(len(matrix))):
            for j in range(np.uint64(first), np.uint64(min(first + 32, i))):
                matrix[i, j] = matrix[j, i]


@lean_kernel
def krige(
    points: np.ndarray,
    lanes: np.ndarray,
    structures: tuple[np.ndarray, np.ndarray, np.ndarray],
    constant: float,
    dual: np.ndarray,
    factor: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """out[0] is the kriged mean, and out[1] the variance that the samples explain.

    `factor` is a Cholesky factor in single precision with 1 / L on its diagonal, and zero rows up
    to a multiple of four. If it has no rows, only the mean is made.
    """
    starts, smooth, sills = structures
    for batch in range(len(lanes)):
        mean = like(lanes, 0.0)
        for i in range(len(points)):
            total = like(lanes, constant)
            for s in range(len(sills)):
                lag = sqrt(_squared_lag(points, i, lanes, batch, (starts[s], starts[s + 1])))
                decay = sills[s] * exp(0.0 - lag)
                total += decay + decay * lag if smooth[s] else decay
            for column in range(starts[-1], points.shape[1]):
                total += load(lanes, (batch, column)) * points[i, column]
            mean += total * dual[i]
            store(work, (i,), total)
        explained = like(lanes, 0.0)
        for i in range(0, len(factor), 4):
            a, b = load(work, (i,)), load(work, (i + 1,))
            c, d = load(work, (i + 2,)), load(work, (i + 3,))
            one, two, three, four = factor[i], factor[i + 1], factor[i + 2], factor[i + 3]
            for k in range(np.uint64(i)):
                known = load(work, (k,))
                a -= known * one[k]
                b -= known * two[k]
                c -= known * three[k]
                d -= known * four[k]
            a *= one[i]
            b = (b - a * two[i]) * two[i + 1]
            c = (c - a * three[i] - b * three[i + 1]) * three[i + 2]
            d = (d - a * four[i] - b * four[i + 1] - c * four[i + 2]) * four[i + 3]
            store(work, (i,), a)
            store(work, (i + 1,), b)
            store(work, (i + 2,), c)
            store(work, (i + 3,), d)
            explained += like(lanes, a * a + b * b + c * c + d * d)
        store(out, (0, batch), mean)
        store(out, (1, batch), explained)


@inline
def nearness(squared_lag: Any) -> Any:
    """A sample's say in the local variance, at a lag in units of its own bandwidth."""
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
            lag = _squared_lag(points, i, lanes, batch, (0, points.shape[1]))
            weight = nearness(lag * widths[i])
            for k in range(terms.shape[1]):
                store(out, (k, batch), load(out, (k, batch)) + weight * terms[i, k])
