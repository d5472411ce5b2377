"""From a file to points: chooses the sheets, spreads the analytes and joins the coordinates."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ....core.messages import InputError, note, stage, warn
from ...arguments import SentLayer
from ..readings import texts_of
from .cells import distinct_names
from .coordinates import find_column
from .joining import find_link, joined, no_link, turned
from .points import PointTable, pairs_in, points_of
from .sheets import SheetTable, Workbook, count_results
from .spreading import find_long, spread
from .table import Table, read_table
from .workbooks import is_workbook

_DECIMAL_MARKS = {"automatic": None, "point": ".", "comma": ","}


@dataclass(frozen=True)
class Reading:
    """The user's choices, named as the parameters of Import points. None is needed."""

    sheet: str | None = None
    x_field: str | None = None
    y_field: str | None = None
    analyte_field: str | None = None
    result_field: str | None = None
    spread: str = "automatic"
    locations: str | None = None  # a file, or the name of a sheet
    located: SentLayer | None = None  # LOCATIONS, where that is a file that QGIS has read
    id_field: str | None = None
    missing_value: float | None = None
    encoding: str | None = None
    decimal_mark: str = "automatic"

    @property
    def mark(self) -> str | None:
        return _DECIMAL_MARKS[self.decimal_mark]


@contextmanager
def _uncollected() -> Iterator[None]:
    """Millions of cells, none of them garbage, would be searched for it again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_uncollected()
def import_points(path: Path, choices: Reading, geographic: bool = False) -> PointTable:
    """A `geographic` CRS favours longitude and latitude."""
    with stage(0, 0.6):
        results, locations = _tables(path, choices)
    located = (choices.x_field, choices.y_field, choices.missing_value, geographic)
    if locations is None:
        if choices.id_field:
            warn("ID_FIELD plays no part, because no coordinates are joined.")
        # Scripts that were written for a text file rely on its rows.
        by_itself = is_workbook(path) or choices.spread == "always"
        wide = _widened(results, choices, _coordinate_columns(results, choices), by_itself)
        return points_of(wide, *_by_name(results, choices), *located[2:])
    link = find_link(results, locations, choices.id_field)
    if link is None and (upright := turned(results, locations)) is not None:
        note("{file} has one column per sample.", file=results.file)
        results = upright
        choices = replace(choices, analyte_field="analyte", result_field="result")
        link = find_link(results, locations, "sample")
    if link is None:
        raise no_link(results, locations)
    wide = _widened(results, choices, [link.results], by_itself=True)
    link = replace(link, results=find_column(results.names[link.results], wide.names, wide.file))
    return joined(wide, locations, points_of(locations, *located), link, choices.missing_value)


def _by_name(table: Table, choices: Reading) -> tuple[str | None, str | None]:
    """Spreading moves the columns, so their numbers would no longer hold."""
    x, y = (
        given and table.names[find_column(given, table.names, table.file)]
        for given in (choices.x_field, choices.y_field)
    )
    return x, y


def _coordinate_columns(table: Table, choices: Reading) -> list[int]:
    given = [table.names.index(name) for name in _by_name(table, choices) if name]
    return given + [column for pair in pairs_in(table) for column in (pair.x, pair.y)]


def _widened(table: Table, choices: Reading, places: list[int], by_itself: bool) -> Table:
    long = find_long(table, choices.analyte_field, choices.result_field)
    is_asked = choices.analyte_field or choices.result_field
    if long is None or (choices.spread == "never" and not is_asked):
        return table
    if is_asked or by_itself:
        with stage(0.6, 0.9):
            return spread(table, long, places, choices.missing_value)
    if len(set(table.columns[long.analyte])) > 1:
        warn(
            "“{result}” holds the results of several analytes. For one column each, give "
            "“{analyte}” as ANALYTE_FIELD.",
            result=table.names[long.result],
            analyte=table.names[long.analyte],
        )
    return table


def _tables(path: Path, choices: Reading) -> tuple[Table, Table | None]:
    """The results, and the locations where those are elsewhere."""
    elsewhere = _other_file(path, choices)
    if not is_workbook(path):
        if choices.sheet:
            warn("SHEET plays no part, because {file} is not a workbook.", file=path.name)
        return read_table(path, choices.encoding, choices.mark), elsewhere
    if choices.encoding and elsewhere is None:
        warn("ENCODING plays no part, because {file} is a workbook.", file=path.name)
    book = Workbook.read(path)
    candidates = [book.sheet(choices.sheet)] if choices.sheet else book.visible
    pairings: list[tuple[SheetTable, SheetTable | None]]
    if elsewhere is not None:
        pairings = [(one, None) for one in candidates if _fits(one.table, elsewhere, choices)]
    elif choices.locations and not _is_same(path, choices.locations):
        places = book.sheet(choices.locations)
        candidates = [one for one in candidates if one is not places] or candidates
        fitting = [one for one in candidates if _fits(one.table, places.table, choices)]
        pairings = [(one, places) for one in fitting or candidates]
    else:
        pairings = _pairings(candidates, book.tables, choices)
    pairings = pairings or [(one, None) for one in candidates]
    # A sheet of places often has more numbers than its results: heights, depths, dates.
    results, source = max(pairings, key=lambda pair: (pair[1] is not None, _size(pair[0].table)))
    if others := [one.name for one, _ in pairings if one not in (results, source)]:
        warn(
            "The sheet “{sheet}” is read. To read another, give it as SHEET: {others}.",
            sheet=results.name,
            others=", ".join(others),
        )
    return results.opened(choices.mark), source.opened(choices.mark) if source else elsewhere


def _other_file(path: Path, choices: Reading) -> Table | None:
    if choices.located is not None:
        return _layer_as_table(choices.located)
    if not choices.locations or _is_same(path, choices.locations):
        return None
    other = Path(choices.locations)
    if not other.is_absolute():
        if is_workbook(path):
            return None
        raise InputError(
            "There is no file {path}. Check {parameter}.", path=str(other), parameter="LOCATIONS"
        )
    if not is_workbook(other):
        return read_table(other, choices.encoding, choices.mark)
    sheets = Workbook.read(other).visible
    return next((s for s in sheets if _is_located(s.table, choices)), sheets[0]).opened(
        choices.mark
    )


def _layer_as_table(layer: SentLayer) -> Table:
    cells = [texts_of(field.values) for field in layer.columns["names"]]
    cells += [[repr(number) for number in axis] for axis in layer.coordinates.T.tolist()]
    names = distinct_names(["x", "y", *(field.name for field in layer.columns["names"])])
    columns = [np.array(column, object) for column in cells]
    lines = np.arange(len(layer.coordinates)) + 1
    return Table(layer.layer, [*names[2:], "x", "y"], True, lines, columns, ["."] * len(names))


def _is_same(path: Path, locations: str) -> bool:
    return Path(locations).is_absolute() and path.samefile(locations)


def _pairings(
    candidates: list[SheetTable], sheets: list[SheetTable], choices: Reading
) -> list[tuple[SheetTable, SheetTable | None]]:
    """Each sheet that has coordinates, and each that can get them from another."""
    located = [one for one in sheets if _is_located(one.table, choices)]
    pairings: list[tuple[SheetTable, SheetTable | None]] = []
    for one in candidates:
        if one in located:
            pairings.append((one, None))
        elif _size(one.table):
            pairings += [(one, s) for s in located if _fits(one.table, s.table, choices)][:1]
    return pairings


def _is_located(table: Table, choices: Reading) -> bool:
    if choices.x_field and not choices.x_field.isdigit():
        return choices.x_field.casefold() in map(str.casefold, table.names)
    return bool(pairs_in(table))


def _fits(results: Table, locations: Table, choices: Reading) -> bool:
    names = [name.casefold() for name in results.names + locations.names]
    given = [choices.id_field, choices.analyte_field, choices.result_field]
    if any(name and not name.isdigit() and name.casefold() not in names for name in given):
        return False
    link = find_link(results, locations, choices.id_field)
    return link.share > 0.2 if link else turned(results, locations) is not None


def _size(table: Table) -> float:
    return count_results(table, [column for pair in pairs_in(table) for column in (pair.x, pair.y)])
