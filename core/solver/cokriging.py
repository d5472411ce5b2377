"""Cokriging weights for a block of targets (Journel 1989, Lesson II, equations 21 and 22).

One factor serves the right-hand sides of all the variables that are wanted.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import inline, lean_kernel
from ..lanes import LANES, aligned, like, load, store, where
from ..messages import InputError
from ..models.coregionalization import JointModel, deviations
from ..search.samples import Neighbours
from .cholesky import SPARE_ROWS, back_substitute, constrain, dot_rows, factor
from .joint_covariances import PackedJoint, Slots, fill_joint, joint_room, pack_joint
from .weights import REDUNDANT_PIVOT, SIMPLE

MAX_EQUATIONS = 2000
# Variables that repeat each other share their weight once this is added to the diagonal.
# Dropping one instead would leave its constraint unmet.
RIDGE = 1e-9


class Coweights(NamedTuple):
    """In the variables' own units."""

    weights: np.ndarray  # (batches, wanted, equations, LANES)
    covariance: np.ndarray  # (batches, wanted, wanted, LANES): of the errors


def require_solvable(equations: int) -> None:
    if equations > MAX_EQUATIONS:
        raise InputError(
            "The cokriging system has {count:,} equations, and the limit is {limit:,}. "
            "Set fewer neighbours, or use fewer variables or thresholds.",
            count=equations,
            limit=MAX_EQUATIONS,
        )


def cosolve(
    neighbours: Neighbours,
    model: JointModel,
    wanted: Sequence[int] | None = None,
    *,
    known: np.ndarray | None = None,
    ordinary_from: int = SIMPLE,
) -> Coweights:
    """Each target's system of all V variables at its neighbours. Equation j V + a is variable a
    at neighbour j.

    `known` (ids, V) is false where a value is missing. At targets with at least `ordinary_from`
    neighbours, the weights of the wanted variable sum to 1, and those of each other to 0.
    """
    batches, _, capacity, _ = neighbours.offsets.shape
    size = len(model)
    counts = neighbours.counts.reshape(batches, 1, 1, LANES)
    present = np.repeat(np.arange(capacity)[:, None, None] < counts, size, axis=2)
    if known is not None:
        present &= neighbours.in_lanes(known).swapaxes(1, 2)
    return solve_equations(
        neighbours.offsets,
        np.repeat(np.arange(capacity), size),
        np.tile(np.arange(size), capacity),
        present.reshape(batches, -1, LANES),
        model,
        range(size) if wanted is None else wanted,
        None if ordinary_from == SIMPLE else counts[:, 0, 0] >= ordinary_from,
    )


def solve_equations(
    offsets: np.ndarray,
    places: np.ndarray,
    variables: np.ndarray,
    present: np.ndarray,
    model: JointModel,
    wanted: Sequence[int],
    ordinary: np.ndarray | None,
) -> Coweights:
    """Equation e is `variables[e]` at the rising `places[e]` of `offsets`, which may coincide.

    `offsets` is (batches, dimensions, places, LANES), `present` (batches, equations, LANES) and
    `ordinary` (batches, LANES).
    """
    require_solvable(len(places))
    batches, dimensions, capacity, _ = offsets.shape
    size, sides = len(places), len(wanted)
    starts = np.append(np.searchsorted(places, np.arange(capacity + 1)), size + sides)
    slots = Slots(starts, np.concatenate([variables, wanted]).astype(np.int64))
    packed = pack_joint(model, dimensions)
    constraints = 0 if ordinary is None else len(model)
    switches = np.zeros((0, LANES)) if ordinary is None else ordinary
    flags = tuple(np.ascontiguousarray(each, dtype=np.uint8) for each in (present, switches))

    def attempt(chosen: np.ndarray, ridge: float) -> list[np.ndarray]:
        shapes = (sides, size), (sides, sides), ()
        result = [aligned((len(chosen), *shape), float) for shape in shapes]
        rows = size + sides + constraints + SPARE_ROWS
        room = (
            aligned((rows, (size + sides) | 1), float, True),
            aligned((constraints + 1 + SPARE_ROWS, constraints), float, True),
            aligned((sides, sides), float, True),
            joint_room(packed, capacity),
        )
        _solve_batches(chosen, offsets, flags, slots, packed, ridge, room, *result)
        return result

    weights, covariance, pivots = result = attempt(np.arange(batches), 0.0)
    poor = np.flatnonzero(~(pivots.min(axis=1) > RIDGE))
    for old, new in zip(result, attempt(poor, RIDGE) if len(poor) else ()):
        old[poor] = new
    scales = deviations(model.sill)
    own = scales[list(wanted)]
    weights *= (own[:, None] / scales[variables])[..., None]
    covariance *= np.outer(own, own)[..., None]
    return Coweights(weights, covariance)


@lean_kernel
def _solve_batches(
    chosen: np.ndarray,
    offsets: np.ndarray,
    flags: tuple[np.ndarray, ...],
    slots: Slots,
    model: PackedJoint,
    ridge: float,
    room: tuple[np.ndarray, np.ndarray, np.ndarray, tuple[np.ndarray, ...]],
    weights: np.ndarray,
    covariance: np.ndarray,
    pivots: np.ndarray,
) -> None:
    matrix, schur, multipliers, covariance_room = room
    present, ordinary = flags
    _, sides, size, _ = weights.shape
    constraints, first = schur.shape[1], size + sides
    for index in range(len(chosen)):
        batch = chosen[index]
        fill_joint(matrix, offsets[batch], slots, model, covariance_room)
        for e in range(size):
            diagonal = load(matrix, (e, e)) * (1.0 + ridge)
            store(matrix, (e, e), diagonal * like(matrix, load(present, (batch, e))))
            for a in range(constraints + SPARE_ROWS):
                store(matrix, (first + a, e), 0.0)
            if constraints > 0:
                switch = where(load(ordinary, (batch,)) > 0.0, like(matrix, 1.0), 0.0)
                store(matrix, (first + slots.variables[e], e), switch)
        store(pivots, (index,), factor(matrix, size, first + constraints, REDUNDANT_PIVOT))
        for w in range(sides if constraints > 0 else 0):
            for a in range(constraints):
                store(schur, (constraints, a), 1.0 if a == slots.variables[size + w] else 0.0)
            constrain(matrix, size, size + w, first, constraints, schur)
            for v in range(sides):
                store(multipliers, (w, v), load(schur, (constraints, slots.variables[size + v])))
        _store_errors(matrix, size, multipliers, covariance[index])
        for w in range(sides):
            back_substitute(matrix, size, size + w)
            for e in range(size):
                store(weights, (index, w, e), load(matrix, (size + w, e)))


@inline
def _store_errors(
    matrix: np.ndarray, size: int, multipliers: np.ndarray, covariance: np.ndarray
) -> None:
    for w in range(len(covariance)):
        for v in range(w + 1):
            left = load(matrix, (size + w, size + v)) - dot_rows(matrix, size + w, size + v, size)
            left -= load(multipliers, (w, v)) + load(multipliers, (v, w))
            store(covariance, (w, v), left)
            store(covariance, (v, w), left)
