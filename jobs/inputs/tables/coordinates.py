"""Recognising a table's coordinate columns by their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ....core.messages import InputError

_PLANE_WORDS = [
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("e", "n"),
    ("rechtswert", "hochwert"),
    ("este", "norte"),
    ("leste", "norte"),
    ("est", "nord"),
]
_DEGREE_WORDS = [
    ("longitude", "latitude"),
    ("longitud", "latitud"),
    ("long", "lat"),
    ("lon", "lat"),
    ("lng", "lat"),
]
_GLUED = r"coord(?:inate)?s?|loc(?:ation)?|pos(?:ition)?|utm|point|collar|mid"


@dataclass(frozen=True)
class Pair:
    x: int
    y: int
    in_degrees: bool = False


def coordinate_pairs(names: Sequence[str]) -> list[Pair]:
    """Columns named alike but for a word such as x and y, the plainest names first."""
    words = [_words(name) for name in names]
    found = []
    for rank, (x_word, y_word) in enumerate(_PLANE_WORDS + _DEGREE_WORDS):
        for x, name in enumerate(words):
            partner = [y_word if word == x_word else word for word in name]
            if x_word in name and partner in words:
                pair = Pair(x, words.index(partner), rank >= len(_PLANE_WORDS))
                # E and N may as well be a modulus and nitrogen.
                found.append(((x_word == "e", pair.in_degrees, len(name), rank), pair))
    return [pair for _, pair in sorted(found, key=lambda entry: entry[0])]


def find_column(wanted: str, names: Sequence[str], file: str) -> int:
    """The column with this name or, as in GSLIB's parameter files, this number."""
    for spellings in (list(names), [name.casefold() for name in names]):
        for spelling in (wanted, wanted.casefold()):
            if spelling in spellings:
                return spellings.index(spelling)
    if re.fullmatch(r"[0-9]{1,5}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise InputError(
        "{file} has no column “{column}”. Its columns are: {columns}.",
        file=file,
        column=wanted,
        columns=", ".join(names),
    )


def _words(name: str) -> list[str]:
    name = re.sub(r"\(.*?\)|\[.*?\]", " ", name[:100])  # units
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return re.findall(r"[^\W\d_]+|\d+", re.sub(f"({_GLUED})", r" \1 ", name))
