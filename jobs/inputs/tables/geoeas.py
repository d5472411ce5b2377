"""GSLIB's simplified Geo-EAS format: a title, a count, that many names, then the records."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ....core.messages import InputError
from .cells import Row, kinds

HEAD_LINES = 2000  # enough to hold any header

_MOST_TITLE_LINES = 10
_COUNT_LINE = re.compile(r'\s*"?([1-9][0-9]{0,3})"?(\s.*|[,;]*)')
_PADDING = ' \t,;"'  # what a spreadsheet adds to a line with a single cell


@dataclass(frozen=True)
class Header:
    title: str
    names: list[str]
    after_count: str  # newer programs write the grid definition here
    length: int  # in lines
    separator: str | None  # None for any run of blanks


def find_header(head: Sequence[str], file: str) -> Header | None:
    """The header at the start of a file's first lines; None where it is not a Geo-EAS file."""
    filled = [(index, line) for index, line in enumerate(head) if line.strip(_PADDING)]
    miscounted = None
    for position, (index, line) in enumerate(filled[:_MOST_TITLE_LINES]):
        match = _COUNT_LINE.fullmatch(line)
        if match is None:
            continue
        count, rest = int(match[1]), filled[position + 1 :]
        found = len(list(itertools.takewhile(_is_name, (text for _, text in rest))))
        # Names such as 2019 look like data, but stand alone on their lines.
        widths = [len(_split(text, None)) for _, text in rest[found : count + 1]]
        if found == count or (0 < found < count and widths == [1] * (count - found) + [count]):
            return Header(
                title=filled[0][1].strip(_PADDING) if position else "",
                names=[text.strip(_PADDING) for _, text in rest[:count]],
                after_count=match[2],
                length=rest[count - 1][0] + 1,
                separator=_separator(rest[count][1], count) if len(rest) > count else None,
            )
        if found > 1 and position == 1 and not match[2].strip(_PADDING):
            miscounted = InputError(
                "Line {line} of {file} announces {count} variables, but {found} names follow. "
                "Correct the count or the names.",
                line=index + 1,
                file=file,
                count=count,
                found=found,
            )
    if miscounted is not None:
        raise miscounted
    return None


def records(lines: Iterable[str], header: Header, file: str) -> Iterator[Row]:
    """The records of all the file's lines. Fortran may wrap them, but then wraps all alike."""
    count = len(header.names)
    widths: list[int] = []  # of the lines of the first record
    record: list[str] = []
    part = start = 0
    for number, line in itertools.islice(enumerate(lines, start=1), header.length, None):
        if not line.strip(_PADDING):
            continue
        cells = _split(line, header.separator)
        if part == len(widths):
            widths.append(len(cells))
        if not record:
            start = number
        if len(cells) != widths[part] or len(record) + len(cells) > count:
            raise _wrong_length(file, start, len(record) or len(cells), count)
        record += cells
        part += 1
        if len(record) == count:
            yield start, record
            record, part = [], 0
    if record:
        raise _wrong_length(file, start, len(record), count)


def _is_name(line: str) -> bool:
    words = kinds(re.split(r"[\s,;]+", line.strip(_PADDING)))
    if "text" not in words:
        return line.strip(_PADDING) == "Na"  # sodium
    return words.count("number") < 2 or (words[0] == "text" and words[-1] == "text")


def _separator(line: str, count: int) -> str | None:
    def fit(separator: str | None) -> tuple[bool, int]:
        cells = _split(line, separator)
        return len(cells) == count, -kinds(cells).count("text")

    return max([mark for mark in "\t;," if mark in line.strip()] + [None], key=fit)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None and '"' not in line:
        return line.split()
    return [cell.strip().strip('"') for cell in line.split(separator)]


def _wrong_length(file: str, line: int, found: int, count: int) -> InputError:
    return InputError(
        "Line {line} of {file} has {found} values where the header names {count}. The file is "
        "cut short, a value is missing, or two numbers touch. Correct that line.",
        line=line,
        file=file,
        found=found,
        count=count,
    )
