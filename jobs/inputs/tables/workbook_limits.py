"""What must be known of a workbook before its reader sees it, which holds every cell in memory.

Two distant cells are enough to make a sheet of billions, so the file's size does not tell.
"""

from __future__ import annotations

import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from pathlib import Path
from xml.parsers import expat

from ....core.messages import InputError, progress

MAX_UNPACKED_BYTES = 400_000_000
MAX_CELLS = 10_000_000

Cell = tuple[int, int]  # row and column, from 0
Merge = tuple[Cell, Cell]

_BLOCK = 2**20
_EDGE = 4000  # bytes at each end of a block, which a first, quick pass looks at
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b([^>]*?)\br="([A-Z]{1,3})(\d{1,9})"([^>]*)(?<!/)>')
_NO_STORED_VALUE = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_XLS_DIMENSIONS = re.compile(
    rb"\x00\x02\x0e\x00(..\x00\x00..[\x00\x01]\x00.\x00.[\x00\x01])\0\0", re.S
)
_SHOWN_SIGN = re.compile(r'(?:\[\$[^\]]*\])?(?:"\s*|\\)?([<>])[ "\\]*[#0G]')


@dataclass
class Findings:
    """What the reader would not tell. The keys are the sheets' names."""

    merges: dict[str, list[Merge]] = field(default_factory=lambda: defaultdict(list))
    signs: dict[str, dict[Cell, str]] = field(default_factory=lambda: defaultdict(dict))
    formulas_without_values: int = 0
    has_unread_signs: bool = False  # a number format that shows 0.5 as <0.5


def examine(path: Path) -> Findings:
    """Refuse a workbook beyond the limits."""
    _check_size(path, path.stat().st_size)
    if not zipfile.is_zipfile(path):
        return _examine_xls(path)
    with zipfile.ZipFile(path) as archive:
        _check_size(path, sum(member.file_size for member in archive.infolist()))
        is_ods = "content.xml" in archive.namelist()
        return _Ods(path).examine(archive) if is_ods else _examine_xlsx(path, archive)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            "{file} unpacks to {size:,} MB, and the limit for a workbook is {limit} MB. Save the "
            "sheet with the samples as CSV.",
            file=path.name,
            size=-(-size // 10**6),
            limit=MAX_UNPACKED_BYTES // 10**6,
        )


def _check_cells(path: Path, earlier: int, rows: int, columns: int) -> int:
    if earlier + rows * columns > MAX_CELLS:
        raise InputError(
            "A sheet of {file} reaches to row {rows:,} and column {columns:,}, and the limit for "
            "a workbook is {limit:,} cells. Delete what lies far from the table, or save the "
            "sheet with the samples as CSV.",
            file=path.name,
            rows=rows,
            columns=columns,
            limit=MAX_CELLS,
        )
    return earlier + rows * columns


def _examine_xls(path: Path) -> Findings:
    content, cells = path.read_bytes(), 0
    for record in _XLS_DIMENSIONS.findall(content):
        _, rows, _, columns = struct.unpack("<IIHH", record)
        cells = _check_cells(path, cells, rows, columns)
    signs = re.search(rb'(?s)\x1e\x04.\x00..[^\0]\x00[\0\1]["\\]\0?[<>]', content)
    return Findings(has_unread_signs=signs is not None)


def _examine_xlsx(path: Path, archive: zipfile.ZipFile) -> Findings:
    findings, cells, signs = Findings(), 0, _signs_of_styles(archive)
    members = _sheet_members(archive)
    for member in members.values():
        size = 1, 1
        for block in _blocks(archive, member):
            size = _grown(size, _FILLED_CELL.findall(block[:_EDGE] + b"/>" + block[-_EDGE:]))
            _check_cells(path, 0, *size)
    for name, member in members.items():
        size = 1, 1
        for block in _blocks(archive, member):
            size = _grown(size, found := _FILLED_CELL.findall(block))
            _check_cells(path, cells, *size)
            findings.formulas_without_values += sum(
                b't="str"' not in block[block.rfind(b"<c ", 0, match.start()) : match.start()]
                for match in _NO_STORED_VALUE.finditer(block)
            )
            for before, column, row, after in found if signs else ():
                style = re.search(rb'\bs="(\d+)"', before + after)
                if style and int(style[1]) in signs:
                    place = int(row) - 1, _column_number(column) - 1
                    findings.signs[name][place] = signs[int(style[1])]
        cells += size[0] * size[1]
    return findings


def _grown(size: tuple[int, int], cells: list[tuple[bytes, ...]]) -> tuple[int, int]:
    """The size that a sheet declares would count cells that are merely coloured."""
    rows = max([size[0], *map(int, {cell[2] for cell in cells})])
    return rows, max([size[1], *map(_column_number, {cell[1] for cell in cells})])


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Pieces of a sheet that end with a row."""
    with archive.open(member) as file:
        rest = b""
        while block := file.read(_BLOCK):
            whole, end, rest = (rest[-_BLOCK:] + block).rpartition(b"row>")
            progress(0)  # lets Cancel in
            yield whole + end


def _elements(archive: zipfile.ZipFile, name: str) -> list[tuple[str, dict[str, str]]]:
    """The tags of a small part, with their attributes, all without their prefixes."""
    text = archive.read(name).decode("utf-8", "replace") if name in archive.namelist() else ""
    return [
        (tag, {key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', rest)})
        for tag, rest in re.findall(r'<(?:\w+:)?(\w+)((?:\s+[\w:]+="[^"]*")*)', text)
    ]


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "") for _, link in links}
    members = {member.filename.lower(): member for member in archive.infolist()}
    found = {}
    for tag, sheet in _elements(archive, "xl/workbook.xml"):
        if tag == "sheet":
            target = re.sub("^/?(xl/)?", "xl/", targets[sheet["id"]].lower())
            found[sheet["name"]] = members[target]
    return found


def _signs_of_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    """The styles that show a number as a limit."""
    elements = _elements(archive, "xl/styles.xml")
    signs = {
        one.get("numFmtId"): sign[1]
        for tag, one in elements
        if tag == "numFmt" and (sign := _SHOWN_SIGN.match(one.get("formatCode", "")))
    }
    start = next((i for i, (tag, _) in enumerate(elements) if tag == "cellXfs"), len(elements))
    styles = [one.get("numFmtId", "0") for tag, one in elements[start:] if tag == "xf"]
    return {index: signs[code] for index, code in enumerate(styles) if code in signs}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


class _Ods:
    """Follows the rows and cells, which this format repeats by a count."""

    def __init__(self, path: Path) -> None:
        self._path, self._findings = path, Findings()
        self._sheet, self._number = "", (0, 0)
        self._earlier = self._rows = self._columns = 0
        self._row = self._next_row = self._column = 0
        self._parser = expat.ParserCreate()

    def examine(self, archive: zipfile.ZipFile) -> Findings:
        self._parser.StartElementHandler = self._start
        with archive.open("content.xml") as file:
            while block := file.read(_BLOCK):
                self._parser.Parse(block)
                progress(0)
        return self._findings

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif tag == "table:table-row":
            self._row, self._column = self._next_row, 0
            self._next_row += int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._earlier += self._rows * self._columns
            self._rows = self._columns = self._next_row = 0

    def _cell(self, attributes: dict[str, str]) -> None:
        first = self._row, self._column
        self._column += int(attributes.get("table:number-columns-repeated", 1))
        kind = attributes.get("office:value-type")
        self._parser.CharacterDataHandler = self._shown if kind == "float" else None
        if kind is None:
            return
        self._number = first
        self._rows, self._columns = self._next_row, max(self._columns, self._column)
        _check_cells(self._path, self._earlier, self._rows, self._columns)
        down = int(attributes.get("table:number-rows-spanned", 1))
        across = int(attributes.get("table:number-columns-spanned", 1))
        if down * across > 1:
            last = first[0] + down - 1, first[1] + across - 1
            self._findings.merges[self._sheet].append((first, last))

    def _shown(self, text: str) -> None:
        if text.strip():
            self._parser.CharacterDataHandler = None
        if text[:1] in ("<", ">"):
            for row in range(self._number[0], self._next_row):
                for column in range(self._number[1], self._column):
                    self._findings.signs[self._sheet][row, column] = text[0]
