"""A table's rows as points."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....core.messages import InputError, note, warn
from .coordinates import Pair, coordinate_pairs, find_column
from .table import Table

_QUOTED_LINES = 5
_SUMMARY_LABEL = re.compile(r"((grand |sub)?totals?|sum|mean|average):?", re.IGNORECASE)


@dataclass(frozen=True)
class PointTable:
    coordinates: np.ndarray  # (n, 2)
    columns: dict[str, np.ndarray | list]
    in_degrees: bool  # by the names of the coordinate columns


def points_of(
    table: Table,
    x_field: str | None = None,
    y_field: str | None = None,
    missing: float | None = None,
    geographic: bool = False,
) -> PointTable:
    """The rows that have coordinates. A `geographic` CRS favours longitude and latitude."""
    pair = _choose_pair(table, x_field, y_field, geographic)
    note("x is read from “{x}” and y from “{y}”.", x=table.names[pair.x], y=table.names[pair.y])
    read = [table.numbers(column) for column in (pair.x, pair.y)]
    coordinates = np.column_stack([np.where(r.bound == 0, r.values, np.nan) for r in read])
    placed = (np.isfinite(coordinates) & (coordinates != missing)).all(axis=1)
    if 2 * placed.sum() < len(placed):
        row = placed.argmin()
        raise InputError(
            "Most rows of {file} have no usable coordinates: line {line} has “{x}” and “{y}”. "
            "They must be plain numbers, such as decimal degrees. Check X_FIELD and Y_FIELD.",
            file=table.file,
            line=table.lines[row],
            x=table.columns[pair.x][row][:40],
            y=table.columns[pair.y][row][:40],
        )
    if not placed.all():
        skipped = table.lines[~placed]
        warn(
            "Rows without usable coordinates are skipped: {count}, beginning with line {lines}.",
            count=len(skipped),
            lines=", ".join(map(str, skipped[:_QUOTED_LINES])),
        )
    for row in _summary_rows(table, coordinates, placed):
        placed[row] = False
        warn("Line {line} sums up the table, so it is skipped.", line=table.lines[row])
    columns = {name: table.typed(i, placed, missing) for i, name in enumerate(table.names)}
    return PointTable(coordinates[placed], columns, pair.in_degrees)


def _summary_rows(table: Table, coordinates: np.ndarray, placed: np.ndarray) -> list[int]:
    """A spreadsheet's closing totals, known by their label or by adding up."""
    found = []
    for row in np.flatnonzero(placed)[2:][-3:]:
        sums = coordinates[:row][placed[:row]].sum(axis=0)
        spread = np.ptp(coordinates[:row][placed[:row]], axis=0)
        adds_up = np.allclose(coordinates[row], sums, 1e-9, 0) and (abs(sums) > 3 * spread).all()
        if adds_up or _SUMMARY_LABEL.fullmatch(table.columns[0][row]):
            found.append(row)
    return found


def _choose_pair(table: Table, x_field: str | None, y_field: str | None, geographic: bool) -> Pair:
    x, y = (
        find_column(name, table.names, table.file) if name else None for name in (x_field, y_field)
    )
    pairs = [p for p in coordinate_pairs(table.names) if x in (None, p.x) and y in (None, p.y)]
    if x is not None and y is not None:
        if x == y:
            raise InputError("X_FIELD and Y_FIELD are the same column. Choose two columns.")
        return pairs[0] if pairs else Pair(x, y)
    if geographic:
        pairs.sort(key=lambda pair: not pair.in_degrees)
    if len(pairs) > 1:
        warn(
            "“{x}” and “{y}” also look like coordinates. To use them, give X_FIELD and Y_FIELD.",
            x=table.names[pairs[1].x],
            y=table.names[pairs[1].y],
        )
    if pairs:
        return pairs[0]
    measured = _measured_columns(table) if (x, y) == (None, None) and not table.has_names else []
    if len(measured) < 2:
        raise InputError(
            "The coordinate columns of {file} were not recognised. Name both as X_FIELD and "
            "Y_FIELD. Its columns are: {columns}.",
            file=table.file,
            columns=", ".join(table.names),
        )
    warn(
        "The columns have no names, so the first two with measurements are taken as x and y. If "
        "that is wrong, give the columns' numbers as X_FIELD and Y_FIELD."
    )
    return Pair(measured[0], measured[1])


def _measured_columns(table: Table) -> list[int]:
    """The columns of numbers, but for a first one that only counts the rows."""
    values = [table.numbers(column, slice(100)).values for column in range(len(table.names))]
    found = [column for column, read in enumerate(values) if np.isfinite(read).mean() > 0.5]
    counts_rows = len(found) > 2 and (np.diff(values[found[0]]) == 1).all()
    return found[1:] if counts_rows else found
