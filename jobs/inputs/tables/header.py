"""Finds the names above a table's numbers, and the units and detection limits below them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...arguments.roles import BESIDE_RESULT, is_identifier, role_of
from ..units import known_unit, parse_unit, unit_in_name
from .cells import Row, kinds
from .coordinates import coordinate_pairs

SAMPLE_ROWS = 120
_MOST_ROWS_BELOW = 5
_SHORT = re.compile(r"[(\[]?(?:-|[^\W\d]{1,12}|[^\s\d]{1,4}|pH units?)[)\]]?")


@dataclass(frozen=True)
class Header:
    names: list[str]  # empty strings where the table has none
    line: int | None
    first_line: int  # of the rows
    units: dict[int, str] = field(default_factory=dict)
    limits: dict[int, str] = field(default_factory=dict)
    above: Sequence[list[str]] = ()  # all the rows before the first
    is_recognised: bool = False  # by names such as x and y
    digits: int = 0  # in the sample's numbers: a wrong separator cuts some of them off


def find_header(rows: Sequence[Row]) -> Header | None:
    """The header in a table's first rows; None where they hold no table of numbers."""
    table = [(line, cells, kinds(cells)) for line, cells in rows[:SAMPLE_ROWS]]
    known = [row for row in table if _recognition(*row[1:])]
    # A report's heading may hold numbers too, so the data cannot begin above familiar names.
    start = max(known, key=lambda row: sum(map(bool, row[1])))[0] if known else 0
    header = _header(table, start, fewest=2)
    if known and (header is None or header.line is None):
        header = _header(table, start, fewest=1) or header
    return header


def _recognition(cells: list[str], row_kinds: list[str]) -> int:
    """2 for names of coordinates, or of analytes and results; 1 for a name such as Sample."""
    numbers = row_kinds.count("number")
    if row_kinds.count("text") < 1 + (not numbers) or sum(map(bool, cells)) < 2:
        return 0
    pairs = coordinate_pairs(cells)
    # E and N among numbers are hemispheres.
    if any(p.x != p.y and (numbers < 2 or cells[p.x].lower() not in ("e", "east")) for p in pairs):
        return 2
    if numbers:
        return 0
    roles = set(map(role_of, cells))
    if pairs or {"analyte", "result"} <= roles:
        return 2
    return int("analyte" in roles or any(map(is_identifier, cells)))


def _header(
    table: list[tuple[int, list[str], list[str]]], start: int, fewest: int
) -> Header | None:
    numeric = [row for row in table if row[0] > start and row[2].count("number") >= fewest]
    if not numeric:
        return None
    width = sorted(len(cells) for _, cells, _ in numeric)[len(numeric) // 2]
    columns = [
        column
        for column in range(width)
        if 2 * sum(row[2][column : column + 1] == ["number"] for row in numeric) > len(numeric)
    ]

    def among_numbers(kind: str, row_kinds: list[str]) -> int:
        return sum(row_kinds[column] == kind for column in columns if column < len(row_kinds))

    def is_header(line: int, cells: list[str], row_kinds: list[str]) -> bool:
        familiar = line == start or _recognition(cells, row_kinds) == 2
        return familiar or among_numbers("text", row_kinds) >= fewest

    data = (r for r in numeric if among_numbers("number", r[2]) >= fewest and not is_header(*r))
    first = next(data, None)
    if first is None:
        return None
    digits = sum(
        sum(map(str.isdigit, cell))
        for _, cells, row_kinds in numeric
        for cell, kind in zip(cells, row_kinds)
        if kind == "number" and not cell.endswith(",")
    )
    above = [row for row in table if row[0] < first[0] and is_header(*row)]
    if not above:
        return Header([""] * width, None, first[0], digits=digits)
    # Titles come before the names and units after them, and both tend to fill fewer cells.
    chosen = max(
        above,
        key=lambda row: (
            _recognition(*row[1:]) == 2,
            -abs(sum(map(bool, row[1])) - width) + (row[0] == start) * width / 2,
            not row[1][0].startswith("#"),
        ),
    )
    return _completed(table, table.index(chosen), width, digits)


def _completed(
    table: list[tuple[int, list[str], list[str]]], index: int, width: int, digits: int
) -> Header:
    """With what the neighbouring rows add to the names."""
    line, names, row_kinds = table[index]
    is_recognised = _recognition(names, row_kinds) > 0
    names = [names[0].lstrip("#"), *names[1:]]
    units: dict[int, str] = {}
    limits: dict[int, str] = {}
    if index and table[index - 1][0] == line - 1 and _continues(table[index - 1][1], names):
        names = _stacked(table[index - 1][1], names, units)
    last = index
    for _, cells, row_kinds in table[index + 1 : -1][:_MOST_ROWS_BELOW]:
        own = {i: cell for i, cell in enumerate(cells[: len(names)]) if cell and cell != names[i]}
        label = role_of(own[min(own)]) if own else None
        if "number" in row_kinds:
            # BG is a German limit, or a background sample, which would have coordinates.
            is_sample = own and own[min(own)].lower() == "bg" and not coordinate_pairs(names)
            if label != "limit" or is_sample or all(cells[:width]):
                break
            limits = {i: cell for i, cell in own.items() if row_kinds[i] == "number"}
        elif sum(role_of(cell) is not None for cell in own.values()) > max(1, len(own) / 2):
            names = _stacked(names, cells, units)
        elif label == "unit" or 2 * sum(map(_is_unit, own.values())) >= max(len(own), 1):
            units |= {i: c.strip("()[]") for i, c in own.items() if _may_be_unit(c)}
        elif own and not any(names[i] for i in list(own)[1:]) and len(own) > 1:
            names = _stacked(names, cells, units)
        else:
            break
        last += 1
    above = [cells for _, cells, _ in table[: last + 1]]
    first_line = table[last][0] + 1
    return Header(_owned(names), line, first_line, units, limits, above, is_recognised, digits)


def _is_unit(cell: str) -> bool:
    return parse_unit(cell) is not None


def _may_be_unit(cell: str) -> bool:
    is_word = cell != "-" and role_of(cell) is None and _SHORT.fullmatch(cell)
    return _is_unit(cell) or bool(is_word)


def _continues(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper row groups the lower one's names, and is no mere title."""
    fills_gap = any(top and not bottom for top, bottom in zip(upper, lower))
    repeats = any(n > 1 and role_of(name) for name, n in Counter(lower).items())
    gives_unit = any(map(unit_in_name, upper[1:]))
    return any(upper[1:]) and (fills_gap or repeats or gives_unit)


def _stacked(upper: list[str], lower: list[str], units: dict[int, str]) -> list[str]:
    """One name from two rows: Pb over Result and Flag gives "Pb" and "Pb Flag"."""
    width = max(len(upper), len(lower))
    upper, lower = ([*row, *[""] * (width - len(row))] for row in (upper, lower))
    names, group = [], ""
    for column, (top, bottom) in enumerate(zip(upper, lower)):
        group, role = top or group, role_of(bottom)
        if bottom in ("", top):
            names.append(top)
        elif role == "result" and group:
            names.append(group)
        elif top and known_unit(bottom.strip("()[]")):
            names.append(top)
            units[column] = bottom.strip("()[]")
        elif role in BESIDE_RESULT or lower.count(bottom) > 1:
            names.append(f"{group} {bottom}")
        else:
            names.append(bottom)
            if (unit := unit_in_name(group)) and not unit_in_name(bottom):
                units[column] = unit.symbol
    return names


def _owned(names: list[str]) -> list[str]:
    """In Pb, Q, Zn, Q each flag belongs to the result on its left."""
    owned, owner = [], ""
    for name in names:
        if names.count(name) > 1 and role_of(name) in BESIDE_RESULT and owner:
            owned.append(f"{owner} {name}")
        else:
            owned.append(owner := name)
    return owned
