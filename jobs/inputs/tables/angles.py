"""Longitudes and latitudes as people write them, and points in one cell."""

from __future__ import annotations

import re
from dataclasses import dataclass

_SYMBOLS = str.maketrans(
    {**dict.fromkeys("′’‘´`", "'"), **dict.fromkeys("″”“", '"'), **dict.fromkeys("º˚*", "°")}
    | {**dict.fromkeys("−–", "-"), "\u00a0": " ", "\u202f": " "}
)
_WORDS = {
    "N": "n|north|nord|norte",
    "S": "s|south|sud|süd|sur|sul",
    "E": "e|east|est|este|ost|l|leste",
    "W": "w|west|ouest|oeste|ovest",
    "O": "o",  # east in German and Dutch, and west in the Romance languages
}
_LETTERS = {word: letter for letter, words in _WORDS.items() for word in words.split("|")}
_SIDE = "|".join(_LETTERS)
_PART = r"\d{1,7}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])? ?(?P<degrees>{_PART})(?![\d.,])"
    rf"(?P<mark> ?(?:°|deg|d|:|-))? ?"
    rf"(?:(?P<minutes>{_PART})(?![\d.,]) ?(?:(?P<m>min|m)|'|:|-)? ?"
    rf"(?:(?P<seconds>{_PART}) ?(?:\"|''|sec|(?(m)s|\"))?)?)?,? ?(?P<after>{_SIDE})?\.?"
)
_DECIMAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_WKT = re.compile(
    rf"(?:srid=(?P<srid>\d{{1,6}}); ?)?(?:multi)?point ?(?P<axes>zm|z|m)? ?\(\(? ?(?P<x>{_DECIMAL})"
    rf" (?P<y>{_DECIMAL})(?: (?P<z>{_DECIMAL}))?(?: {_DECIMAL})? ?\)?\)"
)
_LONGEST = 120


@dataclass(frozen=True)
class Angle:
    degrees: float  # negative for a minus sign, but not yet for the hemisphere
    hemisphere: str  # N, S, E, W, O or nothing
    is_marked: bool  # by ° or by minutes, so that it can be nothing but an angle


def hemisphere_of(text: str) -> str:
    return _LETTERS.get(text.strip().lower(), "")


def parse_angle(cell: str, packed: bool = False) -> Angle | None:
    """With `packed`, 4530.5N is 45° 30.5' and 453030N is 45° 30' 30"."""
    match = _ANGLE.fullmatch(_tidied(cell))
    if match is None or (match["before"] and match["after"]):
        return None
    hemisphere = hemisphere_of(match["before"] or match["after"] or "")
    texts = [t.replace(",", ".") for t in match.group("degrees", "minutes", "seconds") if t]
    digits = len(texts[0].partition(".")[0])
    if packed and hemisphere and len(texts) == 1 and digits > 3:
        whole, cut = texts[0], 2 + digits % 2
        texts = [whole[:cut], whole[cut:]] if digits < 6 else [whole[:cut], whole[cut:][:2]]
        texts += [whole[cut + 2 :]] * (digits >= 6)
    parts = [float(text) for text in texts]
    if any("." in text for text in texts[:-1]) or parts[0] > 360 or max([0, *parts[1:]]) > 60:
        return None
    if match["sign"] == "-" and hemisphere in ("N", "E"):
        return None
    degrees = sum(part / 60**place for place, part in enumerate(parts))
    is_marked = len(parts) > 1 or bool(match["mark"])
    return Angle(-degrees if match["sign"] == "-" else degrees, hemisphere, is_marked)


def parse_wkt(cell: str) -> tuple[tuple[float, float, float], int | None] | None:
    """A point's x, y and z (NaN if it has none), and its SRID."""
    match = _WKT.fullmatch(_tidied(cell))
    if match is None:
        return None
    z = match["z"] if match["z"] and match["axes"] != "m" else "nan"
    srid = int(match["srid"]) if match["srid"] else None
    return (float(match["x"]), float(match["y"]), float(z)), srid


def split_pair(cell: str) -> tuple[str, str] | None:
    """The two angles of a cell such as "45.1, 9.2" or "45°30'N 9°12'E"."""
    text = _tidied(cell).strip("()[]")
    for separator in (r" ?[;/] ?", ", ", ",", " "):
        halves = [(text[: m.start()], text[m.end() :]) for m in re.finditer(separator, text)]
        found = [
            (pair, angles)
            for pair in halves
            if all(angles := [parse_angle(half) for half in pair])
            and len({(bool(a.hemisphere), a.is_marked) for a in angles if a}) == 1
        ]
        if len(found) == 1 and not text.replace(",", "").strip("-").isdigit():
            return found[0][0]
    return None


def is_position(cell: str) -> bool:
    """Whether the cell is a coordinate or a point, and not a name such as S1 or a range."""
    if re.fullmatch(r"[^\W\d]*[ -]?\d+|\d+-\d+|\d+ ?[^\W\d]+", cell):
        return False
    return bool(parse_angle(cell, packed=True) or parse_wkt(cell) or split_pair(cell))


def _tidied(cell: str) -> str:
    return " ".join(cell.translate(_SYMBOLS).lower().split()) if len(cell) <= _LONGEST else ""
