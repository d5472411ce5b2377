"""The sheets of Excel and OpenDocument workbooks, as rows of texts."""

from __future__ import annotations

import datetime
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from ....core.messages import InputError, progress, warn
from .cells import Row
from .workbook_limits import Cell, Merge, examine

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Stored(str):
    """A number that the workbook holds as one, and whose point is therefore a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Sheet:
    name: str
    is_hidden: bool
    rows: list[Row]  # those that hold anything


def is_workbook(path: Path) -> bool:
    with open(path, "rb") as file:
        return file.read(4) in (_ZIP, _COMPOUND_FILE)


def read_sheets(path: Path) -> list[Sheet]:
    # Here, so that an engine from before workbooks were read still runs everything else.
    try:
        import python_calamine as calamine
    except ImportError as error:
        raise InputError(
            "This engine cannot read workbooks ({cause}). Update it under Plugins > IndiKrig > "
            "Engine, or save the sheet of {file} as CSV.",
            cause=str(error),
            file=path.name,
        ) from error

    with _explained(path, calamine), open(path, "rb") as file:
        _check_kind(path)
        findings = examine(path)
        book, sheets = calamine.CalamineWorkbook.from_filelike(file), []
        for done, about in enumerate(book.sheets_metadata):
            progress(done / len(book.sheets_metadata))
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                grid = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
                _show_signs(grid, findings.signs[about.name])
                _fill_down(grid, sheet.merged_cell_ranges or findings.merges[about.name])
                rows = [(number, row) for number, row in enumerate(grid, start=1) if any(row)]
                is_hidden = about.visible != calamine.SheetVisibleEnum.Visible
                sheets.append(Sheet(about.name, is_hidden, rows))
    if findings.formulas_without_values:
        warn(
            "{count} formulas in {file} have no stored value, and are read as empty. Open the "
            "workbook in a spreadsheet program, and save it.",
            count=findings.formulas_without_values,
            file=path.name,
        )
    if findings.has_unread_signs:
        warn(
            "{file} has a number format that shows “<” or “>” before a number, which cannot be "
            "read from this old format. Save it as .xlsx, or such limits are taken for results.",
            file=path.name,
        )
    return sheets


def _check_kind(path: Path) -> None:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if not {"content.xml", "xl/workbook.xml"} & set(archive.namelist()):
                raise InputError(
                    "{file} is not a workbook that can be read. Unpack it if it is an archive, or "
                    "save it as .xlsx, .ods or CSV.",
                    file=path.name,
                )


@contextmanager
def _explained(path: Path, calamine: Any) -> Iterator[None]:
    damage = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError)
    try:
        yield
    except InputError:
        raise
    except calamine.PasswordError:
        raise InputError(
            "{file} is protected by a password. Save a copy without one.", file=path.name
        ) from None
    except BaseException as error:
        is_panic = type(error).__name__ == "PanicException"  # Rust's, which cannot be imported
        if not (is_panic or isinstance(error, (*damage, RuntimeError, calamine.CalamineError))):
            raise
        raise InputError(
            "{file} cannot be read as a workbook ({cause}). It is damaged, or has a password. "
            "Open it in a spreadsheet program, and save it again.",
            file=path.name,
            cause=str(error)[:100],
        ) from error


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, (int, float)):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):  # as Excel holds 45:30:10
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:02g}"
    return str(value)


def _show_signs(grid: list[list[str]], signs: dict[Cell, str]) -> None:
    for (row, column), sign in signs.items():
        if row < len(grid) and column < len(grid[row]) and isinstance(grid[row][column], Stored):
            grid[row][column] = Stored(sign + grid[row][column])


def _fill_down(grid: list[list[str]], merges: Sequence[Merge]) -> None:
    """A well's name that is merged over its rows belongs to each of them.

    Across columns nothing is filled: a title would pass for a header, and a note for results.
    """
    for (top, left), (bottom, _) in merges:
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = grid[top][left]
