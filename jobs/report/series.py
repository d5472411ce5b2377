"""The report on a monitoring network: the area above a limit, the trends and the series."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.automatic.warps import Scale
from ...core.messages import note, tr, warn
from ...core.spacetime.method import SIGNIFICANT, FittedSeries, Trend
from ..inputs.crs import length_unit, unit_symbol
from ..inputs.dates.network import Network
from ..inputs.dates.timeline import Dates
from .content import Table, shown
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS, _PER_FIGURE, _MOST_PLOTTED = 4, 24, 192
_MOST_MARKED = 60  # dates


@dataclass(frozen=True, eq=False)
class Areas:
    """Above the cutoff on each date: expected, with a chance of 90% or more, and of over 10%."""

    expected: np.ndarray
    sure: np.ndarray
    possible: np.ndarray
    whole: float
    unit: str


def describe_model(fitted: FittedSeries, network: Network) -> None:
    model, dates = fitted.solution.model, network.dates
    whole = float(model.variance(np.array(model.origin + model.unit)))
    scales = {
        Scale.VALUES: tr("the values themselves"),
        Scale.POWER: tr("a power of the values"),
        Scale.NORMAL_SCORES: tr("normal scores"),
    }
    note(
        "The model works on {scale}. Of the variance, {lasting:.0%} lasts at each place (range "
        "{far} {length}), {trend:.0%} is in local trends, {common:.0%} is common to a date, "
        "{passing:.0%} passes (range {near} {length}, memory {memory} {time}) and {noise:.0%} "
        "is noise.",
        scale=scales[fitted.scale],
        lasting=model.lasting.total / whole,
        trend=model.trend.total / whole,
        common=model.common.total / whole,
        passing=(model.passing.total + model.sudden.shared) / whole,
        noise=model.sudden.own / whole,
        far=_round(model.lasting_reach.range),
        near=_round(model.passing_reach.range),
        length=unit_symbol(length_unit(network.survey.crs)) or tr("map units"),
        memory=_round(3 * model.passing_duration),
        time=tr("days") if dates.is_calendar else tr("steps"),
    )
    if network.survey.censored.any():
        note(
            "In the model, the {count:,} results beyond a limit are intervals, and not those "
            "stand-ins.",
            count=int(network.survey.censored.sum()),
        )


def _round(number: float) -> str:
    return shown(float(f"{number:.2g}"))


def report_series(
    report: Report,
    fitted: FittedSeries,
    network: Network,
    cutoff: float | None,
    areas: Areas | None,
) -> None:
    if areas is not None:
        _report_areas(report, network.dates, areas)
    _report_scores(report, fitted)
    forecast = fitted.at_stations()
    curves = np.array([forecast.mean(), forecast.quantile(0.05), forecast.quantile(0.95)])
    order = np.argsort(-curves[0].mean(axis=0), kind="stable")
    table = _report_trends(report, network, fitted.trend(curves[0]), order)
    label = report.with_unit(network.survey.field)
    caption = tr(
        "{field} at each station, the highest first. Dots are readings, triangles the limits of "
        "non-detects, and the line with its 90% band is the model's. A dashed line is the cutoff.",
        field=label,
    )
    plotted = order[:_MOST_PLOTTED]
    for stations in np.split(plotted, range(_PER_FIGURE, len(plotted), _PER_FIGURE)):
        size = 9.6, 1.45 * np.ceil(len(stations) / _COLUMNS) + 0.2
        draw = partial(_draw_stations, network, stations, curves, cutoff)
        report.plot(draw, caption, size, table)
    if len(order) > len(plotted):
        report.text(tr("Only the {count} highest stations are plotted.", count=len(plotted)))
    report.table(table)


def _report_areas(report: Report, dates: Dates, areas: Areas) -> None:
    labels, peak = dates.labels(), int(areas.expected.argmax())
    report.heading(tr("Area above the cutoff"))
    report.verdict(
        tr(
            "Of the {whole} {unit} mapped, {first} are expected to be above the cutoff at the "
            "start ({start}), and {last} at the end ({end}). The most is {most} ({when}).",
            whole=shown(areas.whole),
            unit=areas.unit,
            first=_area(areas.expected[0], areas.whole),
            start=labels[0],
            last=_area(areas.expected[-1], areas.whole),
            end=labels[-1],
            most=_area(areas.expected[peak], areas.whole),
            when=labels[peak],
        )
    )
    names = tr("Expected area"), tr("Chance of at least 90%"), tr("Chance of more than 10%")

    def draw(figure: Figure) -> None:
        axes, when = figure.subplots(), dates.moments
        axes.fill_between(when, areas.possible, color="#fbe3cf", linewidth=0, label=names[2])
        axes.fill_between(when, areas.sure, color="#e8975a", linewidth=0, label=names[1])
        marker = "o" if len(labels) <= _MOST_MARKED else ""
        axes.plot(when, areas.expected, color="#5b2600", marker=marker, lw=1.2, label=names[0])
        axes.set(ylabel=tr("{name} ({unit})", name=tr("Area"), unit=areas.unit), ylim=(0, None))
        _label_dates(axes, dates, 10)
        figure.legend(loc="outside upper center", ncols=3)

    curves = areas.expected, areas.sure, areas.possible
    columns = {f"{name} ({areas.unit})": curve for name, curve in zip(names, curves)}
    caption = tr("The expected area adds up each cell's chance of being above the cutoff.")
    report.plot(draw, caption, (9.6, 3.6), Table.of_columns({tr("Date"): labels, **columns}))


def _area(area: float, whole: float) -> str:
    return shown(float(f"{round(area / whole, 5) * whole:.3g}") if whole else 0.0)


def _report_scores(report: Report, fitted: FittedSeries) -> None:
    between, within = fitted.score_stations(), fitted.score_readings()
    report.heading(tr("How good the maps are"))
    report.verdict(
        tr(
            "Between the stations the maps err by about {rmse:.3g}, against {flat:.3g} for the "
            "mean of each date's other stations. A gap in a station's series is filled to within "
            "{gap:.3g}.",
            rmse=between.rmse,
            flat=between.flat,
            gap=within.rmse,
        )
    )
    if between.rmse > 0.98 * between.flat:
        warn("Between the stations the maps are no better than each date's mean.")
    header = [tr("Left out"), tr("Readings"), tr("RMSE"), tr("Within their 90% intervals")]
    rows = [(tr("Whole stations"), between), (tr("Single readings"), within)]
    cells = [
        [name, one.readings, one.rmse, tr("{share:.0%}", share=one.coverage)] for name, one in rows
    ]
    report.table(Table(header, cells))


def _report_trends(report: Report, network: Network, trend: Trend, order: np.ndarray) -> Table:
    readings, (length, rate) = network.readings, network.dates.rate()
    sure, counts = trend.p_value < SIGNIFICANT, np.bincount(readings.station)
    means = np.bincount(readings.station, readings.values) / counts
    report.heading(tr("Stations"))
    report.verdict(
        tr(
            "The trend is significantly upward at {up} of the {count} stations, and downward at "
            "{down}.",
            up=int((sure & (trend.slope > 0)).sum()),
            down=int((sure & (trend.slope < 0)).sum()),
            count=len(order),
        )
    )
    return Table.of_columns(
        {
            tr("Station"): [network.names[station] for station in order],
            tr("Readings"): counts[order],
            report.with_unit(tr("Mean")): means[order],
            report.with_unit(tr("Change {rate}", rate=rate)): length * trend.slope[order],
            tr("p-value"): [float(f"{value:.2g}") for value in trend.p_value[order]],
        }
    )


def _draw_stations(
    network: Network, stations: np.ndarray, curves: np.ndarray, cutoff: float | None, figure: Figure
) -> None:
    readings, when = network.readings, network.dates.moments
    rows, height = -(-len(stations) // _COLUMNS), figure.get_figheight()
    figure.set_layout_engine("none")  # which would take longer than all the drawing
    margins = {"left": 0.055, "right": 0.985, "top": 1 - 0.25 / height, "bottom": 0.3 / height}
    cells = figure.add_gridspec(rows, _COLUMNS, hspace=0.55, wspace=0.25, **margins)
    for cell, station in enumerate(stations):
        axes, (mean, low, high) = figure.add_subplot(cells[cell]), curves[:, :, station]
        axes.fill_between(when, low, high, color="#c6dff0", linewidth=0)
        axes.plot(when, mean, linewidth=0.8)
        own, size = readings.station == station, 3 if len(when) <= _MOST_MARKED else 1
        for marker, rows_of, values in (
            ("o", readings.lower == readings.upper, readings.values),
            ("v", np.isinf(readings.lower), readings.upper),
            ("^", np.isinf(readings.upper), readings.lower),
        ):
            x, y = when[readings.date[own & rows_of]], values[own & rows_of]
            axes.plot(x, y, marker, color="k" if marker == "o" else "C1", ms=size, mew=0.3)
        if cutoff is not None:  # without stretching a low station's axis to reach it
            axes.set_ylim(axes.get_ylim())
            axes.axhline(cutoff, color="C1", linestyle="--", linewidth=0.8)
        axes.set_title(network.names[station][:28], fontsize=8, y=1, pad=3)
        axes.tick_params(labelsize=7, length=2, pad=1.5)
        axes.locator_params(axis="y", nbins=3)
        _label_dates(axes, network.dates, 4)


def _label_dates(axes: Any, dates: Dates, most: int) -> None:
    """In figures, which read the same in every language."""
    from matplotlib.dates import AutoDateLocator, DateFormatter

    axes.margins(x=0.02)
    if not dates.is_calendar:
        axes.locator_params(axis="x", nbins=most, integer=True)
        return
    locator = AutoDateLocator(minticks=2 + 2 * (most > 4), maxticks=most + 1)
    axes.xaxis.set_major_locator(locator)
    step = np.diff(locator()).min(initial=np.inf)
    forms = ((365, "%Y"), (28, "%Y-%m"), (1, "%Y-%m-%d"), (0, "%m-%d %H:%M"))
    axes.xaxis.set_major_formatter(
        DateFormatter(next(form for days, form in forms if step >= days))
    )
