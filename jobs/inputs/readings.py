"""A column of laboratory results, with the flags, limits and units that stand beside it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np

from ...core.messages import InputError, note, warn
from ..arguments.roles import plain_words
from .numbers import decimal_mark, parse_number, proven_marks
from .spellings import PLAIN, Kind, Wording, split_result
from .units import stated_unit

Cells = Union[Sequence[Any], np.ndarray]

_YES = frozenset({"y", "yes", "true", "t", "1", "ja", "oui", "si", "sim"})
_NO = frozenset({"n", "no", "false", "f", "0", "nein", "non", "nao"})


@dataclass(frozen=True, eq=False)
class Readings:
    """Each row's number, NaN where it has none, and which of `wordings` goes with it."""

    name: str
    values: np.ndarray
    wording_of_row: np.ndarray
    wordings: Sequence[Wording]
    decimal_comma: bool = False

    @property
    def are_worded(self) -> np.ndarray:
        """The rows that hold more than a plain number or a blank."""
        worded = [one != PLAIN and one.kind != Kind.BLANK for one in self.wordings]
        return np.array(worded, bool)[self.wording_of_row]

    def are(self, *kinds: Kind) -> np.ndarray:
        return np.array([one.kind in kinds for one in self.wordings], bool)[self.wording_of_row]

    def reworded(self, rows: np.ndarray, wording: Wording, value: float) -> Readings:
        index = np.where(rows, len(self.wordings), self.wording_of_row)
        values = np.where(rows, value, self.values)
        return replace(
            self, values=values, wording_of_row=index, wordings=[*self.wordings, wording]
        )

    @property
    def counts(self) -> np.ndarray:
        """How many rows have each wording."""
        return np.bincount(self.wording_of_row, minlength=len(self.wordings))


def texts_of(cells: Cells) -> list[str]:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
        return [f"{cell:.15g}" if math.isfinite(cell) else "" for cell in cells.tolist()]
    return ["" if cell is None else str(cell).strip() for cell in cells]


def read_cells(cells: Cells, name: str, mark: str | None = None) -> Readings:
    """Read numbers or texts. Without `mark`, the column decides its own decimal mark."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
        known = np.isfinite(cells)
        values = np.where(known, cells, np.nan).astype(float)
        return Readings(name, values, known.astype(np.intp), [Wording(Kind.BLANK), PLAIN])
    distinct, of_row = _distinct(texts_of(cells))
    split = [split_result(text) for text in distinct]
    bare = [number for number, wording in split if wording is PLAIN]
    worded = [number for number, wording in split if wording is not PLAIN]
    if mark is not None:
        marks = mark, mark
    elif proven_marks(worded) == {","} and proven_marks(bare) == {"."}:
        marks = ".", ","  # as QGIS shows a workbook: its own numbers among a laboratory's texts
    else:
        marks = (decimal_mark([*bare, *worded], name),) * 2
    numbers, wordings = [], []
    for number, wording in split:
        value = parse_number(number, marks[wording is not PLAIN]) if number else None
        if value is None and (number or wording.kind in (Kind.VALUE, Kind.ABOVE)):
            if number and mark is not None and parse_number(number, ",."[mark == ","]) is not None:
                decimal_mark([number, f"0{mark}5"], name)  # raises the error of mixed marks
            wording = Wording(Kind.UNREAD)
        elif bare and wording.unit is not None and wording.unit.quantity in ("g", "l") and number:
            value, wording = None, Wording(Kind.UNREAD)  # among bare results, a sample's own size
        elif value is not None and not math.isfinite(value):
            value, wording = None, Wording(Kind.BLANK)
        numbers.append(math.nan if value is None else value)
        wordings.append(wording)
    if not bare and all(_is_name(*pair) for pair in split if pair[1].form):
        wordings = [Wording(Kind.UNREAD) if n else w for (n, _), w in zip(split, wordings)]
        numbers = [math.nan] * len(numbers)
    # Most are one and the same object, and a wording is slow to hash.
    objects = {id(wording): wording for wording in wordings}
    identities, index = _distinct(list(map(id, wordings)))
    kept, merged = _distinct([objects[identity] for identity in identities])
    index = merged[index]
    return Readings(name, np.array(numbers, float)[of_row], index[of_row], kept, "," in marks)


def _is_name(number: str, wording: Wording) -> bool:
    """Such as B 12 or 4A, in a column that has nothing else."""
    is_flagged = wording.kind == Kind.VALUE and wording.flags not in ("", "J") and not wording.unit
    return is_flagged and number.isdigit() and len(number) < 5


def _distinct(items: Sequence[Any]) -> tuple[list[Any], np.ndarray]:
    numbers: dict[Any, int] = {}
    of_item = [numbers.setdefault(item, len(numbers)) for item in items]
    return list(numbers), np.array(of_item, np.intp)


def _combined(
    readings: Readings, others: Sequence[Any], combine: Callable[[Wording, Any], Wording]
) -> Readings:
    """With `combine(wording, other)` for each row's wording."""
    pairs, of_row = _distinct(list(zip(readings.wording_of_row.tolist(), others)))
    kept, index = _distinct([combine(readings.wordings[own], other) for own, other in pairs])
    return replace(readings, wording_of_row=index[of_row], wordings=kept)


def with_negative_limits(readings: Readings, rows: np.ndarray) -> Readings:
    def combine(wording: Wording, is_limit: bool) -> Wording:
        return replace(wording, kind=Kind.BELOW, form=f"-{wording.form}") if is_limit else wording

    values = np.where(rows, -readings.values, readings.values)
    return replace(_combined(readings, rows.tolist(), combine), values=values)


def with_flags(readings: Readings, cells: Cells, name: str) -> Readings:
    """As if each row's flag stood in its result's cell."""
    texts = texts_of(cells)
    answers = {text.lower() for text in texts} - {""}
    words = plain_words(name).split()
    yes_is_below = any(w in ("non", "not", "nd", "bdl", "below") or w[:3] == "cen" for w in words)
    yes_is_below |= any(word.startswith("nondet") for word in words)
    is_question = yes_is_below or any(word.startswith("det") for word in words)
    if answers and answers <= _YES | _NO and (is_question or answers - {"t", "n", "f"}):
        if not is_question:
            raise InputError(
                "“{field}” holds yes and no, but its name does not say which means a non-detect. "
                "Rename it “detected” or “censored”, or write “<” for the non-detects.",
                field=name,
            )
        below = _YES if yes_is_below else _NO
        flags = [(text, "<" if text.lower() in below else "") for text in texts]
    else:
        flags = [(text, "" if text.lower() in ("=", "detected") else text) for text in texts]
    empty = (np.nan_to_num(readings.values) == 0).tolist()
    return _combined(readings, list(zip(flags, empty)), _flagged)


def _flagged(wording: Wording, row: tuple[tuple[str, str], bool]) -> Wording:
    (written, meant), is_empty = row
    flag = split_result(meant)[1]
    if flag.kind == Kind.BLANK or wording.kind in (Kind.UNREAD, Kind.UNIT, Kind.REJECTED):
        return wording
    kind: Kind = wording.kind
    letters = flag.flags
    if flag.kind in (Kind.BELOW, Kind.REJECTED) or (flag.kind == Kind.TRACE and is_empty):
        kind = flag.kind
    elif kind == Kind.VALUE and flag.kind == Kind.ABOVE:
        kind = Kind.ABOVE
    elif kind in (Kind.BLANK, Kind.UNMEASURED):
        return wording
    elif flag.kind not in (Kind.VALUE, Kind.TRACE) or flag is PLAIN:
        letters = "?"
    form = f"{wording.form} {written}".strip()
    return replace(wording, kind=kind, form=form, flags=wording.flags + letters)


def with_limits(readings: Readings, limits: Readings) -> Readings:
    """Non-detects take their row's limit, unless their own cell gives one, as <0.5 does."""
    known = limits.values > 0
    blank = readings.are(Kind.BLANK)
    if (blank & known).any() and not (readings.are(Kind.VALUE) & known).any():
        # Limits stand only where results do not, so those rows were measured.
        below = Wording(Kind.BELOW, limits.name)
        readings = readings.reworded(blank & known, below, math.nan)
    elif (blank & known).any():
        warn(
            "“{field}”: {count} rows have a limit in “{limits}” but no result, and are skipped. "
            "If they are non-detects, write ND in them.",
            field=readings.name,
            count=int((blank & known).sum()),
            limits=limits.name,
        )
    own = np.array([w.form.find("#") > 0 for w in readings.wordings])[readings.wording_of_row]
    rows = known & readings.are(Kind.BELOW) & ~own
    if rows.any():
        note(
            "“{field}”: {count} non-detects take their limit from “{limits}”.",
            field=readings.name,
            count=int(rows.sum()),
            limits=limits.name,
        )
    units = [limits.wordings[i].unit for i in limits.wording_of_row.tolist()]
    taken = [unit if row else None for unit, row in zip(units, rows.tolist())]
    readings = _combined(readings, taken, lambda w, unit: replace(w, unit=unit or w.unit))
    return replace(readings, values=np.where(rows, limits.values, readings.values))


def with_units(readings: Readings, cells: Cells) -> Readings:
    def combine(wording: Wording, text: str) -> Wording:
        unstated = wording.unit is None and split_result(text)[1].kind != Kind.BLANK
        return replace(wording, unit=stated_unit(text)) if unstated else wording

    return _combined(readings, texts_of(cells), combine)
