"""A laboratory's one row per result, spread into one column per analyte."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ....core.messages import InputError, note, progress, warn
from ...arguments.roles import BESIDE_RESULT, is_identifier, plain_words, role_beside, role_of
from ..accounts import account_for_forms
from ..conversion import in_one_unit
from ..readings import read_cells, with_flags, with_limits, with_units
from ..spellings import Kind, Wording
from ..units import known_unit, stated_unit, unit_in_name
from .cells import distinct_names, folded, shown_marks
from .coordinates import find_column
from .table import GEOPACKAGE_NAMES, Table

MAX_ANALYTES = 900  # with their units, within the 2,000 fields of a GeoPackage
MAX_CELLS = 50_000_000

_OF_SAMPLE = re.compile(
    r"\b(date|datum|fecha|data|time|year|month|round|campaign|event|depth|tiefe|prof\w+|top|bottom"
    r"|from|to|horizon|layer|z|elevation|matrix|medium)\b"
)
_OF_ANALYSIS = re.compile(r"analy|prep|extract|\blab\b|\bcas\b|method|batch|result|report|qual")
_FRACTION = re.compile(r"(?:\w+ )*(?:fraction|total or dissolved|filtered)(?: text)?")


@dataclass(frozen=True)
class Long:
    """The columns of such a table."""

    analyte: int
    result: int
    beside: dict[str, list[int]]  # by role


def find_long(table: Table, analyte: str | None = None, result: str | None = None) -> Long | None:
    """The columns as they are given, or by their names."""
    roles = [role_of(name) for name in table.names]
    found = []
    for role, given in (("analyte", analyte), ("result", result)):
        columns = [i for i, own in enumerate(roles) if own == role]
        # Of "Parameter code" and "Parameter", or "Result numeric" and "Result", the fuller text.
        columns.sort(key=lambda i: -len("".join(table.columns[i][:1000])))
        found += [find_column(given, table.names, table.file)] if given else columns[:1]
    if len(set(found)) < 2:
        if analyte or result:
            raise InputError(
                "Give two different columns of {file} as ANALYTE_FIELD and RESULT_FIELD. Its "
                "columns are: {columns}.",
                file=table.file,
                columns=", ".join(table.names),
            )
        return None
    roles = [role_beside(table.names[found[1]], n) or role for n, role in zip(table.names, roles)]
    beside = {
        role: [i for i, own in enumerate(roles) if own == role and i not in found]
        for role in BESIDE_RESULT
    }
    if not beside["unit"]:  # under any name, for mixing them would be the worst misreading
        beside["unit"] = [i for i in range(len(roles)) if _holds_units(table, i)][:1]
    beside["limit unit"] = [
        i for i, name in enumerate(table.names) if re.search("limit.* unit", plain_words(name))
    ]
    # A non-detect is certainly below the reporting limit, which is the higher one.
    beside["limit"].sort(key=lambda i: not re.search(r"rl|q|lor|report|b", table.names[i].lower()))
    return Long(found[0], found[1], beside)


def _holds_units(table: Table, column: int) -> bool:
    units = [known_unit(cell) for cell in set(table.columns[column][:1000]) if cell]
    return 2 * sum(unit is not None and "/" in unit.quantity for unit in units) > len(units)


def spread(table: Table, long: Long, places: Collection[int], missing: float | None) -> Table:
    """One row per sample. `places` are the columns that say where it was taken."""
    rows_of = _analytes(table, long)
    consumed = {long.analyte, long.result, *(i for found in long.beside.values() for i in found)}
    others = [i for i in range(len(table.names)) if i not in consumed]
    keys = [i for i in others if i in places or _describes_sample(table.names[i])] or others
    samples = list(zip(*(table.columns[i] for i in keys))) or [()] * len(table.lines)
    # A repeated analysis gets a row of its own, for the rule on duplicates to settle.
    numbers: dict[tuple[tuple[str, ...], int], int] = {}
    new_row = np.full(len(table.lines), -1)
    for rows in rows_of.values():
        seen: Counter[tuple[str, ...]] = Counter()
        for row in rows:
            new_row[row] = numbers.setdefault((samples[row], seen[samples[row]]), len(numbers))
            seen[samples[row]] += 1
    _check_size(table, long, len(rows_of), len(numbers))
    used = np.flatnonzero(new_row >= 0)
    first = np.sort(used[np.unique(new_row[used], return_index=True)[1]])
    new_row[used] = np.argsort(new_row[first])[new_row[used]]
    kept = [
        i
        for i in others
        if (table.columns[i][used] == table.columns[i][first][new_row[used]]).all()
    ]
    _account(table, long, len(rows_of), len(first), sum(n > 0 for _, n in numbers))
    if dropped := [table.names[i] for i in others if i not in kept]:
        note("These differ within a sample, and are left out: {names}.", names=", ".join(dropped))

    columns = [table.columns[i][first] for i in kept]
    units = {place: table.units[i] for place, i in enumerate(kept) if i in table.units}
    shown = shown_marks(table.columns[long.result].tolist())
    mark = table.marks[long.result] or (shown.pop() if len(shown) == 1 else None)
    for done, (name, rows) in enumerate(rows_of.items()):
        progress(done / len(rows_of))
        column = np.full(len(first), "", object)
        column[new_row[rows]], unit = _results(table, long, name, np.array(rows), mark, missing)
        if unit:
            units[len(columns)] = unit
        columns.append(column)
    names = distinct_names([*(table.names[i] for i in kept), *rows_of], GEOPACKAGE_NAMES)
    marks = [*(table.marks[i] for i in kept), *["."] * len(rows_of)]
    return Table(table.file, names, True, table.lines[first], columns, marks, units)


def _describes_sample(name: str) -> bool:
    words = plain_words(name)
    # A bare ID may well count the results.
    is_name = is_identifier(name) and words not in ("id", "no", "nr", "number", "code", "ref")
    return (is_name or bool(_OF_SAMPLE.search(words))) and not _OF_ANALYSIS.search(words)


def _analytes(table: Table, long: Long) -> dict[str, list[int]]:
    """The rows of each. Total and dissolved lead are two analytes."""
    named = [i for i, name in enumerate(table.names) if _FRACTION.fullmatch(plain_words(name))]
    fractions = table.columns[named[0]] if named else [""] * len(table.lines)
    groups: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    written: dict[str, str] = {}
    for row, (name, fraction) in enumerate(zip(table.columns[long.analyte], fractions)):
        # Co and CO are not the same, but Lead and LEAD are.
        key = folded(name) if len(name) > 2 else name
        if key and name != table.names[long.analyte]:
            written.setdefault(key, name)
            groups[key][fraction].append(row)
    return {
        f"{written[key]} {fraction}".strip() if len(group) > 1 else written[key]: rows
        for key, group in groups.items()
        for fraction, rows in group.items()
    }


def _results(
    table: Table, long: Long, name: str, rows: np.ndarray, mark: str | None, missing: float | None
) -> tuple[list[str], str]:
    """One analyte's cells, each with its flag and limit, and the one unit that they are in."""
    cells = table.columns[long.result][rows].tolist()
    read = read_cells(cells, name, mark)
    if missing is not None:
        cells = ["" if value == missing else c for c, value in zip(cells, read.values.tolist())]
        read = read_cells(cells, name, mark)
    for column in long.beside["flag"]:
        read = with_flags(read, table.columns[column][rows].tolist(), table.names[column])
    limits = [table.numbers(column, rows) for column in long.beside["limit"]]
    if limits := [one for one in limits if np.isfinite(one.values).any()]:
        for column in long.beside["limit unit"][:1]:
            limits[0] = with_units(limits[0], table.columns[column][rows].tolist())
        read = with_limits(read, limits[0])
    for column in long.beside["unit"][:1]:
        read = with_units(read, table.columns[column][rows].tolist())
    account_for_forms(read)
    implied = unit_in_name(name) or unit_in_name(table.names[long.result])
    if long.result in table.units:
        implied = stated_unit(table.units[long.result])
    values, unit = in_one_unit(read, implied)
    wordings = [read.wordings[index] for index in read.wording_of_row.tolist()]
    written = list(map(_written, cells, values.tolist(), wordings))
    return written, unit.symbol if unit else ""


def _written(cell: str, value: float, wording: Wording) -> str:
    number = "" if value != value else repr(value).removesuffix(".0")
    if wording.kind == Kind.BELOW:
        return f"<{number}" if number else "ND"
    if wording.kind == Kind.VALUE:
        return f"{number} {' '.join(wording.flags.replace('?', '*'))}".strip()
    known = {Kind.ABOVE: f">{number}", Kind.TRACE: "trace", Kind.REJECTED: f"{number} R".strip()}
    return known.get(wording.kind, cell)


def _account(table: Table, long: Long, analytes: int, samples: int, repeats: int) -> None:
    beside = [table.names[i] for role, found in long.beside.items() for i in found]
    note(
        "“{result}” is spread by “{analyte}” into {analytes} columns, for {samples:,} samples.",
        result=table.names[long.result],
        analyte=table.names[long.analyte],
        analytes=analytes,
        samples=samples,
    )
    if beside:
        note("Flags, limits and units are read from: {names}.", names=", ".join(beside))
    if repeats:
        warn(
            "{count} rows are added for analytes that one sample has more than once. The "
            "algorithms merge them as duplicates.",
            count=repeats,
        )
    if nameless := int((table.columns[long.analyte] == "").sum()):
        warn("{count} rows name no analyte, and are skipped.", count=nameless)


def _check_size(table: Table, long: Long, analytes: int, samples: int) -> None:
    if not 0 < analytes <= MAX_ANALYTES or analytes * samples > MAX_CELLS:
        raise InputError(
            "“{column}” of {file} names {count:,} analytes for {samples:,} samples. There must be "
            "1 to {limit}, in at most {cells:,} cells. Check ANALYTE_FIELD, or keep fewer rows.",
            column=table.names[long.analyte],
            file=table.file,
            count=analytes,
            samples=samples,
            limit=MAX_ANALYTES,
            cells=MAX_CELLS,
        )
