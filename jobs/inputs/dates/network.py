"""From a long or a wide table to the readings of stations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.messages import InputError, note, tr, warn
from ....core.samples import Samples
from ....core.spacetime.readings import Readings, check_size
from ...arguments import GridOptions, SentField, SentLayer
from ..columns import Column, read_column
from ..duplicates import Places, merge_column
from ..readings import texts_of
from ..samples import read_samples
from ..survey import Survey
from .column import read_dates
from .spellings import split_names
from .timeline import PRECISIONS, Dates

_SPARSE = 0.2  # of the stations, read on a typical date


@dataclass(frozen=True)
class TimeOptions:
    period: str = "as given"
    date_order: str = "automatic"

    @property
    def order(self) -> str | None:
        return None if self.date_order == "automatic" else self.date_order


@dataclass(frozen=True, eq=False)
class Network:
    """`stations` has one sample for each station, and `survey` one for each reading."""

    readings: Readings
    dates: Dates
    stations: Survey
    survey: Survey
    names: Sequence[str]


def read_network(layer: SentLayer, grid: GridOptions, options: TimeOptions) -> Network:
    """A cell is one row's value for one date."""
    value, written, row_of_cell = _cells(layer, options)
    dates = written.by(options.period)
    points = np.asarray(layer.coordinates, float)[:, :2]
    has_place = np.isfinite(points).all(axis=1)
    known = np.isfinite(value.values)
    _count_skipped(layer, value, dates, has_place[row_of_cell])
    cells = np.flatnonzero(known & np.isfinite(dates.starts) & has_place[row_of_cell])

    stations, station, names = _stations(layer, grid, row_of_cell[cells], value.take(cells))
    cells, station = cells[station >= 0], station[station >= 0]
    starts, date = np.unique(dates.starts[cells], return_inverse=True)
    dates = replace(dates, starts=starts)
    _check_dates(dates)
    check_size(len(stations.samples), len(starts))

    keys, reading = np.unique(date * len(stations.samples) + station, return_inverse=True)
    _account_for_repeats(layer, reading, station, written.starts[cells])
    rule = "mean" if layer.duplicates == "error" else layer.duplicates
    merged = merge_column(value.take(cells), Places(keys[:, None], reading), rule)
    date, station = np.divmod(keys, len(stations.samples))
    places, bounds = stations.samples.coordinates, (merged.lower, merged.upper)
    readings = Readings(places, dates.middles, station, date, merged.values, *bounds)
    _describe(readings, dates, value.name)

    sample_of_cell = np.full(len(row_of_cell), -1)
    sample_of_cell[cells] = reading
    stations = replace(stations, unit=value.unit)
    survey = replace(
        stations,
        samples=Samples(places[station], merged.values),
        sample_of_row=sample_of_cell,
        censored=merged.lower < merged.upper,
        lower=merged.lower,
        upper=merged.upper,
    )
    return Network(readings, dates, stations, survey, names)


def read_target_dates(layer: SentLayer, network: Network, options: TimeOptions) -> Dates | None:
    """In the network's periods. None if the points have no dates."""
    if not layer.columns.get("time_field"):
        return None
    own = network.dates
    dates = read_dates(layer.columns["time_field"][0], options.order, own)
    if dates.is_calendar and own.is_calendar:
        wanted = max(PRECISIONS.index(own.precision), PRECISIONS.index("day"))
        if PRECISIONS.index(dates.precision) <= wanted:
            return dates if own.precision == "second" else dates.by(own.precision)
    elif dates.is_calendar == own.is_calendar:
        return dates
    raise InputError(
        "The dates of “{layer}” are not of the same kind as the samples', such as {example}. "
        "Write them alike.",
        layer=layer.layer,
        example=own.labels()[0],
    )


def _cells(layer: SentLayer, options: TimeOptions) -> tuple[Column, Dates, np.ndarray]:
    value, time, flags, limits = (
        next(iter(layer.columns.get(key, ())), None)
        for key in ("field", "time_field", "qualifier_field", "limit_field")
    )
    wide, rows = layer.columns.get("fields", ()), np.arange(len(layer.coordinates))
    if not rows.size:
        raise InputError(
            "“{layer}” has no points. Check its selection and filter.", layer=layer.layer
        )
    if value and time and not wide:
        return read_column(value, layer, flags, limits), read_dates(time, options.order), rows
    if time or not wide:
        raise InputError(
            "Give FIELD and TIME_FIELD if the table has one row for each reading, or else FIELDS "
            "if it has one column for each date."
        )
    if value or flags or limits:
        warn(
            "FIELD, QUALIFIER_FIELD and LIMIT_FIELD play no part beside FIELDS. Name columns of "
            "flags and limits after their dates' columns, as in 2024_flag and 2024_LOD."
        )
    stem, rests = split_names([column.name for column in wide])
    written = SentField(tr("the columns' names"), [rest or "?" for rest in rests])
    dates = read_dates(written, options.order).take(np.repeat(range(len(wide)), len(rows)))
    return _stacked(stem or layer.layer, wide, layer), dates, np.tile(rows, len(wide))


def _stacked(name: str, columns: Sequence[SentField], layer: SentLayer) -> Column:
    """Columns of a kind are read as one, so that they share a decimal mark, a unit and limits."""
    kinds: dict[object, list[int]] = {}
    for index, column in enumerate(columns):
        is_alone = any(other.name.startswith(column.name) for other in column.companions)
        kinds.setdefault(column.name if is_alone else type(column.values), []).append(index)
    table, units = np.empty((3, len(columns), len(layer.coordinates))), set()
    for kind, indices in kinds.items():
        cells: list[Any] = [columns[index].values for index in indices]
        joined = np.hstack(cells) if kind is np.ndarray else [c for own in cells for c in own]
        whole = columns[indices[0]] if isinstance(kind, str) else SentField(name, joined)
        read = read_column(whole, layer)
        table[:, indices] = np.reshape([read.values, read.lower, read.upper], (3, len(indices), -1))
        units |= {read.unit} - {""}
    if len(units) > 1:
        raise InputError(
            "The columns are in different units: {units}. Give the UNIT to convert them to.",
            units=", ".join(sorted(units)),
        )
    values, lower, upper = table.reshape(3, -1)
    return Column(name, values, lower, upper, unit=next(iter(units), ""))


def _stations(
    layer: SentLayer, grid: GridOptions, rows: np.ndarray, value: Column
) -> tuple[Survey, np.ndarray, list[str]]:
    """The stations as samples of their means, the station of each of `rows`, and their names."""
    points = np.asarray(layer.coordinates, float)[rows, :2]
    _, first, place = np.unique(points @ [1, 1j], return_index=True, return_inverse=True)
    means = np.bincount(place, value.values) / np.bincount(place)
    texts = np.array(texts_of(layer.names.values))[rows[first]].tolist() if layer.names else None
    once = SentLayer(
        layer.layer,
        layer.crs,
        {"field": [SentField(value.name, means)]},
        points[first],
        ids=None if layer.ids is None else layer.ids[rows[first]],
        names=SentField(layer.names.name, texts) if layer.names and texts else None,
    )
    stations = read_samples(once, grid, constant=True)
    names = [""] * len(stations.samples)
    for index, station in enumerate(stations.sample_of_row.tolist()):
        if station >= 0:
            x, y = points[first[index]]
            names[station] = (texts and texts[index]) or f"{x:.7g}, {y:.7g}"
    return stations, stations.sample_of_row[place], names


def _count_skipped(layer: SentLayer, value: Column, dates: Dates, has_place: np.ndarray) -> None:
    known = np.isfinite(value.values)
    if count := int((~known).sum()):
        note("Skipped {count} rows that have no value of “{field}”.", count=count, field=value.name)
    if count := int((known & ~has_place).sum()):
        warn(
            "Skipped {count} rows of “{layer}” that have no usable coordinates.",
            count=count,
            layer=layer.layer,
        )
    if count := int((known & has_place & np.isnan(dates.starts)).sum()):
        warn("{count:,} values have no date, and are left out.", count=count)


def _check_dates(dates: Dates) -> None:
    if len(dates.starts) < 2:
        raise InputError(
            "All the readings are of one date, {date}. Choose a shorter PERIOD, or map them with "
            "“Automatic map”.",
            date=dates.labels()[0],
        )
    for end, rest in ((0, dates.starts[1:]), (-1, dates.starts[:-1])):
        if len(rest) > 3 and np.abs(rest - dates.starts[end]).min() > 3 * np.ptp(rest):
            warn(
                "The date {date} lies far from all the others, and so sways the trend. Check it "
                "for a typing error.",
                date=dates.labels()[end],
            )


def _account_for_repeats(
    layer: SentLayer, reading: np.ndarray, station: np.ndarray, written: np.ndarray
) -> None:
    distinct = len(np.unique(station + 1j * written))
    if distinct < len(reading) and layer.duplicates == "error":
        raise InputError(
            "{count:,} rows of “{layer}” repeat the place and the date of another. Remove them, or "
            "choose how to merge duplicates (DUPLICATES).",
            count=len(reading) - distinct,
            layer=layer.layer,
        )
    if distinct < len(reading):
        warn(
            "{count:,} rows repeat the place and the date of another, and are merged with it as "
            "DUPLICATES says. If they are of other depths or substances, filter the layer.",
            count=len(reading) - distinct,
        )
    if reading.max() + 1 < distinct:
        note(
            "{count:,} readings became {merged:,}, one for each station and period, as DUPLICATES "
            "says.",
            count=distinct,
            merged=int(reading.max()) + 1,
        )


def _describe(readings: Readings, dates: Dates, field: str) -> None:
    if (readings.lower < readings.upper).all():
        raise InputError(
            "Every result of “{field}” lies beyond a detection limit, so there is nothing to map.",
            field=field,
        )
    if readings.values.min() == readings.values.max():
        raise InputError(
            "“{field}” is constant: every sample is {value}, so there is nothing to map. "
            "Choose another field.",
            field=field,
            value=f"{readings.values[0]:g}",
        )
    if len(readings) == len(readings.stations):
        warn(
            "No place was read twice, so a change in time is hard to tell from one in space. If "
            "these are stations, give each the same coordinates on all its dates."
        )
    labels, typical = dates.labels(), np.median(np.bincount(readings.date))
    note(
        "{count:,} readings of {stations:,} stations on {dates:,} dates, from {first} to {last}.",
        count=len(readings),
        stations=len(readings.stations),
        dates=len(labels),
        first=labels[0],
        last=labels[-1],
    )
    if dates.precision in PRECISIONS[:2] and typical < _SPARSE * len(readings.stations):
        warn(
            "On a typical date only {count:.0f} of the stations were read, yet each date gets a "
            "map. If a round of sampling takes several days, choose a longer PERIOD.",
            count=float(typical),
        )
