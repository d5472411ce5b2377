"""Kriging weights for a block of targets (Journel 1989, Lessons II and III)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..compiled import inline, kernel, lean_kernel
from ..elementary import maximum
from ..lanes import LANES, aligned, like, load, store, where
from ..models import Model
from ..search.samples import Neighbours
from .cholesky import SPARE_ROWS, back_substitute, constrain, dot_rows, factor
from .covariances import PackedModel, fill_covariances, pack

# With a smaller pivot, single precision leaves the weights fewer than three good digits.
SINGLE_PRECISION_PIVOT = 1e-3
REDUNDANT_PIVOT = 1e-12
SIMPLE = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Support:
    """What is estimated: points (n, 4) as x, y, z from the target and a weight."""

    points: np.ndarray = field(default_factory=lambda: np.array([[0.0, 0.0, 0.0, 1.0]]))
    # Its variance, as a share of the model's sill.
    variance: float = 1.0


POINT = Support()


class Weights(NamedTuple):
    weights: np.ndarray  # (batches, capacity, LANES)
    variance: np.ndarray  # (batches, LANES), in the model's units
    multiplier: np.ndarray  # (batches, LANES): the Lagrange multiplier of the constant


class _Terms(NamedTuple):
    sill: float
    support: np.ndarray
    support_variance: float
    ordinary_from: int
    drift: np.ndarray
    noise: np.ndarray
    values: np.ndarray


def solve(
    neighbours: Neighbours,
    model: Model,
    *,
    ordinary_from: int = SIMPLE,
    drift: np.ndarray | None = None,
    noise: np.ndarray | None = None,
    values: np.ndarray | None = None,
    support: Support = POINT,
    dtype: DTypeLike = np.float64,
) -> Weights:
    """Solve each target's system.

    The weights sum to 1 at targets with at least `ordinary_from` neighbours. They also cancel
    each `drift` term (batches, terms, capacity, LANES), given as neighbour minus target. `noise`
    (batches, capacity, LANES) is each neighbour's error variance, and an infinite one leaves the
    neighbour out. In single precision, batches with a poor pivot are solved again in double.

    Given `values` (batches, capacity, LANES), it solves the dual form: the estimate anywhere is the
    sum of the weights times the covariances, plus the multiplier, all over the sill.
    """
    batches, dimensions, capacity, _ = neighbours.offsets.shape
    terms = _Terms(
        float(model.sill),
        support.points,
        support.variance,
        ordinary_from,
        np.empty((batches, 0, capacity, LANES)) if drift is None else drift,
        np.empty((0, capacity, LANES)) if noise is None else noise,
        np.empty((0, capacity, LANES)) if values is None else values,
    )
    counts = neighbours.counts.reshape(batches, LANES).astype(float)
    constraints = terms.drift.shape[1] + 1

    def attempt(precision: DTypeLike, chosen: np.ndarray) -> tuple[Weights, np.ndarray]:
        variance, multiplier, pivots = aligned((3, len(chosen)), precision)
        result = Weights(aligned((len(chosen), capacity), precision), variance, multiplier)
        room = (
            aligned((capacity + 1 + constraints + SPARE_ROWS, capacity | 1), precision, True),
            aligned((3, capacity + len(support.points)), precision, True),
            aligned((constraints + 1 + SPARE_ROWS, constraints), precision, True),
        )
        packed = pack(model, dimensions)
        _solve_batches(chosen, neighbours.offsets, counts, packed, terms, room, result, pivots)
        return result, pivots

    result, pivots = attempt(dtype, np.arange(batches))
    if pivots.dtype == np.float32 and not pivots.min() > SINGLE_PRECISION_PIVOT:
        poor = np.flatnonzero(~(pivots.min(axis=1) > SINGLE_PRECISION_PIVOT))
        for single, double in zip(result, attempt(np.float64, poor)[0]):
            single[poor] = double
    return result


@lean_kernel
def _solve_batches(
    chosen: np.ndarray,
    offsets: np.ndarray,
    counts: np.ndarray,
    model: PackedModel,
    terms: _Terms,
    room: tuple[np.ndarray, np.ndarray, np.ndarray],
    result: Weights,
    pivots: np.ndarray,
) -> None:
    weights, variance, multiplier = result
    matrix, scaled, schur = room
    constraints = 0 if terms.ordinary_from == SIMPLE else terms.drift.shape[1] + 1
    for index in range(len(chosen)):
        batch = chosen[index]
        size = 0
        for lane in range(LANES):
            size = max(size, int(counts[batch, lane]))
        fill_covariances(matrix, size, offsets[batch], model, terms.support, scaled)
        used = _fill_diagonal(matrix, size, like(matrix, load(counts, (batch,))), terms, batch)
        prior = like(matrix, terms.support_variance)
        if not model.bounded:
            prior = _use_increments(matrix, size, prior)
        rows, dual = size + 1 + constraints, len(terms.values) > 0
        for j in range(size):
            if dual:
                store(matrix, (size, j), load(terms.values, (batch, j)))
            for a in range(constraints):
                term = like(matrix, 1.0)
                if a > 0:
                    term = like(matrix, load(terms.drift, (batch, a - 1, j)))
                store(matrix, (size + 1 + a, j), where(used >= terms.ordinary_from, term, 0.0))
            for spare in range(SPARE_ROWS):
                store(matrix, (rows + spare, j), 0.0)

        store(pivots, (index,), factor(matrix, size, rows, REDUNDANT_PIVOT))
        remaining = prior - dot_rows(matrix, size, size, size)
        store(multiplier, (index,), 0.0)
        if constraints > 0:
            for a in range(constraints):
                store(schur, (constraints, a), 1.0 if a == 0 and not dual else 0.0)
            remaining += constrain(matrix, size, size, size + 1, constraints, schur)
            store(multiplier, (index,), load(schur, (constraints, 0)) * terms.sill)
        store(variance, (index,), maximum(remaining, 0.0) * terms.sill)
        back_substitute(matrix, size, size)
        for j in range(weights.shape[1]):
            store(weights, (index, j), load(matrix, (size, j)) if j < size else like(matrix, 0.0))


@inline
def _fill_diagonal(matrix: np.ndarray, size: int, counts: Any, terms: _Terms, batch: int) -> Any:
    """A 0 marks a neighbour that is absent. Gives the number present."""
    used = like(matrix, 0.0)
    for j in range(size):
        diagonal = like(matrix, 1.0)
        if len(terms.noise) > 0:
            diagonal += like(matrix, load(terms.noise, (batch, j)) / terms.sill)
            diagonal = where(diagonal < np.inf, diagonal, 0.0)
        diagonal = where(counts > j, diagonal, 0.0)
        store(matrix, (j, j), diagonal)
        used = where(diagonal > 0.0, used + 1.0, used)
    return used


@inline
def _use_increments(matrix: np.ndarray, size: int, prior: Any) -> Any:
    """Switch to the covariances of differences from the target, plus a constant, which it gives.

    They are positive definite for a model without a sill, and weights that sum to 1 are the same.
    """
    constant = like(matrix, 1e-12)
    for j in range(size):
        constant = maximum(constant, 1.0 - load(matrix, (size, j)))
    for i in range(size):
        shift = prior + constant - load(matrix, (size, i))
        present = load(matrix, (i, i)) > 0.0
        for j in range(i + 1):
            changed = load(matrix, (i, j)) + shift - load(matrix, (size, j))
            store(matrix, (i, j), where(present, changed, 0.0))
    for j in range(size):
        store(matrix, (size, j), constant)
    return constant


@kernel
def weighted_sums(weights: np.ndarray, ids: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Each target's weights (batches, capacity, LANES) times the values (n,) at its ids."""
    sums = np.empty(len(ids))
    for batch in range(len(weights)):
        for lane in range(LANES):
            target, total = np.uint32(batch * LANES + lane), 0.0
            for j in range(ids.shape[1]):
                total += weights[batch, j, lane] * values[np.uint32(ids[target, j])]
            sums[target] = total
    return sums
