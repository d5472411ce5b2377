"""The grammar of one laboratory result: at most one number, amid words in any order.

A word is a comparison (<), a name for a non-detect (ND) or a trace (T), a flag (J), a unit, or
mere punctuation. So `ND (<0,5) J`, `0.5 U` and `<LOD` need no rules of their own.
"""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from .numbers import BLANKS, is_number
from .units import BASIS, Unit, joined_up, known_unit, parse_unit


class Kind(IntEnum):
    BLANK = 0
    VALUE = 1
    BELOW = 2
    ABOVE = 3
    TRACE = 4
    REJECTED = 5
    UNMEASURED = 6  # says that there is no result, and nothing of its size
    UNIT = 7  # a unit alone, from a row of units
    UNREAD = 8


@dataclass(frozen=True)
class Wording:
    """What the words of a cell say of its number."""

    kind: Kind
    form: str = ""  # the words, with # for the number
    unit: Unit | None = None
    flags: str = ""


PLAIN = Wording(Kind.VALUE, "#")
_UNREAD = Wording(Kind.UNREAD)
# Estimated, also in a blank, diluted, held too long and the like. None changes the number.
USUAL_FLAGS = frozenset("JBDEHINPQTUR*+-~")

_LIMIT = (
    r"l\.?o\.?[dqr]|lloq|lld|[mier]?dl|d\.l|[mc]?rl|[pmes]?ql|l\.?[dq]|ld[dqmr]|l[cr]|[bn]g|nwg|ilq"
    r"|(?:method |the )?(?:detection|reporting|quantitation|quantification)(?: limits?| level)?"
    r"|limits? of (?:detection|reporting|quantitation|quantification)"
)
_NON_DETECT = (
    r"n[./]? ?d|n\.? ?n|b\.?d\.?l?|b[lr]?[qd]l?|brl|blo[dq]|nwb|n\.a\.t|absent|ausente"
    r"|(?:not|non|none|no|nao|un)[ -]?dete[ck]?t\w*|nicht nach(?:weisbar|gewiesen)"
    r"|non rilevat\w|niet aangetoond|не обн\w*|未检出|不検出"
)
_WORDS = re.compile(
    r"(?P<skip>[\s()\[\]:;,=@]+|(?:at|of|present)\b)"
    r"|(?P<error>(?:±|\+/?-) ?\d+(?:[.,]\d+)?%?)"
    r"|(?P<below><|(?:less than|lt|below|under|kleiner(?: als)?|inf(?:erieur a|\.)?|menor(?: que)?)"
    r"(?![^\W\d]))"
    r"|(?P<above>>|(?:(?:greater|more) than|gt|above|over|gro(?:ss|ß)er(?: als)?|ma[iy]or(?: que)?"
    r"|sup(?:erieur a|\.)?)(?![^\W\d]))"
    rf"|(?P<absent>(?:{_NON_DETECT}|{_LIMIT})(?!\w)\.?)"
    r"|(?P<trace>(?:tr|tra[cz](?:e|a|o|ia)s?|tracce|spuren|dnq)(?!\w)\.?)"
    r"|(?P<rejected>rejected\b)"
    r"|(?P<about>[~≈*]+|(?:ca|approx|about|est(?:imated)?)\b\.?)",
    re.IGNORECASE,
)
_UNIT_WORD = re.compile(rf"[^\s()\[\];,*]+(?:{BASIS}(?![^\s,;]))?", re.IGNORECASE)
_FLAG = re.compile(r"(?:[A-Z]{1,3}|uj|[ujbdert])[+-]?(?!\w)/?")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,' ]\d+)*\.?|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
_UNMEASURED = re.compile(
    r"n[./]?[smrt]\.?|i[./]?s\.?|(?:not|no|un) ?(?:sampled?|analy[sz]ed|measured|tested|reported|"
    r"available|applicable|recorded|data|result|access)|missing|lost|broken|pending|"
    r"insufficient(?: sample)?|s/?d|k\.?a\.?|-+|\?+|#[a-z/0]+[!?]",
    re.IGNORECASE,
)
_SYMBOLS = str.maketrans(
    {**dict.fromkeys("−–—", "-"), **dict.fromkeys("≤⩽≦‹", "<"), **dict.fromkeys("≥⩾≧›", ">")}
    | {"’": "'", "º": "°", "\u200b": None}
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×*·] ?10(?:\^([+-]?\d+)|(-\d+)|(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")


def split_result(cell: str) -> tuple[str, Wording]:
    """The cell's number as it is written, or "" if it has none, and what the rest says."""
    text = cell.strip()
    if is_number(text):
        return text, PLAIN
    text = _tidied(text)
    if text.lower() in BLANKS or text.lower().lstrip("+-") in ("inf", "infinity"):
        return "", Wording(Kind.BLANK)
    if _UNMEASURED.fullmatch(text):
        return "", Wording(Kind.UNMEASURED)
    if len(text) > 80:
        return "", _UNREAD
    number = _NUMBER.search(text)
    if number is None or (not text[0].isdigit() and known_unit(text)):
        return "", _wording(text, None)
    before, after = text[: number.start()], text[number.end() :]
    # B-12 and S3 are names, and ND-5 is a range.
    glued = before[-1:].isalpha() and (
        number[0][0] in "+-" or before.upper() not in ("U", "J", "E", "UJ", "ND", "LT", "GT")
    )
    wording = _UNREAD if glued or not is_number(number[0]) else _wording(before, after)
    return ("" if wording.kind == Kind.UNREAD else number[0]), wording


def _tidied(text: str) -> str:
    text = _TIMES_TEN.sub(lambda m: "e" + (m[1] or m[2] or m[3]).translate(_RAISED), text)
    if not text.isascii():
        # NFKD alone would read 10² as 102, and turn the micro sign into a Greek letter.
        text = "".join(
            c if c in "µ⁻" or unicodedata.category(c) == "No" else unicodedata.normalize("NFKD", c)
            for c in text.translate(_SYMBOLS)
        )
        text = "".join(c for c in text if not unicodedata.combining(c))
    return " ".join(text.split()).lstrip("'")


@lru_cache(maxsize=4096)
def _wording(before: str, after: str | None) -> Wording:
    """`after` is None where the cell has no number."""
    form = before if after is None else f"{before}#{after}"
    words = _words(joined_up(f"{before} {after or ''}"))
    if words is None or len(words.get("unit", ())) > 1:
        return _UNREAD
    if not words:  # (5) may be negative, estimated or a limit
        return PLAIN if form.replace("=", "").strip() == "#" else _UNREAD
    flags = [flag.upper().rstrip("/") for flag in words.get("flag", ())]
    if any(len(flag) > 1 and {"U", "R"} & set(flag) and set(flag) - USUAL_FLAGS for flag in flags):
        return _UNREAD  # a word in capitals, such as DRY
    letters = "".join(flags)
    below = "below" in words or "absent" in words or "U" in letters
    if "rejected" in words or "R" in letters:
        kind = Kind.REJECTED if set(letters) <= set("RUJ") else Kind.UNREAD
    elif "above" in words:
        kind = Kind.UNREAD if below else Kind.ABOVE
    elif below:
        kind = Kind.BELOW
    elif after is None and ("trace" in words or letters == "T"):
        kind = Kind.TRACE
    else:
        kind = Kind.UNIT if after is None and set(words) == {"unit"} else Kind.VALUE
    unit = parse_unit(words["unit"][0]) if "unit" in words else None
    return Wording(kind, form, unit, letters)


def _words(text: str) -> dict[str, list[str]] | None:
    """The words by their class; None if one of them is in none."""
    words: dict[str, list[str]] = {}
    position = 0
    while position < len(text):
        unit = _UNIT_WORD.match(text, position)
        known = _WORDS.match(text, position)
        if known and not (unit and unit.end() > known.end() and known_unit(unit[0])):
            name, match = str(known.lastgroup), known
        elif unit and known_unit(unit[0]) and text.strip() != "t":
            name, match = "unit", unit
        elif flag := _FLAG.match(text, position):
            name, match = "flag", flag
        elif unit and parse_unit(unit[0]):
            name, match = "unit", unit
        else:
            return None
        if name != "skip":
            words.setdefault(name, []).append(match[0])
        position = match.end()
    return words
