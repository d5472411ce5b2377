"""Results that get their coordinates from another table, by the names of the places."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....core.messages import InputError, note, warn
from ...arguments.roles import is_identifier, plain_words, role_of
from ..spellings import split_result
from .cells import distinct_names, folded
from .coordinates import find_column
from .points import PointTable
from .table import Table

_LISTED = 30
_COMPARED = 5000  # rows


@dataclass(frozen=True)
class Link:
    """The column of names in each table."""

    results: int
    locations: int
    share: float  # of the results' names that have a location


def _loosely(name: str) -> tuple[str, ...]:
    """MW-01 is mw 1, but B1-1 is not B11."""
    return tuple(w.lstrip("0") for w in re.findall(r"[^\W\d_]+|\d+", folded(name)))


def _names(cells: Iterable[str]) -> set[tuple[str, ...]]:
    return {_loosely(cell) for cell in set(cells)} - {()}


def _holds_names(table: Table, column: int) -> bool:
    cells = table.columns[column][:20]
    is_text = any(cell and not split_result(cell)[0] and not cell[0].isdigit() for cell in cells)
    return is_identifier(table.names[column]) or (is_text and not role_of(table.names[column]))


def find_link(results: Table, locations: Table, id_field: str | None) -> Link | None:
    """The columns that share the most names. `id_field` is the name of one of them, or of both."""
    sides = []
    for table in (results, locations):
        names = [name.casefold() for name in table.names]
        given = (
            [names.index(id_field.casefold())] if id_field and id_field.casefold() in names else []
        )
        sides.append((given, [i for i in range(len(names)) if i == 0 or _holds_names(table, i)]))
    if id_field and not (sides[0][0] or sides[1][0]):
        sides[0] = [find_column(id_field, results.names, results.file)], []
    ranked = []
    known = {j: _names(locations.columns[j]) for j in sides[1][0] or sides[1][1]}
    for i in sides[0][0] or sides[0][1]:
        own = _names(results.columns[i][:_COMPARED])
        for j, theirs in known.items():
            alike = plain_words(results.names[i]) == plain_words(locations.names[j])
            # Two columns that merely count their rows would match too.
            are_names = _holds_names(results, i) and _holds_names(locations, j)
            shared = len(own & theirs)
            is_distinct = 2 * len(theirs) > np.count_nonzero(locations.columns[j])
            if shared and (id_field or (is_distinct and (alike or are_names))):
                is_worded = any(not word.isdigit() for name in own for word in name if word)
                ranked.append(((is_worded, shared, alike), Link(i, j, shared / len(own))))
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def turned(results: Table, locations: Table) -> Table | None:
    """A report with one column per sample, as one row per result; None if it is no such report."""
    columns = (i for i in range(len(locations.names)) if _holds_names(locations, i))
    known = set().union(*(_names(locations.columns[i]) for i in columns))
    heads = [*results.above, *map(list, zip(*(column[:10] for column in results.columns)))]

    def places(row: Sequence[str]) -> list[int]:
        return [i for i, c in enumerate(row) if i and not c[:1].isdigit() and _loosely(c) in known]

    names = max(heads, key=lambda row: len(places(row)))
    if len(places(names)) < 3:
        return None
    samples = [i for i in range(places(names)[0], len(names)) if names[i]]
    while samples[0] > 1 and names[samples[0] - 1][-1:].isdigit():  # with no location
        samples.insert(0, samples[0] - 1)
    roles = {role_of(row[i]): i for row in heads for i in range(samples[0])}
    sources = {"analyte": roles.get("analyte", 0)}
    sources |= {name: roles[role_of(name)] for name in ("unit", "LOD") if role_of(name) in roles}
    filled = np.column_stack([results.columns[i] != "" for i in samples]).any(axis=1)
    is_head = results.columns[samples[0]] == names[samples[0]]
    rows = np.flatnonzero(filled & ~is_head & (results.columns[sources["analyte"]] != ""))
    marks = {results.marks[i] for i in samples} - {None}
    return Table(
        results.file,
        ["sample", "sample_no", "result", *sources],
        True,
        np.tile(results.lines[rows], len(samples)),
        [
            np.repeat(np.array([names[i] for i in samples], object), len(rows)),
            np.repeat(np.array([str(n + 1) for n in range(len(samples))], object), len(rows)),
            np.concatenate([results.columns[i][rows] for i in samples]),
            *(np.tile(results.columns[i][rows], len(samples)) for i in sources.values()),
        ],
        [marks.pop() if len(marks) == 1 else None] * (3 + len(sources)),
    )


def joined(
    results: Table, locations: Table, points: PointTable, link: Link, missing: float | None
) -> PointTable:
    """One point per row of `results` that has a location. `points` are those of `locations`."""
    note(
        "The coordinates come from {locations}, where “{theirs}” matches “{ours}”.",
        locations=locations.file,
        theirs=locations.names[link.locations],
        ours=results.names[link.results],
    )
    ours, theirs = results.columns[link.results], locations.columns[link.locations][points.rows]
    point_of = _match(list(dict.fromkeys(filter(None, ours))), theirs, points, locations.file)
    chosen = np.array([point_of.get(name, -1) for name in ours])
    rows, chosen = np.flatnonzero(chosen >= 0), chosen[chosen >= 0]
    if not rows.size:
        raise no_link(results, locations)
    if len(rows) < len(ours):
        warn(
            "{count} rows of {results} have no coordinates in {locations}, and are skipped: "
            "{names}.",
            count=len(ours) - len(rows),
            results=results.file,
            locations=locations.file,
            names=_listed(f"“{name}”" for name in dict.fromkeys(ours) if name not in point_of),
        )
    used = set(theirs[chosen])
    unused = [name for name in dict.fromkeys(theirs) if name and name not in used]
    if unused:
        note("Places without results: {names}.", names=_listed(unused))
    own = results.fields(rows, missing)
    added = {
        name: column[chosen] if isinstance(column, np.ndarray) else [column[i] for i in chosen]
        for name, column in points.columns.items()
        if name != locations.names[link.locations]
    }
    return replace(
        points,
        coordinates=points.coordinates[chosen],
        columns=dict(zip(distinct_names([*own, *added]), [*own.values(), *added.values()])),
        rows=rows,
        stray=points.stray[chosen],
    )


def no_link(results: Table, locations: Table) -> InputError:
    return InputError(
        "No names in {results} match those in {locations}. Give the column that names the places "
        "as ID_FIELD, and spell them alike. The columns are: {ours}; and: {theirs}.",
        results=results.file,
        locations=locations.file,
        ours=_listed(results.names),
        theirs=_listed(locations.names),
    )


def _match(ours: list[str], theirs: np.ndarray, points: PointTable, file: str) -> dict[str, int]:
    exact, loose = defaultdict(list), defaultdict(list)
    for index, name in enumerate(theirs):
        exact[name].append(index)
        loose[_loosely(name)].append(index)
    point_of, respelled = {}, []
    for name in ours:
        found = exact.get(name) or (loose.get(_loosely(name), []) if _loosely(name) else [])
        if len(found) > 1 and np.ptp(points.coordinates[found], axis=0).any():
            raise InputError(
                "{file} gives “{name}” {count} different places. Keep one of them.",
                file=file,
                name=name,
                count=len(np.unique(points.coordinates[found], axis=0)),
            )
        if found:
            point_of[name] = found[0]
            respelled += [f"{name} = {theirs[found[0]]}"] * (name not in exact)
    if respelled:
        warn("Names that are spelled differently are matched: {names}.", names=_listed(respelled))
    return point_of


def _listed(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(every[:_LISTED]) + (f", … ({len(every)})" if len(every) > _LISTED else "")
