"""The fields of a layer as numbers or labels, with an account of what could not be read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.messages import InputError, note, warn
from ..arguments import SentField
from .numbers import BLANKS, Numbers, read_numbers

_SENTINELS = (-99, -999, -999.25, -999.99, -9999, -32768, -99999, -999999, 9999, 99999, 999999)
_HUGE = 1e20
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

    def take(self, rows: np.ndarray) -> Column:
        return replace(
            self, values=self.values[rows], lower=self.lower[rows], upper=self.upper[rows]
        )


def read_column(
    column: SentField, missing_value: float | None = None, non_detects: str = "half"
) -> Column:
    """A field as the QGIS side sent it."""
    name = column.name
    if column.labels:
        return _labels(name, column.values, missing_value)
    numbers = read_numbers(column.values, name)
    _account_for_text(column, numbers)
    values = numbers.values
    if missing_value is not None:
        coded = _is_code(values, missing_value)
        values = np.where(coded, np.nan, values)
        if coded.any():
            note(
                "“{field}”: {count} values are the missing code {code:g}.",
                field=name,
                count=int(coded.sum()),
                code=missing_value,
            )
    _warn_of_sentinels(name, values)
    bound = np.where(np.isnan(values), 0, numbers.bound)
    if not bound.any():
        return Column(name, values, values, values)
    lower, upper = np.where(bound < 0, -np.inf, values), np.where(bound > 0, np.inf, values)
    return Column(name, _stand_ins(name, values, bound, non_detects), lower, upper)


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
            known &= ~_is_code(cells, missing_value)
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


def _is_code(values: np.ndarray, code: float) -> np.ndarray:
    return np.isclose(values, code, rtol=1e-7, atol=0)  # the field may be single precision


def _account_for_text(column: SentField, numbers: Numbers) -> None:
    if numbers.decimal_mark == ",":
        note("“{field}” is read with a decimal comma.", field=column.name)
    rows = np.flatnonzero(numbers.unreadable)
    if not rows.size:
        return
    distinct = list(dict.fromkeys(str(column.values[row]) for row in rows[:1000]))
    facts = {
        "field": column.name,
        "count": len(rows),
        "examples": ", ".join(f"“{text[:30]}”" for text in distinct[:3]),
    }
    if len(rows) > np.isfinite(numbers.values).sum():
        raise InputError(
            "Field “{field}” is mostly not numbers: {count} values are text such as {examples}. "
            "Choose another field, or correct these values. For classes, use an indicator method "
            "with CATEGORICAL.",
            **facts,
        )
    warn("“{field}”: {count} values are not numbers, such as {examples}, and are skipped.", **facts)


def _warn_of_sentinels(name: str, values: np.ndarray) -> None:
    finite = values[np.isfinite(values)]
    suspect = np.isin(finite.clip(-1e7, 1e7).astype(np.float32), np.array(_SENTINELS, np.float32))
    suspect |= np.abs(finite) >= _HUGE
    if not suspect.any() or suspect.all():
        return
    others = finite[~suspect]
    low, high = others.min(), others.max()
    for code, count in list(zip(*np.unique(finite[suspect], return_counts=True)))[:3]:
        if max(low - code, code - high) > high - low or code < 0 <= low:
            warn(
                "“{field}” holds {code:g} {count} times, far outside its other values ({low:g} to "
                "{high:g}). If that means “not measured”, give it as the code for missing values "
                "(MISSING_VALUE).",
                field=name,
                code=float(code),
                count=int(count),
                low=float(low),
                high=float(high),
            )
