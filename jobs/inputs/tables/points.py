"""A table's rows as points."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....core.messages import InputError, note, warn
from ...arguments.roles import is_identifier
from ..strays import are_angles, find_strays
from .angles import is_position, parse_wkt, split_pair
from .coordinates import Pair, coordinate_pairs, find_column
from .positions import Positions, read_positions
from .table import Fields, Table

_QUOTED_LINES = 5
_SUMMARY_LABEL = re.compile(
    r"((grand |sub)?totals?|sum|mean|average|median|(min|max)(imum)?|st\.? ?dev)[.:]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class PointTable:
    coordinates: np.ndarray  # (n, 2), or (n, 3) from WKT with heights
    columns: Fields
    in_degrees: bool  # by the names of the coordinate columns, or by their spelling
    srid: int | None
    rows: np.ndarray  # of the table
    stray: np.ndarray


def points_of(
    table: Table,
    x_field: str | None = None,
    y_field: str | None = None,
    missing: float | None = None,
    geographic: bool = False,
) -> PointTable:
    """The rows that have coordinates. A `geographic` CRS favours longitude and latitude."""
    pair = _choose_pair(table, x_field, y_field, geographic)
    if pair.x == pair.y:
        note("The coordinates are read from “{column}”.", column=table.names[pair.x])
    else:
        x, y = table.names[pair.x], table.names[pair.y]
        note("x is read from “{x}” and y from “{y}”.", x=x, y=y)
    positions = read_positions(table, pair)
    coordinates = positions.coordinates
    placed = (np.isfinite(coordinates) & (coordinates != missing)).all(axis=1)
    if 2 * placed.sum() < len(placed):
        row = placed.argmin()
        raise InputError(
            "Most rows of {file} have no usable coordinates: line {line} has “{x}” and “{y}”. "
            "They must be numbers, degrees and minutes, or WKT points. Check X_FIELD and Y_FIELD.",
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
    rows = np.flatnonzero(placed)
    stray = _name_strays(table, pair, positions, rows, geographic)
    columns = table.fields(rows, missing, unitless=(pair.x, pair.y))
    return PointTable(coordinates[rows], columns, positions.in_degrees, positions.srid, rows, stray)


def pairs_in(table: Table) -> list[Pair]:
    """The columns that hold coordinates, the likeliest first."""

    def filled(column: int) -> list[str]:
        return [cell for cell in table.columns[column][:50] if cell]

    def holds_places(pair: Pair) -> bool:
        cells = filled(pair.x)
        return 2 * sum(map(is_position, cells)) > len(cells) or (
            pair.x != pair.y and any(cell.lstrip("+-")[:1].isdigit() for cell in cells)
        )

    named = coordinate_pairs(table.names)
    shapes = [Pair(i, i) for i in range(len(table.names)) if any(map(parse_wkt, filled(i)[:3]))]
    return [pair for pair in dict.fromkeys(named + shapes) if holds_places(pair)]


def _name_strays(
    table: Table, pair: Pair, positions: Positions, rows: np.ndarray, geographic: bool
) -> np.ndarray:
    points = positions.coordinates[rows]
    in_degrees = (geographic or positions.in_degrees) and are_angles(points)
    names = [column for column, name in enumerate(table.names) if is_identifier(name)][:1]
    stray = np.zeros(len(rows), bool)
    for count, found in enumerate(find_strays(points, in_degrees)):
        stray[found.rows] = True
        row = rows[found.rows[0]]
        if count < _QUOTED_LINES:
            shown = dict.fromkeys([*names, pair.x, pair.y])
            warn(
                "Line {line} of {file} ({cells}) lies very far from the others: {cause}. It is "
                "imported, but the algorithms leave it out until it is corrected.",
                line=table.lines[row],
                file=table.file,
                cells=", ".join(table.columns[column][row][:60] for column in shown),
                cause=found.cause,
            )
    return stray


def _summary_rows(table: Table, coordinates: np.ndarray, placed: np.ndarray) -> list[int]:
    """A spreadsheet's closing totals, known by their label or by adding up."""
    found = []
    for row in np.flatnonzero(placed)[2:][-6:]:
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
    pairs = pairs_in(table) or coordinate_pairs(table.names)
    pairs = [p for p in pairs if x in (None, p.x) and y in (None, p.y)]
    if x is not None and y in (None, x) and not any(p.x != p.y for p in pairs):
        cells = table.columns[x][:50]
        if any(parse_wkt(cell) or split_pair(cell) for cell in cells):
            return Pair(x, x)
    if x is not None and y is not None:
        if x == y:
            raise InputError("X_FIELD and Y_FIELD are the same column. Choose two columns.")
        return pairs[0] if pairs else Pair(x, y)
    if geographic:
        pairs.sort(key=lambda pair: not pair.in_degrees)
    if len(pairs) > 1 and pairs[1].x == pairs[1].y:
        warn(
            "“{column}” also looks like coordinates. To use it, give it as X_FIELD.",
            column=table.names[pairs[1].x],
        )
    elif len(pairs) > 1:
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
            "Y_FIELD, or give LOCATIONS if they are in another file. Its columns are: {columns}.",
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
