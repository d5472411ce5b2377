"""What the cells of a text table hold."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..numbers import proven_marks, with_point
from ..readings import Readings, read_cells
from ..spellings import PLAIN, Kind, split_result
from .angles import is_position

Row = tuple[int, list[str]]  # a line's number in the file, and its cells

_PLAIN = re.compile(r"[-+.0-9eE]*")
_WORDED_SAMPLE = 2000


def kinds(cells: Sequence[str]) -> list[str]:
    """Each cell on its own: "number", "blank" or "text"."""
    return [_kind(cell) for cell in cells]


def _kind(cell: str) -> str:
    number, wording = split_result(cell)
    if number and (wording.kind != Kind.VALUE or not cell[0].isalpha()):  # B 2 is a name
        return "number"
    if is_position(cell):
        return "number"
    is_word = wording.kind in (Kind.BELOW, Kind.TRACE) and len(cell) > 1  # U and T are names too
    return "blank" if is_word or wording.kind in (Kind.BLANK, Kind.UNMEASURED) else "text"


def column_numbers(cells: Sequence[str], name: str, mark: str | None) -> Readings:
    """A column as numbers. `mark` is the decimal mark, or None to go by the column alone."""
    if _PLAIN.fullmatch(joined := "".join(cells)) and not (mark == "," and "." in joined):
        with suppress(ValueError):
            return read_cells(np.array(cells, float), name)
    return read_cells(cells, name, mark)


def shown_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that the cells prove. 1,234 and 1.234 prove nothing."""
    text = "\n".join(cells)
    proof = r"^(?:[-+<> ]*(?:0?|\d{{4,}}|[\d{0} ]+[{0} ]\d{{3}})[{1}]\d+|[-+<> ]*\d+[{1}]{2})$"
    not_three_digits = r"(?:\d\d?|\d{4,}|\d+[eEdD][-+]?\d+)"
    plain = {
        mark
        for mark, other in (".,", ",.")
        if mark in text and re.search(proof.format(other, mark, not_three_digits), text, re.M)
    }
    split = map(split_result, () if plain else set(cells[:_WORDED_SAMPLE]))
    return plain or proven_marks(number for number, wording in split if wording is not PLAIN)


def with_decimal_point(cell: str, mark: str) -> str:
    """A result that reads the same whatever stands in the rest of its column."""
    number, wording = split_result(cell)
    return wording.form.replace("#", with_point(number, mark)) if number else cell


def folded(name: str) -> str:
    """Without the differences of case, spacing and width."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def distinct_names(names: Sequence[str], reserved: Sequence[str] = ()) -> list[str]:
    """Names that differ even where case is ignored, as it is in a GeoPackage."""
    taken, distinct = set(reserved), []
    for position, written in enumerate(names, start=1):
        name = stem = " ".join(written.split()) or f"field_{position}"
        number = 1
        while name.lower() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.lower())
        distinct.append(name)
    return distinct
