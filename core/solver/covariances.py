"""A model's covariances among the neighbours of sixteen targets.

Evaluating the formulas in lanes is faster than gathering from a table, and serves samples at
their true positions and grid cells alike.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..compiled import inline, lean_kernel
from ..elementary import sqrt
from ..lanes import LANES, aligned, batches_for, like, load, store, where
from ..models import Model
from ..models.shapes import CURVE_SIZE, SHAPES, correlation, interpolate

inline(interpolate)
inline(correlation)


class PackedModel(NamedTuple):
    """A model as arrays, with sills that sum to 1."""

    nugget: float
    shapes: np.ndarray  # (structures,)
    sills: np.ndarray
    exponents: np.ndarray
    scalings: np.ndarray  # (structures, 3, 3)
    curves: np.ndarray  # (structures, CURVE_SIZE)
    bounded: bool


@lru_cache(maxsize=256)
def pack(model: Model, dimensions: int) -> PackedModel:
    structures = model.continuous
    scalings = np.zeros((len(structures), 3, 3))
    curves = np.zeros((len(structures), CURVE_SIZE))
    for index, structure in enumerate(structures):
        scalings[index, :dimensions, :dimensions] = structure.scaling(dimensions)
        curves[index, : len(structure.curve)] = structure.curve
    return PackedModel(
        model.nugget / model.sill,
        np.array([SHAPES.index(structure.shape) for structure in structures], dtype=np.int64),
        np.array([structure.sill / model.sill for structure in structures], dtype=float),
        np.array([structure.exponent or 0.0 for structure in structures], dtype=float),
        scalings,
        curves,
        model.bounded,
    )


@inline
def fill_covariances(
    matrix: np.ndarray,
    size: int,
    offsets: np.ndarray,
    model: PackedModel,
    support: np.ndarray,
    scaled: np.ndarray,
) -> None:
    """Write the covariances below the diagonal of matrix[:size], and the target's in row `size`.

    `offsets` is (dimensions, capacity, LANES). `support` (points, 4) holds the target's points
    and their weights; a block has several, and sees no nugget. `scaled` is room for
    (3, size + points, LANES).
    """
    dimensions, points = offsets.shape[0], len(support)
    for i in range(size):
        for j in range(i):
            store(matrix, (i, j), 0.0)
        distance = like(offsets, points - 1)
        for axis in range(dimensions):
            distance += abs(load(offsets, (axis, i)))
        store(matrix, (size, i), where(distance == 0.0, like(offsets, model.nugget), 0.0))

    for s in range(len(model.shapes)):
        for axis in range(dimensions):
            for i in range(size + points):
                position = like(offsets, 0.0)
                for other in range(dimensions):
                    if i < size:
                        position += load(offsets, (other, i)) * model.scalings[s, axis, other]
                    else:
                        position += support[i - size, other] * model.scalings[s, axis, other]
                store(scaled, (axis, i), position)
        shape, exponent, curve = model.shapes[s], model.exponents[s], model.curves[s]
        for i in range(1, size + points):
            row = min(i, size)
            sill = model.sills[s] if i < size else model.sills[s] * support[i - size, 3]
            x, y, z = load(scaled, (0, i)), load(scaled, (1, i)), load(scaled, (2, i))
            for j in range(row):
                dx, dy = load(scaled, (0, j)) - x, load(scaled, (1, j)) - y
                squared = dx * dx + dy * dy
                if dimensions == 3:
                    dz = load(scaled, (2, j)) - z
                    squared += dz * dz
                added = sill * correlation(shape, sqrt(squared), exponent, curve)
                store(matrix, (row, j), load(matrix, (row, j)) + added)


def covariance_matrix(model: Model, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The covariances between two sets of points, without the nugget, which is the caller's."""
    return _weighted_covariances(model, rows, np.ones(len(rows)), columns, summed=False)


def covariance_sums(
    model: Model, rows: np.ndarray, weights: np.ndarray, columns: np.ndarray
) -> np.ndarray:
    """`weights @ covariance_matrix(model, rows, columns)`, to within 1e-3, without the matrix."""
    shortest = min((min(structure.ranges) for structure in model.continuous), default=np.inf)
    # Rounding moves each scaled lag by a share of its size, and the errors add up at random.
    error = (
        1e-7 * model.sill * np.linalg.norm(weights) * (1 + np.ptp(rows, axis=0).max() / shortest)
    )
    precision = np.float32 if error < 1e-3 else np.float64
    return _weighted_covariances(model, rows, weights, columns, True, precision).ravel()


def _weighted_covariances(
    model: Model,
    rows: np.ndarray,
    weights: np.ndarray,
    columns: np.ndarray,
    summed: bool,
    precision: DTypeLike = np.float64,
) -> np.ndarray:
    dimensions, batches = rows.shape[1], batches_for(len(columns))
    padded = np.zeros((3, batches * LANES))
    padded[:dimensions, : len(columns)] = (columns - rows[0]).T
    shifted = np.zeros((len(rows), 3))
    shifted[:, :dimensions] = rows - rows[0]
    matrix = aligned((1 if summed else len(rows), batches), precision, zeroed=True)
    packed = pack(model, dimensions)
    for s, scaling in enumerate(packed.scalings):
        scaled = aligned((3, batches), precision)
        scaled.reshape(3, -1)[:] = scaling @ padded
        sills = weights * (model.sill * packed.sills[s])
        _add_structure(matrix, shifted @ scaling.T, sills, scaled, packed, s)
    return matrix.reshape(len(matrix), -1)[:, : len(columns)]


@lean_kernel
def _add_structure(
    matrix: np.ndarray,
    rows: np.ndarray,
    sills: np.ndarray,
    columns: np.ndarray,
    model: PackedModel,
    s: int,
) -> None:
    """A matrix of one row gets the sum of all."""
    shape, exponent, curve = model.shapes[s], model.exponents[s], model.curves[s]
    for first in range(0, columns.shape[1], 32):
        for i in range(len(rows)):
            row, sill = min(i, len(matrix) - 1), sills[i]
            x, y, z = rows[i, 0], rows[i, 1], rows[i, 2]
            for batch in range(first, min(first + 32, columns.shape[1])):
                dx, dy = load(columns, (0, batch)) - x, load(columns, (1, batch)) - y
                dz = load(columns, (2, batch)) - z
                added = sill * correlation(
                    shape, sqrt(dx * dx + dy * dy + dz * dz), exponent, curve
                )
                store(matrix, (row, batch), load(matrix, (row, batch)) + added)
