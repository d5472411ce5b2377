"""CSV and its relatives: finds the separator and the header, then splits the rows."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ....core.messages import InputError, warn
from .cells import Row, kinds
from .header import SAMPLE_ROWS, Header, find_header

_EXCEL_HINT = re.compile(r'"?sep=([^"\w])"?\s*', re.IGNORECASE)
BLANKS = " "  # as a separator: any run of them


@dataclass(frozen=True)
class Layout:
    separator: str
    header: Header


def find_layout(head: Sequence[str], file: str) -> Layout:
    """The separator and header that make the most sense of a file's first lines."""
    sample = head[:SAMPLE_ROWS]
    hint = _EXCEL_HINT.fullmatch(sample[0]) if sample else None
    separators = [hint[1]] if hint else ["\t", ";", "|", ",", BLANKS]
    layouts = [layout for mark in separators if (layout := _layout(sample, mark)) is not None]
    if not layouts:
        raise InputError(
            "No table of numbers was found in {file}. It needs a row of column names, such as "
            "x, y and zinc, and below it one row per sample or per result.",
            file=file,
        )

    def rank(layout: Layout) -> tuple[bool, bool, bool, int]:
        header = layout.header
        named = header.line is not None
        return named, named and layout.separator != BLANKS, header.is_recognised, header.digits

    return max(layouts, key=rank)


def rows(lines: Iterable[str], layout: Layout, file: str) -> Iterator[Row]:
    """The rows below the header, each with as many cells as there are names."""
    count, short = len(layout.header.names), []
    for number, cells in _split(lines, layout.separator, file):
        if number < layout.header.first_line:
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
    rows = list(_split(sample, separator, None))
    header = find_header(rows)
    if header is None:
        return None
    width = len(rows[-1][1])
    if separator == BLANKS and not header.names[0] and header.line and len(header.names) > width:
        header = replace(header, names=header.names[1:])  # after a comment's #
    return Layout(separator, header)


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
