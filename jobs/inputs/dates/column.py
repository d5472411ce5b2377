"""A column of dates. What one cell leaves open, the whole column decides."""

from __future__ import annotations

import datetime
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....core.messages import InputError, note, warn
from ...arguments import SentField
from ...arguments.roles import plain_words
from ..numbers import BLANKS
from ..readings import texts_of
from .spellings import DAY_FIRST, MONTH_FIRST, YEARS, Spelling, month_of, spelling_of
from .timeline import NUMBER, PRECISIONS, SECONDS_PER_DAY, Dates

_EPOCH = datetime.date(1970, 1, 1)
_SERIAL_OF_EPOCH, _SERIALS = 25_569, (10_000, 73_050)  # in spreadsheets; 1927 to 2099
_UNIX_SECONDS = 1e8, 4.1e9
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")
_MOST_UNREAD = 0.05


def read_dates(column: SentField, order: str | None = None, like: Dates | None = None) -> Dates:
    """`order` is the user's word on day and month. `like` are dates that these must go with."""
    numbers: dict[str, int] = {}
    of_row = np.array([numbers.setdefault(text, len(numbers)) for text in texts_of(column.values)])
    counts = dict(zip(numbers, np.bincount(of_row.astype(int)).tolist()))
    texts = [text for text in numbers if text.lower() not in BLANKS]
    if not texts:
        raise InputError("“{field}” is empty. Choose the field of the dates.", field=column.name)
    weights = np.array([counts[text] for text in texts])
    whole = _with_lost_zeros(texts)
    dates = _as_numbers(column.name, whole, weights, like)
    dates = dates or _as_calendar(column.name, whole, order, like)
    if like is None and not dates.is_calendar:
        _account_for_numbers(dates)
    unread = [text for text, start in zip(texts, dates.starts) if np.isnan(start)]
    _account_for_unread(column.name, unread, sum(map(counts.__getitem__, unread)), weights.sum())
    starts = np.full(len(numbers), np.nan)
    starts[[numbers[text] for text in texts]] = dates.starts
    return Dates(dates.field, starts[of_row], dates.precision, dates.order, dates.form)


def _with_lost_zeros(texts: Sequence[str]) -> Sequence[str]:
    """Once taken for a number, the month 03.2020 has become 3.202."""
    found = [re.fullmatch(r"([1-9]|1[0-2])\.(2|19\d{0,2}|20\d\d?)", text) for text in texts]
    months = [each for each in found if each]
    if len(months) < len(texts) or max(len(each[2]) for each in months) < 3:
        return texts
    return [f"{each[1]}.{each[2]:0<4}" for each in months]


def _account_for_numbers(dates: Dates) -> None:
    if np.nanmax(np.abs(dates.starts)) < _SERIALS[0]:
        note("“{field}” is read as plain numbers, such as rounds.", field=dates.field)
    else:
        warn(
            "“{field}” is read as plain numbers, up to {most:.12g}. If they are dates, write them "
            "as 2024-03-31.",
            field=dates.field,
            most=float(np.nanmax(dates.starts)),
        )


def _as_numbers(
    name: str, texts: Sequence[str], weights: np.ndarray, like: Dates | None
) -> Dates | None:
    """None where they are to be read as a calendar's, as 2021 and 20210315 are."""
    forms = [_NUMBER.sub("#", re.sub(r"(?<=[^\W\d])-", " ", text)) for text in texts]
    form = _commonest(forms, weights)
    months = [month_of(plain_words(text)) for text in texts]
    if all(months):  # of no year, as in a climate's normals
        return Dates(name, np.array(months, float), NUMBER)
    if form.count("#") != 1 or any(map(month_of, plain_words(form).split())):
        return None
    found = [_NUMBER.search(re.sub(r"(?<=[^\W\d])-", " ", text)) for text in texts]
    numbers = np.array(
        [
            float(number[0].replace(",", ".")) if number and own == form else np.nan
            for number, own in zip(found, forms)
        ]
    )

    def within(low: float, high: float) -> np.ndarray:
        return np.where((low <= numbers) & (numbers < high), numbers, np.nan)

    def mostly(known: np.ndarray) -> bool:
        return bool(weights @ known > weights.sum() / 2)

    if like is not None and not like.is_calendar:
        return Dates(name, numbers, NUMBER)
    spellings = [spelling_of(text) for text in texts]
    dated = np.array([bool(one and one.date(DAY_FIRST)) for one in spellings])
    are_years = mostly(np.isfinite(within(YEARS.start, YEARS.stop)))
    if are_years and form == "#" and (numbers % 1 > 0).any():
        return _decimal_years(name, texts, within(YEARS.start, YEARS.stop))
    if form != "#":
        return Dates(name, numbers, NUMBER, form=form)
    if mostly(dated) and (dated | np.isnan(numbers)).mean() > 0.9:
        return None
    if mostly(np.isfinite(serials := within(*_SERIALS))) and np.nanmax(numbers) < _SERIALS[1]:
        dates = _timed(name, serials - _SERIAL_OF_EPOCH)
        template = dict(zip(("number", "date"), _example(texts, dates)), field=name)
        note("“{field}” is read as a spreadsheet's day numbers: {number} is {date}.", **template)
        return dates
    for per_second in (1, 1000):
        seconds = within(*(per_second * end for end in _UNIX_SECONDS)) / per_second
        if mostly(np.isfinite(seconds)):
            dates = _timed(name, seconds / SECONDS_PER_DAY)
            template = dict(zip(("number", "date"), _example(texts, dates)), field=name)
            note("“{field}” is read as Unix times: {number} is {date}.", **template)
            return dates
    return None if mostly(dated) and are_years else Dates(name, numbers, NUMBER)


def _decimal_years(name: str, texts: Sequence[str], years: np.ndarray) -> Dates | None:
    if all(re.fullmatch(r"\d{4}\.(0[1-9]|1[0-2]?)", text) for text in texts) and any(
        text[5] == "0" for text in texts
    ):
        years = np.floor(years) + (np.round(years % 1 * 100) - 0.5) / 12  # 2021.03 is March
        return _timed(name, (years - 1970) * 365.2425).by("month")
    whole = np.nan_to_num(np.floor(years) - 1970).astype(np.int64)
    first, after = ((whole + k).astype("datetime64[Y]").astype("datetime64[D]") for k in (0, 1))
    days = first.astype(float) + np.floor(years % 1 * (after - first).astype(float))
    return Dates(name, days, "day")


def _timed(name: str, days: np.ndarray) -> Dates:
    days = np.round(days * SECONDS_PER_DAY) / SECONDS_PER_DAY
    return Dates(name, days, "second" if (days % 1 > 0).any() else "day")


def _example(texts: Sequence[str], dates: Dates) -> tuple[str, str]:
    row = int(np.isfinite(dates.starts).argmax())
    return texts[row], dates.take(np.array([row])).labels()[0]


def _commonest(items: Sequence[str], weights: np.ndarray) -> str:
    totals: Counter[str] = Counter()
    for item, weight in zip(items, weights.tolist()):
        totals[item] += weight
    return totals.most_common(1)[0][0]


def _as_calendar(name: str, texts: Sequence[str], order: str | None, like: Dates | None) -> Dates:
    spellings = [spelling_of(text) for text in texts]
    unsettled = {text: one for text, one in zip(texts, spellings) if one and one.is_open}
    used = (order or _order(name, unsettled, like.order if like else None)) if unsettled else None
    if order and not unsettled and like is None:
        warn("DATE_ORDER plays no part: the dates of “{field}” need none.", field=name)
    zones = Counter(one.zone for one in spellings if one and one.zone is not None)
    zone = zones.most_common(1)[0][0] if zones else 0
    starts, precisions = np.full(len(texts), np.nan), {}
    for row, one in enumerate(spellings):
        if one and (date := one.date(used or DAY_FIRST)):
            # Midnight stands for a whole day, which a change to summer time must not move.
            shift = zone - one.zone if one.zone is not None and one.seconds else 0
            starts[row] = (date - _EPOCH).days + (one.seconds + shift) / SECONDS_PER_DAY
            precisions[one.precision] = texts[row]
    if len(precisions) > 1:
        first, second, *_ = precisions.values()
        raise InputError(
            "“{field}” mixes periods of different lengths, such as “{first}” and “{second}”. "
            "Write them all alike.",
            field=name,
            first=first,
            second=second,
        )
    precision = PRECISIONS[0] if (starts % 1 > 0).any() else next(iter(precisions), "day")
    dates = Dates(name, starts, precision, used)
    short = [row for row, one in enumerate(spellings) if one and one.is_open and one.parts[2] < 100]
    if not order and np.isfinite(starts[short]).any():
        text, meant = _example([texts[row] for row in short], dates.take(np.array(short)))
        warn(
            "“{field}” has years of two digits, which are taken to come last: {text} is {date}. "
            "If they come first, set DATE_ORDER.",
            field=name,
            text=text,
            date=meant,
        )
    return dates


def _order(name: str, spellings: dict[str, Spelling], usual: str | None) -> str:
    """The one that the dates prove. Where they prove none, the `usual` one."""
    proofs: dict[str, str] = {}
    doubts = []
    for text, one in spellings.items():
        dates = {order: one.date(order) for order in (DAY_FIRST, MONTH_FIRST)}
        possible = [order for order, date in dates.items() if date]
        if len(possible) == 1:
            proofs.setdefault(possible[0], text)
        elif len(set(dates.values())) > 1:
            doubts.append((text, *map(str, dates.values())))
    if len(proofs) > 1:
        raise InputError(
            "“{field}” has the day first in “{day}”, but the month first in “{month}”. Write all "
            "dates alike, best as 2024-03-31. If the year comes first, set DATE_ORDER.",
            field=name,
            day=proofs[DAY_FIRST],
            month=proofs[MONTH_FIRST],
        )
    if doubts and not proofs and not usual:
        text, day, month = doubts[0]
        raise InputError(
            "The day and the month could be swapped in “{field}”: “{text}” is either {day} or "
            "{month}, and no other date settles it. Set DATE_ORDER, or write the dates as "
            "2024-03-31.",
            field=name,
            text=text,
            day=day,
            month=month,
        )
    return next(iter(proofs), usual or DAY_FIRST)


def _account_for_unread(name: str, texts: Sequence[str], count: int, total: int) -> None:
    facts = {"field": name, "count": count, "examples": ", ".join(f"“{t[:30]}”" for t in texts[:3])}
    if count > _MOST_UNREAD * total:
        raise InputError(
            "{count:,} entries of “{field}” are not dates, such as {examples}. Write them as "
            "2024-03-31, March 2024, 2024 Q1, or as plain numbers.",
            **facts,
        )
    if count:
        warn("Skipped {count:,} rows whose “{field}” is not a date, such as {examples}.", **facts)
