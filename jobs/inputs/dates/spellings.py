"""One date as it is written, before its column has said whether the day or the month is first."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from ...arguments.roles import plain_words

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"

# English, German, French, Spanish, Portuguese, Italian and Dutch. A name may be cut short.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_FILLERS = re.compile(r"st|nd|rd|th|er|o|of|del?|the|at|le|den|am|um|[年月日년월일]")
_WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?,?")
_CLOCK = re.compile(
    r"(?:(?<=\d)t|[\s,]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:uhr|h|(z|utc|gmt)|(?:utc|gmt)?([-+])(\d\d):?(\d\d)?)?$"
)
_QUARTER = r"(?:(?:q|t|qtr|quarter|quartal|trim) ([1-4])|([1-4]) (?:q|t|qtr|quarter|quartal|trim))"
_PIECE = re.compile(r"\(.*?\)|\[.*?\]|\d(?:[^_\s-]|-(?=\d))*|[^_\s-]+")
_CENTURY_TURNS = 50  # 49 is 2049, and 50 is 1950
YEARS = range(1700, 2201)


class Spelling(NamedTuple):
    """`parts` are the year, month and day or, if `is_open`, three numbers as they stand."""

    parts: tuple[int, int, int]
    precision: str = "day"
    is_open: bool = False
    seconds: int = 0
    zone: int | None = None  # in seconds east of Greenwich

    def date(self, order: str) -> datetime.date | None:
        year, month, day = self.parts
        if self.is_open and not (order == YEAR_FIRST and day < 100):
            year, (month, day) = day, (year, month) if order == MONTH_FIRST else (month, year)
        if year < 100:
            year += 2000 if year < _CENTURY_TURNS else 1900
        try:
            return datetime.date(year, month, day) if year in YEARS else None
        except ValueError:
            return None


def month_of(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) > 2 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None


def spelling_of(text: str) -> Spelling | None:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text[:80]).strip().lower())
    clock = _CLOCK.search(text)
    words = plain_words(text[: clock.start()] if clock else text).split()
    found = _calendar([word for word in words if not _FILLERS.fullmatch(word)])
    if found is None or clock is None:
        return found
    hour, minute, second = (int(each or 0) for each in clock.group(1, 2, 3))
    half, greenwich, sign, hours, minutes = clock.group(4, 5, 6, 7, 8)
    hour = hour % 12 + 12 * (half == "p") if half else hour
    if found.precision != "day" or hour > 24 or minute > 59 or second > 60:
        return None
    zone = int(f"{sign}{3600 * int(hours) + 60 * int(minutes or 0)}") if sign else None
    return found._replace(seconds=3600 * hour + 60 * minute + second, zone=0 if greenwich else zone)


def _calendar(words: list[str]) -> Spelling | None:
    joined = " ".join(words)
    if packed := re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)?(?:(?: t )?(\d\d)(\d\d)?(\d\d)?(?: z)?)?", joined
    ):
        year, month, day, hour, minute, second = (int(each or 0) for each in packed.groups())
        if not packed[3]:
            return Spelling((year, month, 1), "month")
        return Spelling((year, month, day), seconds=3600 * hour + 60 * minute + second)
    for pattern in (rf"(?P<year>\d{{4}}|\d\d) {_QUARTER}", rf"{_QUARTER} (?P<year>\d{{4}}|\d\d)"):
        if quarter := re.fullmatch(pattern, joined):
            number = next(int(each) for each in quarter.groups() if each and len(each) == 1)
            return Spelling((int(quarter["year"]), 3 * number - 2, 1), "quarter")
    digits = [word for word in words if word.isdecimal()]
    months = [month_of(word) for word in words if not word.isdecimal()]
    numbers, lengths = [int(word) for word in digits], [len(word) for word in digits]
    if len(months) > 1 or None in months or max(lengths, default=5) > 4:
        return None
    if months and months[0]:
        return _named(months[0], numbers, lengths)
    if lengths == [4]:
        return Spelling((numbers[0], 1, 1), "year")
    if len(numbers) == 2 and 4 in lengths:
        return Spelling((max(numbers), min(numbers), 1), "month")
    if len(numbers) == 3 and (lengths[0] == 4 or lengths[2] in (2, 4)):
        return Spelling((numbers[0], numbers[1], numbers[2]), is_open=lengths[0] < 4)
    return None


def _named(month: int, numbers: list[int], lengths: list[int]) -> Spelling | None:
    if lengths in ([2], [4]):  # as a spreadsheet writes Mar-21
        return Spelling((numbers[0], month, 1), "month")
    if len(numbers) != 2 or not (lengths[0] == 4 or lengths[1] in (2, 4)):
        return None
    year, day = numbers if lengths[0] == 4 else numbers[::-1]
    return Spelling((year, month, day))


def split_names(names: Sequence[str]) -> tuple[str, list[str]]:
    """What the names of columns share, such as NO3 in NO3_2019, and what is left of each."""

    def is_label(piece: str) -> bool:
        words = plain_words(piece).split()
        is_date = any(map(month_of, words)) or re.search(_QUARTER, " ".join(words))
        return (
            not is_date
            and not re.search(r"^\d|\d{4}", piece)
            and bool(re.search(r"[^\W\d_]", piece))
        )

    pieces = [_PIECE.findall(name) for name in names]
    shared = [one for one in pieces[0] if is_label(one) and all(one in own for own in pieces)]
    rests = [" ".join(one for one in own if one not in shared) for own in pieces]
    # A letter that a program put before a name that began with a digit, or a word run into it.
    stuck = re.match(r"[^\W\d_]+(?=\d{4}|\d\d?[./]\d)", rests[0])
    if stuck and is_label(stuck[0]) and all(rest.startswith(stuck[0]) for rest in rests):
        shared += [stuck[0]] * (len(stuck[0]) > 1)
        rests = [rest[stuck.end() :] for rest in rests]
    return " ".join(shared), rests
