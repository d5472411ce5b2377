"""Recognising a table's coordinate columns by their names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ....core.messages import InputError
from ...arguments.roles import plain_words


def _pairs(text: str) -> list[list[str]]:
    return [plain_words(pair).split() for pair in text.split(",")]


_PLANE_WORDS = _pairs(
    "x y, easting northing, eastings northings, east north, e n, rechtswert hochwert, rechts hoch,"
    "ostwert nordwert, ost nord, rw hw, este norte, leste norte, est nord, oost noord, øst nord,"
    "abscisse ordonnée, abscisa ordenada, х у"
)
_DEGREE_WORDS = _pairs(
    "longitude latitude, longitud latitud, longitudine latitudine, long lat, lon lat, lng lat,"
    "längengrad breitengrad, laengengrad breitengrad, lengtegraad breedtegraad, boylam enlem,"
    "bujur lintang, долгота широта, 经度 纬度, 經度 緯度, 経度 緯度, 경도 위도,"
    "länge breite, laenge breite, długość szerokość"
)
# These may as well be a modulus and nitrogen, or a length and a width.
_DOUBTFUL = ("e", "lange", "laenge", "dlugosc")
_GLUED = r"[ck]oord(?:inate|inaat|enada)?s?|loc(?:ation)?|pos(?:ition)?|utm|point|collar|mid|gps"
_PARTS_OF_ANGLE = frozenset(
    ["min", "minutes", "minutos", "sec", "seconds", "sek", "segundos", "dir", "ref"]
)
_ONE_COLUMN = re.compile(
    r"(?:\w+ )?(?:wkt|geom|geometry|geometrie|shape)(?: \w+)?|(?:gps )?lat\w* ?(?:lon|lng)\w*"
    r"|(?:lon|lng)\w* ?lat\w*|(?:gps )?(?:coordinates|coords|koordinaten|coordonnees|coordenadas)"
    r"|gps|position"
)


@dataclass(frozen=True)
class Pair:
    """Two columns, or twice the same where it holds whole points."""

    x: int
    y: int
    in_degrees: bool = False


def coordinate_pairs(names: Sequence[str]) -> list[Pair]:
    """Columns named alike but for a word such as x and y, the plainest names first."""
    words = [re.sub(f"({_GLUED})", r" \1 ", plain_words(name)).split() for name in names]
    # The hemisphere in "Lat N" and "Long W" is no part of the name.
    words = [
        w[:-1] if len(w) == 2 and w[0][:2] in ("la", "lo") and w[1] in "nsew" else w for w in words
    ]
    found = []
    for rank, (x_word, y_word) in enumerate(_PLANE_WORDS + _DEGREE_WORDS):
        for x, name in enumerate(words):
            if x_word not in name or _PARTS_OF_ANGLE.intersection(name):
                continue
            partner = [y_word if word == x_word else word for word in name]
            if partner in words:
                pair = Pair(x, words.index(partner), rank >= len(_PLANE_WORDS))
                found.append(((x_word in _DOUBTFUL, pair.in_degrees, len(name), rank), pair))
    pairs = [pair for _, pair in sorted(found, key=lambda entry: entry[0])]
    whole = [i for i, name in enumerate(names) if _ONE_COLUMN.fullmatch(plain_words(name))]
    return pairs + [Pair(column, column) for column in whole]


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
