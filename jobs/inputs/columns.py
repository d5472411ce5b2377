"""The fields of a layer as numbers or labels, with an account of what could not be read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.messages import InputError, note, warn
from ..arguments import SentField, SentLayer
from ..arguments.roles import role_beside, role_of
from . import missing_codes
from .accounts import account_for_forms, account_for_other_text
from .conversion import in_one_unit
from .missing_codes import is_code
from .numbers import BLANKS
from .readings import (
    Readings,
    read_cells,
    texts_of,
    with_flags,
    with_limits,
    with_negative_limits,
    with_units,
)
from .spellings import Kind, Wording, split_result
from .units import stated_unit, unit_in_name

_NO_RULES = SentLayer("", None)
_TRACE_OF_LOWEST = 0.1
_SHARE_OF_LIMIT = {"half": 0.5, "limit": 1.0, "zero": 0.0}


@dataclass(frozen=True, eq=False)
class Column:
    """One number per row, NaN where it is missing. Labels are coded 1, 2, ... in sorted order.

    For text such as <0.5, `values` holds the stand-in, and `lower` and `upper` the interval.
    Elsewhere they equal the value.
    """

    name: str
    values: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    labels: tuple[str, ...] = ()
    unit: str = ""

    def take(self, rows: np.ndarray) -> Column:
        return replace(
            self, values=self.values[rows], lower=self.lower[rows], upper=self.upper[rows]
        )


def read_column(
    column: SentField,
    rules: SentLayer = _NO_RULES,
    flags: SentField | None = None,
    limits: SentField | None = None,
) -> Column:
    """A field as the QGIS side sent it. `flags` and `limits` overrule its companions."""
    name = column.name
    if column.labels:
        return _labels(name, column.values, rules.missing_value)
    readings = _without_codes(read_cells(column.values, name), rules)
    readings = _with_companions(readings, column, flags, limits)
    account_for_forms(readings)
    account_for_other_text(readings, column.values, rules.other_text)
    wanted = stated_unit(rules.unit) if rules.unit else None
    values, unit = in_one_unit(readings, unit_in_name(name), wanted)
    values = np.where(readings.are(Kind.REJECTED), np.nan, values)
    below = readings.are(Kind.BELOW, *[Kind.UNREAD] * (rules.other_text == "non-detect"))
    values = _with_unstated(name, values, below, readings.are(Kind.TRACE))
    symbol = unit.symbol if unit else ""
    bound = np.where(np.isnan(values), 0, readings.are(Kind.ABOVE).astype(int) - below)
    if not bound.any():
        return Column(name, values, values, values, unit=symbol)
    lower, upper = np.where(bound < 0, -np.inf, values), np.where(bound > 0, np.inf, values)
    return Column(
        name, _stand_ins(name, values, bound, rules.non_detects), lower, upper, unit=symbol
    )


def _without_codes(readings: Readings, rules: SentLayer) -> Readings:
    name, values = readings.name, readings.values
    if rules.missing_value is not None and (coded := is_code(values, rules.missing_value)).any():
        note(
            "“{field}”: {count} values are the missing code {code:g}.",
            field=name,
            count=int(coded.sum()),
            code=rules.missing_value,
        )
        readings = readings.reworded(coded, Wording(Kind.BLANK), np.nan)
    measured = np.where(readings.are(Kind.VALUE), readings.values, np.nan)
    if rules.negative_limits:
        missing_codes.check_negative_limits(name, measured)
        negative = measured < 0
        readings = with_negative_limits(readings, negative)
        measured[negative] = np.nan
    codes = missing_codes.warn_of_codes(name, measured)
    if not np.isin(measured[measured < 0], codes).all():
        missing_codes.warn_of_negative_limits(name, measured[~np.isin(measured, codes)])
    return readings


def _with_companions(
    readings: Readings, column: SentField, flags: SentField | None, limits: SentField | None
) -> Readings:
    """Fields named after this one belong to it. Of one that is merely "Flag", that is not sure."""
    chosen, others = {"flag": flags, "limit": limits}, []
    for one in column.companions:
        role = role_beside(column.name, one.name)
        if role is None and role_of(one.name) == "unit" and role_of(column.name) == "result":
            role = "unit"
        if role is None:
            others.append(one)
        elif chosen.get(role) is None:
            chosen[role] = one
            if role != "limit":
                note(
                    "“{field}” is read together with “{other}”.", field=column.name, other=one.name
                )
    if (flags := chosen["flag"]) is not None:
        readings = with_flags(readings, flags.values, flags.name)
    for other in others:
        _point_out(readings, other)
    if (units := chosen.get("unit")) is not None:
        readings = with_units(readings, units.values)
    if (own_limits := chosen["limit"]) is not None:
        readings = with_limits(readings, read_cells(own_limits.values, own_limits.name))
        if limits is not None and not readings.are(Kind.BELOW).any():
            warn(
                "LIMIT_FIELD plays no part: no result of “{field}” is marked as a non-detect.",
                field=column.name,
            )
    return readings


def _point_out(readings: Readings, other: SentField) -> None:
    beside = zip(texts_of(other.values), readings.are(Kind.VALUE).tolist())
    texts, role = {text for text, measured in beside if text and measured}, role_of(other.name)
    facts = {"field": readings.name, "other": other.name}
    if role == "analyte" and len(texts) > 1:
        warn(
            "“{field}” mixes the results of {count} analytes, as “{other}” shows. Filter the layer "
            "to one, or give each a column with “Import points”.",
            count=len(texts),
            **facts,
        )
    marks = (split_result(text)[1].kind in (Kind.BELOW, Kind.REJECTED) for text in texts)
    if role == "flag" and any(marks):
        warn(
            "“{other}” marks non-detects or rejected results. If they are those of “{field}”, give "
            "“{other}” as QUALIFIER_FIELD.",
            **facts,
        )


def _with_unstated(
    name: str, values: np.ndarray, below: np.ndarray, trace: np.ndarray
) -> np.ndarray:
    """Limits for non-detects that give none, such as ND or 0 U, and values for traces."""
    bare = below & (np.nan_to_num(values) == 0)
    if not (bare | trace).any():
        return values
    limits, counts = np.unique(values[below & (values > 0)], return_counts=True)
    lowest = values[values > 0].min(initial=np.inf)
    limit = float(limits[counts.argmax()] if limits.size else lowest)
    facts = {"field": name, "count": int(bare.sum()), "limit": limit}
    if bare.any() and limits.size:
        note("“{field}”: {count} non-detects take the commonest limit, {limit:g}.", **facts)
    elif bare.any() and np.isfinite(limit):
        warn(
            "“{field}” gives no detection limit, so {count} non-detects take its lowest value, "
            "{limit:g}, for one. If the limits are in a field, give it as LIMIT_FIELD.",
            **facts,
        )
    elif bare.any():
        raise InputError(
            "“{field}” has {count} non-detects, but no detection limit and no result to take one "
            "from. Write the limits in the cells, as in <0.5, or give them as LIMIT_FIELD.",
            **facts,
        )
    tiny = limits[0] / 2 if limits.size else _TRACE_OF_LOWEST * np.nan_to_num(lowest, posinf=0)
    if trace.any():
        note(
            "“{field}”: {count} traces count as {value:g}.",
            field=name,
            count=int(trace.sum()),
            value=float(tiny),
        )
    return np.where(trace, tiny, np.where(bare, limit, values))


def _stand_ins(name: str, limits: np.ndarray, bound: np.ndarray, rule: str) -> np.ndarray:
    counts = {"field": name, "below": int((bound < 0).sum()), "above": int((bound > 0).sum())}
    if rule == "drop":
        warn(
            "“{field}”: {below} values below a limit and {above} above one are dropped, which "
            "biases the rest.",
            **counts,
        )
        return np.where(bound == 0, limits, np.nan)
    note(
        "“{field}”: {below} values below a limit count as {share:g} times that limit, and {above} "
        "above one as the limit itself.",
        share=_SHARE_OF_LIMIT[rule],
        **counts,
    )
    # Half of a negative limit would lie above it.
    return np.where(bound < 0, np.minimum(limits * _SHARE_OF_LIMIT[rule], limits), limits)


def _labels(name: str, cells: Any, missing_value: float | None) -> Column:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
        known = np.isfinite(cells)
        if missing_value is not None:
            known &= ~is_code(cells, missing_value)
        distinct, codes = np.unique(cells[known], return_inverse=True)
        labels = [f"{value:.15g}" for value in distinct]
    else:
        texts = np.array(["" if cell is None else str(cell).strip() for cell in cells], object)
        # "None" is a class in many legends.
        known = np.array([text.lower() not in BLANKS - {"none"} for text in texts], bool)
        distinct, codes = np.unique(texts[known], return_inverse=True)
        labels = distinct.tolist()
    values = np.full(len(cells), np.nan)
    values[known] = codes + 1
    return Column(name, values, values, values, tuple(labels))
