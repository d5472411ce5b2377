"""Brings a column's results into one unit, or refuses to mix them."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...core.messages import InputError, warn
from .readings import Readings
from .spellings import Kind
from .units import Unit


def in_one_unit(
    readings: Readings, implied: Unit | None = None, wanted: Unit | None = None
) -> tuple[np.ndarray, Unit | None]:
    """The values in `wanted`, or else in the column's own unit. Bare numbers are in `implied`."""
    field, wordings = readings.name, readings.wordings
    in_row = (w.unit for w, n in zip(wordings, readings.counts) if n and w.kind == Kind.UNIT)
    implied = next(in_row, implied)
    used = np.isfinite(readings.values) & ~readings.are(Kind.REJECTED)
    counts: Counter[Unit | None] = Counter()
    for index, count in zip(*np.unique(readings.wording_of_row[used], return_counts=True)):
        counts[wordings[index].unit or implied] += int(count)
    stated = sorted(filter(None, counts), key=lambda unit: (-counts[unit], unit.symbol))
    if not stated:
        return readings.values, wanted or implied
    target = implied or stated[0]
    if wanted is not None and target.factor_to(wanted) is not None:
        target = wanted
    elif wanted is not None:
        warn(
            "“{field}” is in {unit}, which cannot be converted to UNIT, {wanted}. The numbers stay "
            "as they are.",
            field=field,
            unit=target.symbol,
            wanted=wanted.symbol,
        )
    factors = {unit: unit.factor_to(target) for unit in stated}
    if None in factors.values() or (counts[None] and len(set(factors.values())) > 1):
        raise InputError(
            "“{field}” mixes units that cannot be converted: {units}. Give every result a unit "
            "of one kind, or map each kind of sample on its own.",
            field=field,
            units=", ".join(
                f"{unit.symbol if unit else '?'} ({counts[unit]})"
                for unit in dict.fromkeys([target, *counts])
                if counts[unit] or unit == implied
            ),
        )
    if counts[None]:
        warn(
            "“{field}”: {count} results have no unit, and are taken to be in {unit} like the rest.",
            field=field,
            count=counts[None],
            unit=stated[0].symbol,
        )
    values = readings.values.copy()
    for unit, factor in factors.items():
        if factor != 1:
            of_unit = [(w.unit or implied or stated[0]) == unit for w in wordings]
            rows = np.array(of_unit)[readings.wording_of_row]
            # Rounded, or 0.0051 mg/L would lie above a limit of 5.1 µg/L.
            values[rows] = [float(f"{value * factor:.15g}") for value in values[rows].tolist()]
            warn(
                "“{field}”: {count} results in {unit} are converted to {target}.",
                field=field,
                count=counts[unit],
                unit=unit.symbol,
                target=target.symbol,
            )
    return np.where(np.isinf(values), np.nan, values), target
