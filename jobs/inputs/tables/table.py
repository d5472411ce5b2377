"""A whole CSV or Geo-EAS file, with each column as numbers or as text."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.messages import InputError, note, warn
from ..numbers import Numbers
from . import delimited, geoeas
from .cells import Row, column_numbers, distinct_names, shown_marks
from .text import read_lines

MAX_ROWS = 10_000_000

_GEOPACKAGE_NAMES = ("fid", "geom")
# Postcodes and long serial numbers, which would not survive as numbers.
_CODE = re.compile(r"^(?:0[0-9]+|[0-9]{16,})$", re.MULTILINE)


@dataclass(frozen=True)
class Table:
    file: str
    names: list[str]
    has_names: bool
    lines: np.ndarray  # each row's line in the file
    columns: list[np.ndarray]  # of str objects
    marks: Sequence[str | None]  # each column's decimal mark, where the file settles it

    def numbers(self, column: int, rows: np.ndarray | slice = slice(None)) -> Numbers:
        cells = self.columns[column][rows].tolist()
        return column_numbers(cells, self.names[column], self.marks[column])

    def typed(self, column: int, rows: np.ndarray, missing: float | None) -> np.ndarray | list:
        """A column as numbers where that loses nothing, and otherwise as it was written."""
        cells = self.columns[column][rows].tolist()
        texts = [cell or None for cell in cells]
        try:
            read = self.numbers(column, rows)
        except InputError as doubt:
            warn("{doubt} The column is kept as text.", doubt=doubt.message)
            return texts
        odd = read.unreadable | (read.bound != 0)
        if odd.any() and 2 * odd.sum() < len(odd):
            note(
                "Column “{name}” is kept as text, because of cells such as “{cell}” on line "
                "{line}. The algorithms can still read its numbers.",
                name=self.names[column],
                cell=cells[odd.argmax()][:40],
                line=self.lines[rows][odd.argmax()],
            )
        joined = "\n".join(cells)
        is_whole = not re.search(r"[.,eEdD]", joined)
        if odd.any() or (is_whole and _CODE.search(joined)):
            return texts
        values = np.where(read.values == missing, np.nan, read.values)
        return values.astype(np.int64) if is_whole and (np.abs(values) < 2**53).all() else values


def read_table(path: Path, encoding: str | None = None, mark: str | None = None) -> Table:
    """Read either format, and log what was found. `mark` is the decimal mark, if it is known."""
    written, has_names, rows = _names_and_rows(read_lines(path, encoding), path.name)
    numbers, cells = [], []
    for number, row in itertools.islice(rows, MAX_ROWS + 1):
        numbers.append(number)
        cells.extend(row)
    if not numbers:
        raise InputError("{file} has a header but no data.", file=path.name)
    if len(numbers) > MAX_ROWS:
        raise InputError(
            "{file} has more than {limit:,} rows, which is the limit. Split it by region.",
            file=path.name,
            limit=MAX_ROWS,
        )
    everything = np.array(cells, object).reshape(len(numbers), len(written))
    kept = [index for index, name in enumerate(written) if name or everything[:, index].any()]
    names = distinct_names([written[index] for index in kept], _GEOPACKAGE_NAMES)
    columns = [everything[:, index] for index in kept]
    marks = [mark] * len(kept) if mark else _decimal_marks(columns)
    return Table(path.name, names, has_names, np.array(numbers), columns, marks)


def _names_and_rows(lines: Iterator[str], file: str) -> tuple[list[str], bool, Iterator[Row]]:
    head = list(itertools.islice(lines, geoeas.HEAD_LINES))
    lines = itertools.chain(head, lines)
    if (header := geoeas.find_header(head, file)) is not None:
        note("It is a Geo-EAS file with {count} variables.", count=len(header.names))
        return header.names, True, geoeas.records(lines, header, file)
    layout = delimited.find_layout(head, file)
    if layout.separator == "\t":
        note("Its columns are separated by tabs.")
    elif layout.separator == delimited.BLANKS:
        note("Its columns are separated by blanks.")
    else:
        note("Its columns are separated by “{separator}”.", separator=layout.separator)
    if layout.header_line is None:
        note("It has no column names, and the data start on line {line}.", line=layout.first_line)
    else:
        note("The column names are on line {line}.", line=layout.header_line)
    return layout.names, layout.header_line is not None, delimited.rows(lines, layout, file)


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
