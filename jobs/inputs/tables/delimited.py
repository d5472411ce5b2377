"""CSV and its relatives: finds the separator and the header, then splits the rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....core.messages import InputError, warn
from .cells import Row, kinds
from .coordinates import coordinate_pairs

_SAMPLE_LINES = 120
_EXCEL_HINT = re.compile(r'"?sep=([^"\w])"?\s*', re.IGNORECASE)
BLANKS = " "  # as a separator: any run of them


@dataclass(frozen=True)
class Layout:
    separator: str
    names: list[str]  # empty strings where the file has no header
    header_line: int | None
    first_line: int  # of the rows
    digits: int  # in the sample's numbers: a wrong separator cuts some of them off


def find_layout(head: Sequence[str], file: str) -> Layout:
    """The separator and header that make the most sense of a file's first lines."""
    sample = head[:_SAMPLE_LINES]
    hint = _EXCEL_HINT.fullmatch(sample[0]) if sample else None
    separators = [hint[1]] if hint else ["\t", ";", "|", ",", BLANKS]
    layouts = [layout for mark in separators if (layout := _layout(sample, mark)) is not None]
    if not layouts:
        raise InputError(
            "No table with two columns of numbers was found in {file}. It needs one row per "
            "point, with x and y as plain numbers.",
            file=file,
        )

    def rank(layout: Layout) -> tuple[bool, bool, int]:
        named = layout.header_line is not None
        return named, named and layout.separator != BLANKS, layout.digits

    return max(layouts, key=rank)


def rows(lines: Iterable[str], layout: Layout, file: str) -> Iterator[Row]:
    """The rows below the header, each with as many cells as there are names."""
    count, short = len(layout.names), []
    for number, cells in _split(lines, layout.separator, file):
        if number < layout.first_line:
            continue
        if len(cells) != count:
            # Between blanks, nothing shows which of a short row's values is the missing one.
            misplaced = any(cells[count:]) or (layout.separator == BLANKS and len(cells) < count)
            is_data = (misplaced or len(cells) < count) and kinds(cells).count("number") >= 2
            if misplaced and is_data:
                raise InputError(
                    "Line {line} of {file} has {found} values where the table has {count} "
                    "columns. Put quotes around values that hold the separator, and give every "
                    "column a name and every row all its values.",
                    line=number,
                    file=file,
                    found=len(cells),
                    count=count,
                )
            if is_data:
                short.append(number)
            cells = (cells + [""] * count)[:count]
        yield number, cells
    if short:
        warn(
            "{count} rows of {file} end early, the first on line {line}. Their last columns are "
            "left empty. Check that the file is not cut short.",
            count=len(short),
            file=file,
            line=short[0],
        )


def _layout(sample: Sequence[str], separator: str) -> Layout | None:
    if separator != BLANKS and not any(separator in line for line in sample):
        return None
    table = [(line, cells, kinds(cells)) for line, cells in _split(sample, separator, None)]
    numeric = [row for row in table if row[2].count("number") >= 2]
    if not numeric:
        return None
    width = _median([len(cells) for _, cells, _ in numeric])
    columns = [
        column
        for column in range(width)
        if 2 * sum(row[2][column : column + 1] == ["number"] for row in numeric) > len(numeric)
    ]

    def among_numbers(kind: str, row_kinds: list[str]) -> int:
        return sum(row_kinds[column] == kind for column in columns if column < len(row_kinds))

    def is_header(cells: list[str], row_kinds: list[str]) -> bool:
        return among_numbers("text", row_kinds) >= 2 or bool(coordinate_pairs(cells))

    data = (
        row for row in numeric if among_numbers("number", row[2]) >= 2 and not is_header(*row[1:])
    )
    first = next(data, None)
    if first is None:
        return None
    digits = sum(
        sum(map(str.isdigit, cell))
        for _, cells, row_kinds in numeric
        for cell, kind in zip(cells, row_kinds)
        if kind == "number" and not cell.endswith(",")
    )
    above = [row[:2] for row in table if row[0] < first[0] and is_header(*row[1:])]
    if not above:
        return Layout(separator, [""] * width, None, first[0], digits)
    # Titles come before the names and units after them, and both tend to fill fewer cells.
    line, names = max(
        above,
        key=lambda row: (
            bool(coordinate_pairs(row[1])),
            -abs(sum(map(bool, row[1])) - width),
            not row[1][0].startswith("#"),
        ),
    )
    names = [names[0].lstrip("#"), *names[1:]]
    if separator == BLANKS and not names[0] and len(names) > width:
        del names[0]
    return Layout(separator, names, line, line + 1, digits)


def _median(counts: list[int]) -> int:
    return sorted(counts)[len(counts) // 2]


def _split(lines: Iterable[str], separator: str, file: str | None) -> Iterator[Row]:
    """The rows that hold anything. Broken quoting is an error of `file`, if that is given."""
    record: list[str] = []

    def recorded() -> Iterator[str]:
        for line in lines:
            record.append((line.replace("\t", " ").strip() if separator == BLANKS else line) + "\n")
            yield record[-1]

    reader = csv.reader(recorded(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if file is not None and (len(record) > 1 or "".join(cells[-1:]).endswith("\n")):
                # A stray quote would swallow the rows below it, so such a record must be flawless.
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
            cells = [cell.strip() for cell in cells]
            if any(cells):
                yield number, cells
            number += len(record)
            record.clear()
    except csv.Error as error:
        if file is not None:
            raise InputError(
                "Line {line} of {file} opens a quote that is never properly closed, or holds an "
                "endless cell. Correct that line.",
                line=number,
                file=file,
            ) from error
