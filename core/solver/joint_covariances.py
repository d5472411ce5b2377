"""The standardised covariances of several variables among the neighbours of sixteen targets."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..compiled import inline
from ..elementary import maximum, minimum, sqrt
from ..lanes import LANES, aligned, like, load, store, where
from ..models import Model
from ..models.coregionalization import (
    TABLE_SIZE,
    TABLE_STEP,
    AnalyticCoregionalization,
    JointModel,
    deviations,
)
from .covariances import PackedModel, fill_covariances, pack
from .weights import POINT


class Slots(NamedTuple):
    """The rows of a system, place by place. The last place is the target."""

    starts: np.ndarray  # (places + 2,)
    variables: np.ndarray  # (rows,)


class PackedJoint(NamedTuple):
    structures: PackedModel
    parts: np.ndarray  # (parts + 1,): where the structures of each correlation start
    sills: np.ndarray  # (parts + 1, V, V), the nugget's last
    table: np.ndarray  # (TABLE_SIZE, V, V), or with no rows for a linear model
    support: np.ndarray


@lru_cache(maxsize=128)
def pack_joint(model: JointModel, dimensions: int) -> PackedJoint:
    scales = np.outer(deviations(model.sill), deviations(model.sill))
    nothing = np.empty((0, *scales.shape))
    if isinstance(model, AnalyticCoregionalization):
        packed = pack(model.model, dimensions)
        table = np.ascontiguousarray(model.table / scales)
        return PackedJoint(packed, np.array([0, len(packed.shapes)]), nothing, table, POINT.points)
    is_nugget = np.array([structure.shape == "nug" for structure in model.basis])
    sills = np.concatenate([model.sills[~is_nugget], [model.sills[is_nugget].sum(axis=0)]])
    packed = pack(Model(tuple(replace(s, sill=1.0) for s in model.basis)), dimensions)
    packed = packed._replace(sills=np.ones(len(packed.shapes)))
    sills = np.ascontiguousarray(sills / scales)
    return PackedJoint(packed, np.arange(len(sills)), sills, nothing, POINT.points)


def joint_room(model: PackedJoint, places: int) -> tuple[np.ndarray, ...]:
    return (
        aligned((len(model.parts) - 1, places + 1, places + 1), float, True),
        aligned((3, places + 1), float, True),
        aligned(model.table.shape[1:], float, True),
        aligned((1,), float, True),
    )


@inline
def fill_joint(
    matrix: np.ndarray,
    offsets: np.ndarray,
    slots: Slots,
    model: PackedJoint,
    room: tuple[np.ndarray, ...],
) -> None:
    """Write the lower triangle. `offsets` is (dimensions, places, LANES)."""
    correlations, scaled, block, positions = room
    places, every = offsets.shape[1], model.structures
    for part in range(len(correlations)):
        a, b = model.parts[part], model.parts[part + 1]
        some = PackedModel(
            0.0,
            every.shapes[a:b],
            every.sills[a:b],
            every.exponents[a:b],
            every.scalings[a:b],
            every.curves[a:b],
            True,
        )
        fill_covariances(correlations[part], places, offsets, some, model.support, scaled)
    for i in range(places + 1):
        for j in range(i + 1):
            apart = like(offsets, 0.0)
            for axis in range(offsets.shape[0] if j < i else 0):
                other = load(offsets, (axis, i)) if i < places else like(offsets, 0.0)
                apart += abs(load(offsets, (axis, j)) - other)
            same = apart == 0.0
            if len(model.table) > 0:
                root = sqrt(maximum(1.0 - where(same, 1.0, load(correlations, (0, i, j))), 0.0))
                store(positions, (0,), minimum(root * (1 / TABLE_STEP), TABLE_SIZE - 3.001))
                _look_up(model.table, positions[0], block)
            else:
                _combine(model.sills, correlations, i, j, same, block)
            for e in range(slots.starts[i], slots.starts[i + 1]):
                for f in range(slots.starts[j], min(slots.starts[j + 1], e + 1)):
                    a, b = slots.variables[e], slots.variables[f]
                    store(matrix, (e, f), load(block, (max(a, b), min(a, b))))


@inline
def _combine(
    sills: np.ndarray, correlations: np.ndarray, i: int, j: int, same: Any, block: np.ndarray
) -> None:
    nugget = len(correlations)
    for a in range(len(block)):
        for b in range(a + 1):
            total = where(same, like(block, sills[nugget, a, b]), 0.0)
            for part in range(nugget):
                total += sills[part, a, b] * where(same, 1.0, load(correlations, (part, i, j)))
            store(block, (a, b), total)


@inline
def _look_up(table: np.ndarray, positions: np.ndarray, block: np.ndarray) -> None:
    """The cubic of `shapes.interpolate`, with one set of coefficients for a whole matrix."""
    size = np.uint64(len(block))
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for lane in range(np.uint64(LANES)):
        row = np.uint64(np.int64(positions[lane]))
        t = np.float64(positions[lane]) - np.int64(row)
        outer, inner = t * (t - 1) * (1 / 6), (t + 1) * (t - 2) * 0.5
        c0, c1, c2, c3 = outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)
        for a in range(size):
            for b in range(np.uint64(a + one)):
                near = c1 * table[row + one, a, b] + c2 * table[row + two, a, b]
                block[a, b, lane] = near + c0 * table[row, a, b] + c3 * table[row + three, a, b]
