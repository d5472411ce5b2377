"""One factor for each patch of the smooth search.

A factor is laid out (block of rows, column, row in the block). Each block is then made as targets
are solved, by substitution in lanes. All is in shares of the model's sill.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..elementary import exp, minimum, sqrt
from ..lanes import LANES, aligned, batches_for, like, load, store
from ..models.shapes import MATERN, SPHERICAL, correlation
from .covariances import PackedModel
from .weights import REDUNDANT_PIVOT

# With this rate, the Matérn curve of 3/2 falls to exp(-3) at the range.
_MATERN_RATE = 4.749031386012701


class Members(NamedTuple):
    """The samples and averages of some patches. Their capacity is a multiple of LANES."""

    counts: np.ndarray  # (patches,)
    places: np.ndarray  # (patches, capacity, 3)
    loadings: (
        np.ndarray
    )  # (patches, structures, capacity): of a structure at the place; 1 if single
    variances: np.ndarray  # (patches, capacity): 0 leaves a member out
    single: np.ndarray  # (patches, capacity)
    exact: np.ndarray  # (patches, capacity): single, and without an error


class Factors(NamedTuple):
    members: Members
    values: np.ndarray  # (patches, capacity, columns)
    scaled: np.ndarray  # (patches, structures, capacity, 3)
    shifts: np.ndarray  # (patches, capacity), which make a model without a sill positive definite
    lower: np.ndarray  # (patches, capacity / LANES, capacity, LANES)
    inverses: np.ndarray  # (patches, capacity): of the factor's diagonal
    duals: (
        np.ndarray
    )  # (patches, 1 + columns, capacity): the system solved for ones and each column
    means: np.ndarray  # (patches, 1 + columns): the mean's variance, and each column's; 0 if simple


def factor_patches(
    members: Members, model: PackedModel, values: np.ndarray, ordinary: bool
) -> Factors:
    """`values` is (patches, capacity, columns)."""
    patches, capacity, columns = values.shape
    chunks = batches_for(columns + 1)
    sides = np.zeros((patches, capacity, chunks * LANES))
    sides[..., 0], sides[..., 1 : columns + 1] = 1.0, values
    sides = np.ascontiguousarray(sides.reshape(patches, capacity, chunks, LANES).swapaxes(1, 2))
    factors = Factors(
        members,
        np.ascontiguousarray(values),
        np.zeros((patches, len(model.shapes), capacity, 3)),
        np.zeros((patches, capacity)),
        aligned((patches, capacity // LANES, capacity), float),
        np.zeros((patches, capacity)),
        np.zeros((patches, columns + 1, capacity)),
        np.zeros((patches, columns + 1)),
    )
    _factor(factors, model, sides, ordinary, aligned((4 + len(model.shapes),), float))
    return factors


@inline
def add_covariances(
    rows: np.ndarray,
    count: int,
    scaled: np.ndarray,
    loadings: np.ndarray,
    model: PackedModel,
    lanes: np.ndarray,
    solid: bool,
) -> Any:
    """With a patch's members. `lanes` holds x, y and z from the first member, a spare row, and the
    loading of each structure. Gives lanes that are about 0 or less where a member may be at the
    target's own place.
    """
    x, y, z = load(lanes, (0,)), load(lanes, (1,)), load(lanes, (2,))
    clearance = like(rows, 0.0)
    for s in range(len(model.shapes)):
        shape, exponent, curve = model.shapes[s], model.exponents[s], model.curves[s]
        m, places, own = model.scalings[s], scaled[s], loadings[s]
        sill = like(rows, load(lanes, (4 + s,)) * model.sills[s])
        u = like(rows, m[0, 0] * x + m[0, 1] * y + m[0, 2] * z)
        v = like(rows, m[1, 0] * x + m[1, 1] * y + m[1, 2] * z)
        w = like(rows, m[2, 0] * x + m[2, 1] * y + m[2, 2] * z)
        # Members a range away add nothing. Looking for them pays only where there are many.
        far = places[2 * count // 3]
        prunes = shape == SPHERICAL and far[0] ** 2 + far[1] ** 2 > 1
        (west, east), (south, north) = _span(u, lanes, prunes), _span(v, lanes, prunes)
        least = like(rows, 1.0)
        for j in range(np.uint64(count)):
            a, b = places[j, 0], places[j, 1]
            if prunes:
                across, along = max(west - a, a - east, 0.0), max(south - b, b - north, 0.0)
                if across * across + along * along > 1.001:
                    continue
            du, dv = u - a, v - b
            squared = du * du + dv * dv
            if solid:
                dw = w - places[j, 2]
                squared += dw * dw
            least = minimum(least, squared)
            added = sill * own[j] * _curve(shape, sqrt(squared), exponent, curve)
            store(rows, (j,), load(rows, (j,)) + added)
        clearance = least - 1e-10 * (1.0 + u * u + v * v + w * w)
    return clearance


@inline
def _span(values: Any, lanes: np.ndarray, is_wanted: bool) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    store(lanes, (3,), values)
    for lane in range(LANES * is_wanted):
        low, high = min(low, lanes[3, lane]), max(high, lanes[3, lane])
    return low, high


@inline
def _curve(shape: int, h: Any, exponent: float, curve: np.ndarray) -> Any:
    if shape == SPHERICAL:
        return correlation(SPHERICAL, h, exponent, curve)
    if shape == MATERN and exponent == 1.5:
        return (1.0 + _MATERN_RATE * h) * exp(-_MATERN_RATE * h)
    return correlation(shape, h, exponent, curve)


@inline
def substitute(lower: np.ndarray, inverses: np.ndarray, rows: np.ndarray, count: int) -> Any:
    """Solve the first rows, an even number. Gives the sum of their squares."""
    total, one = like(rows, 0.0), np.uint64(1)
    for pair in range(count // 2):
        j = np.uint64(2 * pair)
        block, lane = np.uint64(2 * pair // LANES), np.uint64(2 * pair % LANES)
        a, b = load(rows, (j,)), load(rows, (j + one,))
        for k in range(j):
            solved = load(rows, (k,))
            a -= solved * lower[block, k, lane]
            b -= solved * lower[block, k, lane + one]
        a *= inverses[j]
        b = (b - a * lower[block, j, lane + one]) * inverses[j + one]
        store(rows, (j,), a)
        store(rows, (j + one,), b)
        total += a * a + b * b
    return total


@lean_kernel
def _factor(
    factors: Factors, model: PackedModel, sides: np.ndarray, ordinary: bool, lanes: np.ndarray
) -> None:
    members = factors.members
    for patch in range(len(sides)):
        size = LANES * -(-members.counts[patch] // LANES)
        places, lower, inverses = (
            members.places[patch],
            factors.lower[patch],
            factors.inverses[patch],
        )
        for s in range(len(model.shapes)):
            m = model.scalings[s]
            for j in range(size):
                x, y = places[j, 0] - places[0, 0], places[j, 1] - places[0, 1]
                z = places[j, 2] - places[0, 2]
                for axis in range(3):
                    factors.scaled[patch, s, j, axis] = (
                        m[axis, 0] * x + m[axis, 1] * y + m[axis, 2] * z
                    )
        largest = 1.0
        for block in range(size // LANES):
            rows, first = lower[block], block * LANES
            for lane in range(LANES):
                for axis in range(3):
                    lanes[axis, lane] = places[first + lane, axis] - places[0, axis]
                for s in range(len(model.shapes)):
                    lanes[4 + s, lane] = members.loadings[patch, s, first + lane]
            for j in range(first + LANES):
                store(rows, (j,), 0.0)
            scaled, loadings = factors.scaled[patch], members.loadings[patch]
            add_covariances(rows, first + LANES, scaled, loadings, model, lanes, True)
            for lane in range(min(LANES, members.counts[patch] - first)):
                largest = max(largest, 1.0 - rows[0, lane])
        for j in range(0 if model.bounded else size):
            factors.shifts[patch, j] = largest + 1.0 - lower[j // LANES, 0, j % LANES]
        for block in range(size // LANES):
            _factor_block(factors, patch, block, model.bounded, lanes)
        for chunk in range(sides.shape[1]):
            substitute(lower, inverses, sides[patch, chunk], size)
            _substitute_back(lower, inverses, sides[patch, chunk], size)
        duals, means = factors.duals[patch], factors.means[patch]
        for c in range(len(duals)):
            total = 0.0
            for j in range(size):
                duals[c, j] = sides[patch, c // LANES, j, c % LANES]
                total += duals[c, j]
            if ordinary and (c > 0 or total > 0):
                means[c] = total * means[0] if c else 1 / total


@inline
def _factor_block(
    factors: Factors, patch: int, block: int, bounded: bool, lanes: np.ndarray
) -> None:
    lower, inverses, shifts = factors.lower[patch], factors.inverses[patch], factors.shifts[patch]
    rows, first, variances = lower[block], block * LANES, factors.members.variances[patch]
    if not bounded:
        for lane in range(LANES):
            lanes[3, lane] = shifts[first + lane]
        for j in range(first + LANES):
            store(rows, (j,), load(rows, (j,)) + load(lanes, (3,)) + shifts[j])
    substitute(lower, inverses, rows, first)
    for lane in range(LANES):
        j = first + lane
        diagonal = rows[j, lane] = variances[j] + 2 * shifts[j]
        remaining = load(rows, (j,))
        for k in range(np.uint64(j)):
            remaining -= load(rows, (k,)) * rows[k, lane]
        store(rows, (j,), remaining)
        if variances[j] > 0 and rows[j, lane] > REDUNDANT_PIVOT * diagonal:
            inverses[j] = 1 / np.sqrt(rows[j, lane])
        store(rows, (j,), remaining * inverses[j])


@inline
def _substitute_back(lower: np.ndarray, inverses: np.ndarray, rows: np.ndarray, size: int) -> None:
    for j in range(size - 1, -1, -1):
        remaining, column = load(rows, (j,)), np.uint64(j)
        for i in range(np.uint32(j + 1), np.uint32(size)):
            remaining -= (
                load(rows, (i,)) * lower[np.uint32(i // LANES), column, np.uint32(i % LANES)]
            )
        store(rows, (j,), remaining * inverses[j])
