"""A whole text file or sheet, with each column as numbers or as text."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ....core.messages import InputError, note, warn
from ..readings import Readings
from ..spellings import Kind, split_result
from . import delimited, geoeas
from .cells import Row, column_numbers, distinct_names, shown_marks, with_decimal_point
from .header import Header
from .text import read_lines

MAX_ROWS = 10_000_000
GEOPACKAGE_NAMES = ("fid", "geom")

# Postcodes and long serial numbers, which would not survive as numbers.
_CODE = re.compile(r"^(?:0[0-9]+|[0-9]{16,})$", re.MULTILINE)

Fields = dict[str, "np.ndarray | list"]


@dataclass(frozen=True)
class Table:
    file: str
    names: list[str]
    has_names: bool
    lines: np.ndarray  # each row's line in the file
    columns: list[np.ndarray]  # of str objects
    marks: Sequence[str | None]  # each column's decimal mark, where the file settles it
    units: Mapping[int, str] = field(default_factory=dict)  # by column
    limits: Mapping[int, str] = field(default_factory=dict)  # of detection, by column
    above: Sequence[list[str]] = ()  # the header and the rows around it

    def numbers(self, column: int, rows: np.ndarray | slice = slice(None)) -> Readings:
        cells = self.columns[column][rows].tolist()
        return column_numbers(cells, self.names[column], self.marks[column])

    def fields(
        self, rows: np.ndarray, missing: float | None, unitless: Collection[int] = ()
    ) -> Fields:
        """All the columns. Few formats can give a field a unit, so those become fields too."""
        names, count = list(self.names), len(self.lines[rows])
        columns = [self._typed(column, rows, missing) for column in range(len(names))]
        for column, name in enumerate(self.names):
            if column in self.units and column not in unitless:
                names.append(f"{name}_unit")
                columns.append([self.units[column]] * count)
            if column in self.limits and isinstance(columns[column], list):
                names.append(f"{name}_LOD")
                limit = with_decimal_point(self.limits[column], self.marks[column] or ".")
                columns.append([limit] * count)
        return dict(zip(distinct_names(names), columns))

    def _typed(self, column: int, rows: np.ndarray, missing: float | None) -> np.ndarray | list:
        """A column as numbers where that loses nothing, and otherwise as it was written."""
        cells, name = self.columns[column][rows].tolist(), self.names[column]
        some = cells[:: len(cells) // 1000 + 1]
        if all(split_result(cell)[1].kind == Kind.UNREAD for cell in some):  # names, and quickly
            return [cell or None for cell in cells]
        try:
            read = self.numbers(column, rows)
        except InputError as doubt:
            warn("{doubt} The column is kept as text.", doubt=doubt.message)
            return [cell or None for cell in cells]
        odd = read.are_worded
        if odd.any() and 2 * read.are(Kind.UNREAD).sum() < len(odd):
            note(
                "Column “{name}” is kept as text, because of cells such as “{cell}” on line "
                "{line}. The algorithms can still read its numbers.",
                name=name,
                cell=cells[odd.argmax()][:40],
                line=self.lines[rows][odd.argmax()],
            )
            cells = _self_explanatory(cells, read, self.marks[column])
        coded = (read.values == missing) & ~odd
        joined = "\n".join(cells)
        is_whole = not re.search(r"[.,eEdD]", joined)
        if odd.any() or (is_whole and _CODE.search(joined)):
            return [None if gone else cell or None for cell, gone in zip(cells, coded.tolist())]
        values = np.where(coded, np.nan, read.values)
        return values.astype(np.int64) if is_whole and (np.abs(values) < 2**53).all() else values


def _self_explanatory(cells: list[str], read: Readings, mark: str | None) -> list[str]:
    """An algorithm sees the column without the rest of the file, which settled its mark."""
    if mark is None or (mark == "." and "," not in "".join(cells)):
        return cells
    with suppress(InputError):
        if np.array_equal(column_numbers(cells, "", None).values, read.values, equal_nan=True):
            return cells
    return [with_decimal_point(cell, mark) for cell in cells]


def read_table(path: Path, encoding: str | None = None, mark: str | None = None) -> Table:
    """Read a text file, and log what was found. `mark` is the decimal mark, if it is known."""
    table = table_of(path.name, *_header_and_rows(read_lines(path, encoding), path.name))
    marks = [mark] * len(table.names) if mark else _decimal_marks(table.columns)
    return replace(table, marks=marks)


def table_of(file: str, header: Header, rows: Iterable[Row]) -> Table:
    numbers, cells = [], []
    for number, row in itertools.islice(rows, MAX_ROWS + 1):
        numbers.append(number)
        cells.extend(row)
    if not numbers:
        raise InputError("{file} has a header but no data.", file=file)
    if len(numbers) > MAX_ROWS:
        raise InputError(
            "{file} has more than {limit:,} rows, which is the limit. Split it by region.",
            file=file,
            limit=MAX_ROWS,
        )
    everything = np.array(cells, object).reshape(len(numbers), len(header.names))
    kept = [index for index, name in enumerate(header.names) if name or everything[:, index].any()]
    return Table(
        file,
        distinct_names([header.names[index] for index in kept], GEOPACKAGE_NAMES),
        header.line is not None,
        np.array(numbers),
        [everything[:, index] for index in kept],
        [None] * len(kept),
        {i: header.units[index] for i, index in enumerate(kept) if index in header.units},
        {i: header.limits[index] for i, index in enumerate(kept) if index in header.limits},
        [["".join(row[index : index + 1]) for index in kept] for row in header.above],
    )


def describe_header(header: Header) -> None:
    if header.line is None:
        note("It has no column names, and the data start on line {line}.", line=header.first_line)
    else:
        note("The column names are on line {line}.", line=header.line)
    if header.units:
        note("The units are {units}.", units=_by_name(header, header.units))
    if header.limits:
        note("The detection limits are {limits}.", limits=_by_name(header, header.limits))


def _by_name(header: Header, cells: Mapping[int, str]) -> str:
    return "; ".join(f"{header.names[column]}: {cell}" for column, cell in cells.items())


def _header_and_rows(lines: Iterator[str], file: str) -> tuple[Header, Iterator[Row]]:
    head = list(itertools.islice(lines, geoeas.HEAD_LINES))
    lines = itertools.chain(head, lines)
    if (found := geoeas.find_header(head, file)) is not None:
        note("It is a Geo-EAS file with {count} variables.", count=len(found.names))
        header = Header(found.names, found.length, found.length + 1)
        return header, geoeas.records(lines, found, file)
    layout = delimited.find_layout(head, file)
    if layout.separator == "\t":
        note("Its columns are separated by tabs.")
    elif layout.separator == delimited.BLANKS:
        note("Its columns are separated by blanks.")
    else:
        note("Its columns are separated by “{separator}”.", separator=layout.separator)
    describe_header(layout.header)
    return layout.header, delimited.rows(lines, layout, file)


def _decimal_marks(columns: Sequence[np.ndarray]) -> list[str | None]:
    """A column that proves no mark by itself, as 1,234 does not, follows the rest of the file."""
    shown = [shown_marks(column.tolist()) for column in columns]
    in_file = set().union(*shown)
    if len(in_file) != 1:
        return [None] * len(columns)
    if in_file == {","}:
        note("Its decimal mark is the comma.")
    else:
        note("Its decimal mark is the point.")
    return [*in_file] * len(columns)
