"""Numbers as people type them: decimal commas, grouped thousands, and bounds such as <0.5."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.messages import InputError

BLANKS = frozenset({"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "--", "."})
_INFINITIES = frozenset({"inf", "infinity"})
_SYMBOLS = str.maketrans({"−": "-", "–": "-", "—": "-", "≤": "<", "≥": ">", "’": "'"})
_BOUND = re.compile(r"([<>])=?\s*")


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[ '{group}])\d{{3}}(?:(?P=group)\d{{3}})*"
    mantissa = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{mantissa})(?:[eEdD][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", " ',"),
    ",": str.maketrans("dD,", "ee.", " '."),
}


@dataclass(frozen=True)
class Numbers:
    """A column read as numbers. `values` is NaN wherever no finite number stands."""

    values: np.ndarray
    bound: np.ndarray  # -1 for "<x", 1 for ">x", 0 for a plain number
    unreadable: np.ndarray  # text that is neither a number nor a blank
    decimal_mark: str = "."


def read_numbers(column: Sequence[object] | np.ndarray, field: str) -> Numbers:
    """Read a numeric or text column, deciding the decimal mark once for all of it."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiub":
        values = np.where(np.isfinite(column), column, np.nan).astype(float)
        return Numbers(values, np.zeros(len(values), np.int8), np.zeros(len(values), bool))

    cells = ["" if cell is None else str(cell) for cell in column]
    split = {cell: _split_bound(cell) for cell in dict.fromkeys(cells)}
    mark = decimal_mark((text for _, text in split.values()), field)
    read = {}
    for cell, (bound, text) in split.items():
        value = parse_number(text, mark)
        blank = text.lower() in BLANKS or text.lower().lstrip("+-") in _INFINITIES
        read[cell] = (np.nan, 0, not blank) if value is None else (value, bound, False)
    table = np.array([read[cell] for cell in cells], float).reshape(-1, 3)
    values = np.where(np.isfinite(table[:, 0]), table[:, 0], np.nan)
    return Numbers(values, table[:, 1].astype(np.int8), table[:, 2] > 0, mark)


def parse_number(text: str, mark: str = ".") -> float | None:
    """The number that `text` spells with this decimal mark, or None."""
    return float(text.translate(_TO_PYTHON[mark])) if _GRAMMARS[mark].fullmatch(text) else None


def decimal_mark(texts: Iterable[str], field: str) -> str:
    """The one decimal mark that fits all the numbers among `texts`."""
    evidence: dict[str, str] = {}
    either = None
    for text in texts:
        if "," not in text and "." not in text:
            continue
        marks = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)]
        if len(marks) == 1:
            evidence.setdefault(marks[0], text)
        elif marks and "," in text:
            either = either or text
    if len(evidence) == 2:
        raise InputError(
            "Field “{field}” mixes decimal points ({point}) and decimal commas ({comma}). "
            "Write all its numbers one way.",
            field=field,
            point=evidence["."],
            comma=evidence[","],
        )
    if not evidence and either:
        raise InputError(
            "In field “{field}”, the comma of {text} could be a decimal mark or could separate "
            "thousands. Convert the field to numbers, or write it with decimal points.",
            field=field,
            text=either,
        )
    return next(iter(evidence), ".")


def _split_bound(cell: str) -> tuple[int, str]:
    # NFKC turns no-break and thin spaces into plain ones, but would also read 10² as 102.
    if not cell.isascii() and not any(unicodedata.category(c) == "No" for c in cell):
        cell = unicodedata.normalize("NFKC", cell).translate(_SYMBOLS)
    text = cell.strip()
    match = _BOUND.match(text)
    if match is None:
        return 0, text
    return (-1 if match[1] == "<" else 1), text[match.end() :]
