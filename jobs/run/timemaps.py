"""A map for each date of a monitoring network."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.messages import InputError, note, stage, tr, warn
from ...core.spacetime.forecast import Forecast
from ...core.spacetime.method import FittedSeries, fit
from .. import inputs
from ..arguments import GridOptions, SentLayer
from ..inputs.dates.network import Network, TimeOptions, read_network, read_target_dates
from ..inputs.dates.timeline import Dates
from ..outputs import Outputs, job, styles
from ..outputs.series import DATED, TREND, write_series
from ..report.series import describe_model, report_series

_MOST_COLUMNS = 1500  # within the 2,000 fields of a GeoPackage


@job
def run(
    outputs: Outputs,
    samples: SentLayer,
    grid: GridOptions,
    targets: SentLayer | None,
    cutoff: float | None,
    band_times: bool,
    options: TimeOptions,
) -> None:
    grid = replace(grid, spherical=True)
    network = read_network(samples, grid, options)
    outputs.report.about(network.survey)
    outputs.facts.update(field=network.survey.field, cutoff=cutoff)
    _check_cutoff(network, cutoff)
    site = None
    if outputs.wants(*DATED, TREND) or (outputs.report.wanted and cutoff is not None):
        count = len(network.dates.starts)
        site = inputs.read_grid(grid, network.stations, outputs, count)
        outputs.check_room((site.delivery or site).grid, count * sum(map(outputs.wants, DATED)))

    points = inputs.read_points(targets, network.stations)
    times = None
    if targets is not None and points is not None and outputs.wants("OUTPUT_POINTS"):
        if dates := read_target_dates(targets, network, options):
            points = _with_dates(points, dates, targets.layer)
            times = dates.take(points.placed).middles
            _warn_of_forecasts(times, network)
        else:
            _check_columns(targets.layer, network)

    with stage(0, 0.45):
        fitted = fit(network.readings, times)
    describe_model(fitted, network)
    with stage(0.45, 0.85):
        areas = write_series(outputs, site, fitted, network, band_times) if site else None
    if points is not None and outputs.wants("OUTPUT_POINTS"):
        with stage(0.85, 0.85):
            _write_points(outputs, fitted, network, points, times)
    if outputs.report.wanted:
        with stage(0.85, 1):
            report_series(outputs.report, fitted, network, cutoff, areas)


def _check_cutoff(network: Network, cutoff: float | None) -> None:
    values = network.readings.values
    if cutoff is not None and not values.min() <= cutoff <= values.max():
        warn(
            "The cutoff {cutoff:g} lies outside the readings, which run from {low:g} to {high:g}. "
            "Check its unit.",
            cutoff=cutoff,
            low=float(values.min()),
            high=float(values.max()),
        )


def _with_dates(points: inputs.Points, dates: Dates, layer: str) -> inputs.Points:
    dated = np.isfinite(dates.starts)
    if not (points.placed & dated).any():
        raise InputError("No point of “{layer}” has both a place and a date.", layer=layer)
    if not dated.all():
        warn(
            "{count} rows of “{layer}” have no date, and get no result.",
            count=int((~dated).sum()),
            layer=layer,
        )
    return inputs.Points(points.coordinates[dated[points.placed]], points.placed & dated)


def _warn_of_forecasts(times: np.ndarray, network: Network) -> None:
    own = network.readings.times
    if count := int(((times < own[0]) | (times > own[-1])).sum()):
        warn(
            "{count:,} points are dated before the first reading or after the last. Their "
            "estimates assume that the trend goes on.",
            count=count,
        )


def _check_columns(layer: str, network: Network) -> None:
    count = len(network.dates.starts)
    if 3 * count > _MOST_COLUMNS:
        raise InputError(
            "“{layer}” has no date field, and columns for all {count:,} dates would be too many. "
            "Give it the samples' date field, or choose a longer PERIOD.",
            layer=layer,
            count=count,
        )
    note("“{layer}” has no date field, so its points get columns for every date.", layer=layer)


def _write_points(
    outputs: Outputs,
    fitted: FittedSeries,
    network: Network,
    points: inputs.Points,
    times: np.ndarray | None,
) -> None:
    def columns_of(forecast: Forecast, ending: str = "") -> dict[str, np.ndarray]:
        found = {"estimate": forecast.mean(), "variance": forecast.error() ** 2}
        if (cutoff := outputs.facts["cutoff"]) is not None:
            found["prob"] = forecast.exceedance(cutoff)
        return {key + ending: points.per_row(values) for key, values in found.items()}

    places, columns = points.coordinates, {}
    if times is not None:
        columns = columns_of(fitted.at(places, times))
    else:
        for time, label in zip(fitted.times, network.dates.labels()):
            columns.update(columns_of(fitted.at(places, np.full(len(places), time)), f"_{label}"))
    name = tr("{field}: estimate", field=network.survey.field)
    outputs.features("OUTPUT_POINTS", name, columns, next(iter(columns)), styles.VALUES)
