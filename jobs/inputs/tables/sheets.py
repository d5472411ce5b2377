"""A workbook's sheets as tables, and the choice among them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....core.messages import InputError, note
from ..numbers import is_number
from ..spellings import split_result
from .cells import shown_marks, with_decimal_point
from .header import Header, find_header
from .table import Table, describe_header, table_of
from .workbooks import Sheet, Stored, read_sheets


@dataclass(frozen=True, eq=False)
class SheetTable:
    name: str
    is_hidden: bool
    header: Header
    table: Table  # with its decimal marks still open

    def opened(self, mark: str | None) -> Table:
        """Log what was found, and give every number a decimal point."""
        note("Reading {sheet}.", sheet=self.table.file)
        describe_header(self.header)
        typed = [[c for c in column if type(c) is not Stored] for column in self.table.columns]
        shown = [shown_marks(cells) for cells in typed]
        in_sheet = set().union(*shown)
        columns, marks = [], []
        for index, column in enumerate(self.table.columns):
            possible = {mark} if mark else shown[index] or in_sheet
            own = next(iter(possible)) if len(possible) == 1 else None
            if own == ",":
                column = column.copy()
                column[:] = [c if type(c) is Stored else with_decimal_point(c, own) for c in column]
            elif not shown[index] and own is None and len(typed[index]) < len(column):
                self._check_commas(index, typed[index])
            columns.append(column)
            marks.append("." if own else None)
        limits = {
            i: with_decimal_point(cell, "," if "," in cell else ".")
            for i, cell in self.table.limits.items()
        }
        return replace(self.table, columns=columns, marks=marks, limits=limits)

    def _check_commas(self, column: int, cells: Sequence[str]) -> None:
        """The stored numbers beside them would make these commas pass for separators."""
        for cell in cells:
            number = split_result(cell)[0] if "," in cell else ""
            if "," in number and is_number(number):
                raise InputError(
                    "In column “{column}” of {file}, the comma of {text} could be a decimal mark "
                    "or could separate thousands. Choose DECIMAL_MARK.",
                    column=self.table.names[column],
                    file=self.table.file,
                    text=cell,
                )


@dataclass(frozen=True)
class Workbook:
    file: str
    names: list[str]  # of all the sheets
    tables: list[SheetTable]

    @classmethod
    def read(cls, path: Path) -> Workbook:
        sheets = read_sheets(path)
        tables = [table for sheet in sheets if (table := _table(sheet, path.name)) is not None]
        book = cls(path.name, [sheet.name for sheet in sheets], tables)
        if not tables:
            raise book._no_table(", ".join(book.names))
        return book

    @property
    def visible(self) -> list[SheetTable]:
        return [one for one in self.tables if not one.is_hidden] or self.tables

    def sheet(self, wanted: str) -> SheetTable:
        """By its name, or its number counted from 1."""
        spelled = [name for name in self.names if name.strip().casefold() == wanted.casefold()]
        numbered = [name for number, name in enumerate(self.names, 1) if str(number) == wanted]
        if not spelled + numbered:
            raise InputError(
                "{file} has no sheet “{sheet}”. Its sheets are: {sheets}.",
                file=self.file,
                sheet=wanted,
                sheets=", ".join(self.names),
            )
        name = (spelled + numbered)[0]
        for one in self.tables:
            if one.name == name:
                return one
        raise self._no_table(name)

    def _no_table(self, sheets: str) -> InputError:
        return InputError(
            "No table of numbers was found in {file} ({sheets}). It needs a row of column names, "
            "such as x, y and zinc, and below it one row per sample or per result.",
            file=self.file,
            sheets=sheets,
        )


def count_results(table: Table, besides: Sequence[int] = ()) -> float:
    """About how many numbers the table holds."""
    some = np.unique(np.linspace(0, len(table.lines) - 1, 30).astype(int))
    columns = [column for index, column in enumerate(table.columns) if index not in besides]
    found = sum(bool(split_result(cell)[0]) for column in columns for cell in column[some])
    return found * len(table.lines) / len(some)


def _table(sheet: Sheet, file: str) -> SheetTable | None:
    header = find_header(sheet.rows)
    if header is None:
        return None
    rows = (row for row in sheet.rows if row[0] >= header.first_line)
    table = table_of(f"{file} [{sheet.name}]", header, rows)
    return SheetTable(sheet.name, sheet.is_hidden, header, table)
