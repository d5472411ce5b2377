"""The report that sets realizations beside their model and their samples."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import tr
from ...core.validation.reproduction import LEVELS, GridAxis, Reproduction
from ...core.variograms import Direction, Lags, experimental_variograms
from ...core.variograms.experimental import classify
from ..inputs.expectations import Expectations
from .content import Cells, Table
from .report import Report
from .variograms.direct import distance_in

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SAMPLES = 5000
_MOST_PANELS = 9
_FEW_PAIRS = 15
_DIRECTIONS = (
    Direction(90, 22.5, dip_tolerance=22.5),
    Direction(0, 22.5, dip_tolerance=22.5),
    Direction.vertical(),
)


@dataclass(frozen=True, eq=False)
class Curves:
    """One variogram along one grid axis."""

    name: str
    key: str  # its name in a table
    axis: GridAxis
    realized: np.ndarray  # (realizations, lag)
    model: np.ndarray | None
    sill: float
    data: tuple[np.ndarray, np.ndarray] | None  # distances and values

    @property
    def error(self) -> float:
        """Of the realizations' average from the model, as a share of the sill."""
        if self.model is None or self.sill == 0:
            return np.nan
        return float(np.nanmean(np.abs(self.realized.mean(axis=0) - self.model)) / self.sill)


def gather_curves(
    found: Reproduction, wanted: Expectations, axes: list[GridAxis], quantity: str
) -> list[list[Curves]]:
    """For the values and then for each indicator, the curves along each axis."""
    shares = found.proportions.mean(axis=0) if wanted.proportions is None else wanted.proportions
    columns = []
    for axis, plain, indicators in zip(axes, found.variograms, found.indicator_variograms):
        data = _sample_variograms(wanted, axis)
        model, models = wanted.variogram(axis.lags), wanted.indicator_variograms(axis.lags, shares)
        sill = 0 if model is None else wanted.sill
        column = [Curves(quantity, "value", axis, plain, model, sill, data[0])]
        for k, (name, key) in enumerate(zip(wanted.indicator_names, wanted.indicator_keys)):
            model, sill = None if models is None else models[k], shares[k] * (1 - shares[k])
            column.append(Curves(name, key, axis, indicators[:, k], model, sill, data[k + 1]))
        columns.append(column[1:] if wanted.categories else column)
    return [list(row) for row in zip(*columns)]


def _sample_variograms(wanted: Expectations, axis: GridAxis) -> list[Any]:
    if wanted.samples is None:
        return [None] * (1 + len(wanted.members))
    samples = wanted.samples.subset(
        np.arange(0, len(wanted.samples), 1 + len(wanted.samples) // _MOST_SAMPLES)
    )
    indicators = wanted.members[:, classify(samples.values, wanted.thresholds)]
    values = np.vstack([wanted.transformed(samples.values), indicators])
    lags, direction = Lags(float(axis.distances[-1]) / 10, 10), _DIRECTIONS[axis.coordinate]
    (found,) = experimental_variograms(
        samples.coordinates, np.nan_to_num(values), lags, [direction]
    )
    solid = found.pairs >= _FEW_PAIRS
    return [(found.distances[solid], each[solid]) for each in found.values]


def report_histogram(report: Report, found: Reproduction, wanted: Expectations, field: str) -> None:
    report.heading(tr("Histogram"))
    shares = np.percentile(found.proportions, [10, 90], axis=0)
    columns: dict[str, Cells] = {tr("Share of cells"): wanted.indicator_names}
    if wanted.proportions is not None:
        columns[tr("Wanted")] = wanted.proportions.round(3)
    columns[tr("Realized")] = found.proportions.mean(axis=0).round(3)
    columns.update({"P10": shares[0].round(3), "P90": shares[1].round(3)})
    report.table(Table.of_columns(columns))
    if wanted.categories:
        return

    def draw(figure: Figure) -> None:
        cdf, means = figure.subplots(1, 2)
        low, high = np.percentile(found.quantiles, [5, 95], axis=0)
        cdf.fill_betweenx(LEVELS, low, high, alpha=0.3, lw=0, label=tr("90% of the realizations"))
        cdf.plot(np.median(found.quantiles, axis=0), LEVELS, label=tr("Median of the realizations"))
        means.hist(found.means, bins=15, alpha=0.75)
        if wanted.samples is not None:
            label = tr("Declustered samples")
            cdf.plot(wanted.histogram.quantile(LEVELS), LEVELS, "--", color="black", label=label)
            means.axvline(wanted.samples.mean, linestyle="--", color="black")
        cdf.set(xlabel=report.with_unit(field), ylabel=tr("Share at or below"), ylim=(0, 1))
        cdf.legend(loc="lower right")
        means.set(xlabel=report.with_unit(tr("Mean of a realization")), ylabel=tr("Realizations"))
        means.locator_params(axis="y", integer=True)

    caption = tr(
        "The realizations' histograms and means. They rightly depart from the samples' where the "
        "map covers other ground than the samples do."
    )
    report.plot(draw, caption, (8.5, 3.4))


def report_variograms(report: Report, curves: list[list[Curves]], unit: str) -> None:
    shown = np.unique(np.linspace(0, len(curves) - 1, _MOST_PANELS).round().astype(int))
    directions = [tr("West to east"), tr("South to north"), tr("Vertical")]

    def draw(figure: Figure) -> None:
        grid = figure.subplots(
            len(shown), len(curves[0]), sharex="col", sharey="row", squeeze=False
        )
        for row, index in zip(grid, shown):
            for axes, each in zip(row, curves[index]):
                _draw_curves(axes, each)
            row[0].set_ylim(bottom=0)
            row[0].set_ylabel(textwrap.fill(curves[index][0].name, 20))
        for top, bottom, each in zip(grid[0], grid[-1], curves[0]):
            top.set_title(directions[each.axis.coordinate])
            bottom.set(xlabel=distance_in(unit), xlim=(0, each.axis.distances[-1]))
        entries = grid[-1, 0].get_legend_handles_labels()
        figure.legend(*entries, loc="outside upper center", ncols=4)

    rows = [
        [each.key, "xyz"[each.axis.coordinate], *numbers]
        for each in (each for row in curves for each in row)
        for numbers in zip(
            each.axis.distances,
            each.realized.mean(axis=0),
            *np.percentile(each.realized, [5, 95], axis=0),
            [None] * each.axis.count if each.model is None else each.model,
        )
    ]
    header = ["variable", "direction", "lag", "mean", "lower", "upper", "model"]
    report.heading(tr("Variograms"))
    caption = tr(
        "Variograms along the grid's axes. Where the model is a single variogram, the indicators' "
        "curves are those that it implies for a Gaussian field."
    )
    report.plot(draw, caption, (8.5, 0.9 + 1.55 * len(shown)), Table(header, rows))


def _draw_curves(axes: Axes, curves: Curves) -> None:
    distances = curves.axis.distances
    low, high = np.percentile(curves.realized, [5, 95], axis=0)
    axes.fill_between(distances, low, high, alpha=0.3, lw=0, label=tr("90% of the realizations"))
    axes.plot(distances, curves.realized.mean(axis=0), label=tr("Mean of the realizations"))
    if curves.model is not None:
        axes.plot(distances, curves.model, color="C1", label=tr("Model"))
    if curves.data is not None:
        axes.plot(*curves.data, "o", color="black", markersize=3, label=tr("Samples"))


def report_transitions(report: Report, transitions: np.ndarray, wanted: Expectations) -> None:
    names = list(wanted.categories) or [
        *(f"≤ {threshold:.4g}" for threshold in wanted.thresholds),
        f"> {wanted.thresholds[-1]:.4g}",
    ]
    percent = 100 * transitions / np.maximum(transitions.sum(axis=1, keepdims=True), 1)
    report.heading(tr("Class transitions"))
    report.text(
        tr("For cells of each row's class: the percentage of their neighbours in each class.")
    )
    rows = [[name, *row.round(1)] for name, row in zip(names, percent)]
    report.table(Table([tr("Class"), *names], rows))
