"""The coordinates in a table's columns, however they are written."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.messages import note, warn
from ...arguments.roles import plain_words
from ..spellings import Kind
from .angles import Angle, hemisphere_of, parse_angle, parse_wkt, split_pair
from .coordinates import Pair
from .table import Table

_SUBDIVISIONS = {"deg": ("min", "sec"), "degrees": ("minutes", "seconds"), "d": ("m", "s")}
_SUBDIVISIONS |= {"grad": ("min", "sek"), "grados": ("minutos", "segundos")}
_SIDE_IN_NAME = re.compile(r"[\W_](w|s|west|south)[\W_]*$", re.IGNORECASE)


@dataclass(frozen=True)
class Positions:
    coordinates: np.ndarray  # (n, 2) or (n, 3), NaN where a row has none
    in_degrees: bool  # by the columns' names or by the way that they are written
    srid: int | None = None


def read_positions(table: Table, pair: Pair) -> Positions:
    if pair.x == pair.y:
        return _from_one_column(table, pair)
    (x, x_sides, x_marked), (y, y_sides, y_marked) = (
        _axis(table, column, pair) for column in (pair.x, pair.y)
    )
    points = _signed(np.column_stack([x, y]), np.column_stack([x_sides, y_sides]), table, pair)
    return Positions(points, pair.in_degrees or (x_marked and y_marked))


def _axis(table: Table, column: int, pair: Pair) -> tuple[np.ndarray, np.ndarray, bool]:
    """The values without their hemispheres, those, and whether the cells show degrees."""
    read, cells = table.numbers(column), table.columns[column]
    # A letter beside a large number is no hemisphere: 5600000 N.
    usable = [w.kind == Kind.VALUE and w.flags in ("", "E", "N", "S") for w in read.wordings]
    values = np.where(np.array(usable)[read.wording_of_row], read.values, np.nan)
    sides, marked = np.full(len(values), ""), 0
    for row in np.flatnonzero(read.are_worded).tolist():
        angle = parse_angle(cells[row], packed=pair.in_degrees)
        if angle is not None:
            values[row], sides[row] = angle.degrees, angle.hemisphere
            marked += angle.is_marked or (bool(angle.hemisphere) and angle.degrees % 1 != 0)
    if marked:
        note(
            "“{name}”: {count} coordinates such as {example} are read as degrees.",
            name=table.names[column],
            count=marked,
            example=cells[(read.are_worded & np.isfinite(values)).argmax()],
        )
    last = column
    for place, part in enumerate(_subdivisions(table.names, column), start=1):
        values = values + np.copysign(table.numbers(part).values / 60**place, values)
        note("“{part}” is added to “{name}”.", part=table.names[part], name=table.names[column])
        last = max(last, part)
    if (pair.in_degrees or marked) and not (sides != "").any():
        sides = _sides_elsewhere(table, column, last + 1, column == pair.x, values)
    return values, sides, 2 * marked > np.isfinite(values).sum() or last != column


def _subdivisions(names: Sequence[str], column: int) -> list[int]:
    """The columns of minutes and seconds that go with one such as lat_deg."""
    words = [plain_words(name).split() for name in names]
    for whole, parts in _SUBDIVISIONS.items():
        if whole in words[column]:
            wanted = [[part if w == whole else w for w in words[column]] for part in parts]
            return [words.index(name) for name in wanted if name in words and wanted[0] in words]
    return []


def _sides_elsewhere(
    table: Table, column: int, following: int, is_x: bool, values: np.ndarray
) -> np.ndarray:
    """Hemispheres from the next column, or from a name such as "Longitude (W)"."""
    name, allowed = table.names[column], ("E", "W", "O") if is_x else ("N", "S")
    if following < len(table.names):
        letters = {cell: hemisphere_of(cell) for cell in set(table.columns[following][:1000])}
        if any(letters.values()) and all(s in allowed for cell, s in letters.items() if cell):
            note(
                "The hemisphere of “{name}” is read from “{other}”.",
                name=name,
                other=table.names[following],
            )
            return np.array([hemisphere_of(cell) for cell in table.columns[following]], "U1")
    named = _SIDE_IN_NAME.search(f"{name} {table.units.get(column, '')}")
    if named and hemisphere_of(named[1]) in allowed and not (values < 0).any():
        warn("“{name}” is named as west or south, so its values are made negative.", name=name)
        return np.full(len(values), hemisphere_of(named[1]))
    return np.full(len(values), "")


def _signed(points: np.ndarray, sides: np.ndarray, table: Table, pair: Pair) -> np.ndarray:
    """The letters overrule the columns, where a latitude stands in the longitude's place."""
    swapped = np.isin(sides[:, 0], ("N", "S")) & ~np.isin(sides[:, 1], ("N", "S"))
    if swapped.any():
        points[swapped], sides[swapped] = points[swapped, ::-1], sides[swapped, ::-1]
        note("{count} rows give the latitude first, as their letters show.", count=swapped.sum())
    negative = ["S", "W"]
    if (sides == "O").any():
        is_german = re.search("l(a|ae|e)ng", plain_words(table.names[pair.x]))
        if (sides == "W").any() or (is_german and not (sides == "E").any()):
            note("The letter O is read as east.")
        else:
            warn("The letter O is read as west. If it means east, replace it by E.")
            negative.append("O")
    points[np.isin(sides[:, 0], ("N", "S")) | np.isin(sides[:, 1], ("E", "W", "O"))] = np.nan
    return np.where(np.isin(sides, negative), -np.abs(points), points)


def _from_one_column(table: Table, pair: Pair) -> Positions:
    cells = table.columns[pair.x].tolist()
    shapes = [parse_wkt(cell) for cell in cells]
    if any(shapes):
        points = np.array([shape[0] if shape else (math.nan,) * 3 for shape in shapes])
        srids = {shape[1] for shape in shapes if shape}
        has_z = np.isfinite(points[np.isfinite(points[:, 0]), 2]).all()
        return Positions(points[:, : 2 + has_z], False, srids.pop() if len(srids) == 1 else None)
    nothing = Angle(math.nan, "", False)
    angles = [[parse_angle(half) or nothing for half in split_pair(c) or ("", "")] for c in cells]
    points = np.array([[angle.degrees for angle in row] for row in angles])
    sides = np.array([[angle.hemisphere for angle in row] for row in angles], "U1")
    order = re.findall("lat|lo?n", table.names[pair.x].lower())
    if not (sides != "").any() and order[:1] not in (["lon"], ["ln"]):
        points = points[:, ::-1].copy()
        if len(order) < 2 and np.isfinite(points).any():
            warn("“{name}” is read as latitude, then longitude.", name=table.names[pair.x])
    return Positions(_signed(points, sides, table, pair), True)
