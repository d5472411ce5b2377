"""Opening a text file whose encoding nobody wrote down."""

from __future__ import annotations

import codecs
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ....core.messages import InputError, note, progress, warn

# UTF-32 comes first, because its little-endian mark begins like UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_ARCHIVE_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"SQLite format")
_INVISIBLE = "\ufeff\x1a"  # a byte-order mark, and the end-of-file character of DOS


def read_lines(path: Path, encoding: str | None = None) -> Iterator[str]:
    """The file's lines without their endings. Progress follows the position in the file."""
    encoding = encoding or _find_encoding(path)
    try:
        with open(path, "rb") as raw, io.TextIOWrapper(raw, encoding) as file:
            size = max(os.fstat(raw.fileno()).st_size, 1)
            for count, line in enumerate(file):
                if "\0" in line:
                    raise InputError(
                        "Line {line} of {file} holds a zero byte, so the file is damaged or is "
                        "not text. Save it again from its source.",
                        line=count + 1,
                        file=path.name,
                    )
                if count % 65536 == 0:
                    progress(raw.tell() / size)
                yield line.rstrip("\n").strip(_INVISIBLE)
    except LookupError as error:
        raise InputError(
            "There is no text encoding called {encoding}. Examples are UTF-8 and windows-1250.",
            encoding=encoding,
        ) from error
    except UnicodeError as error:
        raise InputError(
            "{file} is not valid {encoding} text. It is damaged, or has another encoding: name "
            "that one as the text encoding (ENCODING).",
            file=path.name,
            encoding=encoding,
        ) from error


def _find_encoding(path: Path) -> str:
    with open(path, "rb") as file:
        start = file.read(4096)
    if not start:
        raise InputError("{file} is empty.", file=path.name)
    if start.startswith(_ARCHIVE_SIGNATURES):
        raise _not_text(path)
    if re.match(rb"(?i)\W{0,9}<(\?xml|!doctype|html|table)", start):
        raise InputError(
            "{file} is a web page or XML, whatever its name says. Open it in a spreadsheet "
            "program, and save it as .xlsx.",
            file=path.name,
        )
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark))
    encoding = next(marked, None)
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    if encoding is None and (line := _first_line_outside_utf8(path)) is not None:
        warn(
            "{file} is not UTF-8, so it is read as Western European (windows-1252). If "
            "“{line}” looks wrong, give the text encoding (ENCODING).",
            file=path.name,
            line=line.decode("windows-1252", "replace").strip()[:80],
        )
        return "windows-1252"
    note("{file} is {encoding} text.", file=path.name, encoding=encoding or "UTF-8")
    return encoding or "UTF-8"


def _first_line_outside_utf8(path: Path) -> bytes | None:
    with open(path, "rb") as file:
        while block := file.read(2**20) + file.readline():
            try:
                block.decode("utf-8")
            except UnicodeDecodeError as error:
                if b"\0" in block:
                    raise _not_text(path) from None
                before = block[max(error.start - 40, 0) : error.start + 1].splitlines()[-1]
                return before[:-1] + block[error.start : error.start + 40].splitlines()[0]
    return None


def _not_text(path: Path) -> InputError:
    return InputError(
        "{file} is not a text file. Unpack it if it is an archive. "
        "QGIS opens GIS formats directly.",
        file=path.name,
    )
