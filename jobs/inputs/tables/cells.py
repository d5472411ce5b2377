"""What the cells of a text table hold."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ....core.messages import InputError
from ..numbers import Numbers, read_numbers

Row = tuple[int, list[str]]  # a line's number in the file, and its cells

_PLAIN = re.compile(r"[-+.0-9eE]*")


def kinds(cells: Sequence[str]) -> list[str]:
    """Each cell on its own: "number", "blank" or "text"."""
    return [_kind(cell) for cell in cells]


def _kind(cell: str) -> str:
    # Which mark a comma is makes no difference here.
    for mark in ".,":
        with suppress(InputError):
            read = column_numbers([cell], "", mark)
            if not read.unreadable[0]:
                return "blank" if np.isnan(read.values[0]) else "number"
    return "text"


def column_numbers(cells: Sequence[str], name: str, mark: str | None) -> Numbers:
    """A column as numbers. `mark` is the decimal mark, or None to go by the column alone."""
    if _PLAIN.fullmatch(joined := "".join(cells)) and not (mark == "," and "." in joined):
        with suppress(ValueError):
            return read_numbers(np.array(cells, float), name)
    if mark is None:
        return read_numbers(cells, name)
    # One more cell that can be read only one way settles the column's convention.
    read = read_numbers([*cells, f"0{mark}5"], name)
    return Numbers(read.values[:-1], read.bound[:-1], read.unreadable[:-1], mark)


def shown_marks(cells: Sequence[str]) -> set[str]:
    """The decimal marks that the cells prove. 1,234 and 1.234 prove nothing."""
    text = "\n".join(cells)
    proof = r"^(?:[-+<> ]*(?:0?|\d{{4,}}|[\d{0} ]+[{0} ]\d{{3}})[{1}]\d+|[-+<> ]*\d+[{1}]{2})$"
    not_three_digits = r"(?:\d\d?|\d{4,}|\d+[eEdD][-+]?\d+)"
    return {
        mark
        for mark, other in (".,", ",.")
        if mark in text and re.search(proof.format(other, mark, not_three_digits), text, re.M)
    }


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
