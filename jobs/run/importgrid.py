"""A raster from one variable of a gridded Geo-EAS file."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ...core.grid import Grid
from ...core.messages import InputError, note, progress, stage, warn
from ..inputs import Site, parse_crs
from ..inputs.levels import MAX_BANDS
from ..inputs.tables import geoeas
from ..inputs.tables.cells import Row, column_numbers, shown_marks
from ..inputs.tables.coordinates import find_column
from ..inputs.tables.gslib_grids import (
    definition_in,
    definition_text,
    north_up,
    parse_definition,
    square_grid,
)
from ..inputs.tables.text import read_lines
from ..outputs import Layer, Outputs, job, realization_layer

_CHUNK_RECORDS = 100_000
_TRIMMED = 1e20  # GSLIB's usual trimming limits lie beyond this


@job
def run(
    outputs: Outputs,
    input: str,
    field: str | None,
    grid: str | None,
    crs: str | None,
    missing_value: float | None,
) -> None:
    path = Path(input)
    # The number of realizations shows only at the file's end, so the values wait on disk.
    with tempfile.TemporaryFile() as store:
        with stage(0, 0.9):
            header, records = _open(path)
            cells = parse_definition(grid) if grid else definition_in(header)
            column = find_column(field, header.names, path.name) if field else 0
            name = header.names[column]
            total = _store(records, column, name, missing_value, store, path.name)
        cells = cells or square_grid(total, path.name)
        count = _realization_count(total, cells, path.name)
        note(
            "Read “{name}” as {count} × {cells:,} cells on the grid {grid}.",
            name=name,
            count=count,
            cells=cells.size,
            grid=definition_text(cells),
        )
        if len(header.names) > 1 and not field:
            note("FIELD chooses among the variables: {names}.", names=", ".join(header.names))
        outputs.check_room(cells, count)
        layer = realization_layer(name, count) if count > 1 else Layer(name, facts={"field": name})
        store.seek(0)
        with stage(0.9, 1), outputs.raster("OUTPUT", Site(cells, parse_crs(crs)), layer) as raster:
            for item in range(count):
                values = np.frombuffer(store.read(4 * cells.size), np.float32)
                raster.write_items(item, north_up(values, cells))
                progress((item + 1) / count)


def _open(path: Path) -> tuple[geoeas.Header, Iterator[Row]]:
    lines = read_lines(path)
    head = list(itertools.islice(lines, geoeas.HEAD_LINES))
    header = geoeas.find_header(head, path.name)
    if header is None:
        raise InputError(
            "{file} is not a Geo-EAS file. That has a title line, the number of variables, one "
            "line for each variable's name, and then the values.",
            file=path.name,
        )
    return header, geoeas.records(itertools.chain(head, lines), header, path.name)


def _store(
    records: Iterator[Row], column: int, name: str, code: float | None, store: IO[bytes], file: str
) -> int:
    """Write one column as float32, with NaN for no data, and return its length."""
    total = missing = 0
    mark, lowest = None, np.inf
    while chunk := list(itertools.islice(records, _CHUNK_RECORDS)):
        texts = [cells[column] for _, cells in chunk]
        if total == 0 and shown_marks(texts) == {","}:
            mark = ","
        read = column_numbers(texts, name, mark)
        if (odd := read.are_worded).any():
            raise InputError(
                "Line {line} of {file} has “{text}” where a number belongs. Correct it.",
                line=chunk[odd.argmax()][0],
                file=file,
                text=texts[odd.argmax()][:40],
            )
        known = (np.abs(read.values) < _TRIMMED) & (read.values != code)
        store.write(np.where(known, read.values, np.nan).astype(np.float32).tobytes())
        total += len(chunk)
        missing += int((~known).sum())
        lowest = min(lowest, read.values[known].min(initial=np.inf))
    if total == missing:
        raise InputError("{file} holds no value of “{name}”.", file=file, name=name)
    if missing:
        note("{count:,} missing values become no-data.", count=missing)
    if lowest in (-99, -999, -9999, -99999):
        warn(
            "The lowest value is {code:g}. If that means “no value”, give it as the code for "
            "missing values (MISSING_VALUE).",
            code=lowest,
        )
    return total


def _realization_count(records: int, grid: Grid, file: str) -> int:
    count, rest = divmod(records, grid.size)
    if rest:
        raise InputError(
            "{file} has {records:,} records, which is not a multiple of the grid's {cells:,} "
            "cells. The file is cut short, or the grid definition (GRID) is not its own.",
            file=file,
            records=records,
            cells=grid.size,
        )
    if count * (grid.levels or 1) > MAX_BANDS:
        raise InputError(
            "On this grid {file} would make {bands:,} bands, and the limit is {limit:,}. Check the "
            "grid definition (GRID).",
            file=file,
            bands=count * (grid.levels or 1),
            limit=MAX_BANDS,
        )
    return count
