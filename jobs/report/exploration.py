"""The report of a first look at the samples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import tr
from ..inputs.crs import reproject
from .advice import Look, Relations, advice, described
from .content import Table, shown
from .plans import finish_plan, with_unit
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DOTS, _MOST_OUTLIERS, _MOST_NUMBERED = 20_000, 15, 16
_DOT = {"edgecolors": "#57606a", "linewidths": 0.2}
_RING = {"s": 70, "facecolors": "none", "edgecolors": "C1", "linewidths": 1.4, "zorder": 3}


def report_exploration(report: Report, looks: Sequence[Look], relations: Relations) -> None:
    report.heading(tr("What to do next"))
    for step in advice(looks, relations):
        report.verdict(step)
    summaries = [_summary(look) for look in looks]
    report.heading(tr("The fields"))
    for titles in _titles():
        rows = [[row[key] for key in ("field", *titles)] for row in summaries]
        report.table(Table([tr("Field"), *titles.values()], rows))
    numbers = Table(list(summaries[0]), [list(row.values()) for row in summaries])
    for look in looks:
        _report_field(report, look, numbers)
    if len(relations.names) > 1:
        _report_relations(report, relations)


def _titles() -> tuple[dict[str, str], dict[str, str]]:
    counts = {
        "samples": tr("Samples"),
        "missing": tr("Missing"),
        "non_detects": tr("Non-detects"),
        "duplicates": tr("Duplicates"),
        "outliers": tr("Outliers"),
    }
    return counts, {
        "minimum": tr("Minimum"),
        "median": tr("Median"),
        "mean": tr("Mean"),
        "declustered_mean": tr("Declustered mean"),
        "maximum": tr("Maximum"),
    }


def _summary(look: Look) -> dict[str, Any]:
    data, found, values = look.data, look.findings, look.data.samples.values
    return {
        "field": data.field,
        "samples": len(values),
        "missing": int((data.sample_of_row < 0).sum()),
        "non_detects": int(data.censored.sum()),
        "duplicates": int((data.sample_of_row >= 0).sum()) - len(values),
        "outliers": len(found.outliers),
        "minimum": values.min(),
        "median": np.median(values),
        "mean": values.mean(),
        "declustered_mean": data.declustered.mean,
        "maximum": values.max(),
        "deviation": values.std(ddof=1),
        "skewness": found.skewness,
        "continuity": found.continuity,
        "trend": found.trend,
        "trend_azimuth": found.rise,
    }


def _report_field(report: Report, look: Look, numbers: Table) -> None:
    data, found = look.data, look.findings
    values, points = data.samples.values, data.samples.coordinates[:, :2]
    logarithmic = found.logarithmic and values.min() > 0
    label = with_unit(data.field, data.unit)
    some = np.argsort(values)[:: 1 + len(values) // _MOST_DOTS]  # high values are drawn last
    places = len(np.unique(points[some], axis=0))  # a drillhole is one
    size, plan_size = np.clip([4000 / len(some), 8000 / places], 3, 26)
    odd = found.outliers[:_MOST_DOTS]

    def draw(figure: Figure) -> None:
        panels: Any = figure.subplot_mosaic("MH;MN", width_ratios=[3, 2])
        plan, bars, pairs = (panels[key] for key in "MHN")
        scale = "log" if logarithmic else "linear"
        dots = plan.scatter(
            *points[some].T, plan_size, values[some], cmap="viridis_r", norm=scale, **_DOT
        )
        plan.scatter(*points[odd].T, **_RING)
        finish_plan(plan, (*points.min(axis=0), *points.max(axis=0)), data.crs)
        figure.colorbar(dots, ax=plan, label=label, shrink=0.7)

        count = int(np.clip(len(values) ** 0.5 * 1.5, 8, 40))
        edges = (np.geomspace if logarithmic else np.linspace)(values.min(), values.max(), count)
        groups = [values[~data.censored], values[data.censored]]
        names = [tr("Measured"), tr("Non-detects")]
        bars.hist(groups, edges, stacked=True, color=["C0", "C5"], label=names)
        if data.censored.any():
            bars.legend()
        bars.set(xscale=scale, xlabel=label, ylabel=tr("Samples"))
        bars.locator_params(axis="y", integer=True)

        pairs.scatter(values[some], found.around[some], size / 2, alpha=0.6, linewidths=0)
        pairs.scatter(values[odd], found.around[odd], **_RING)
        ends = found.around.min(), found.around.max()
        pairs.plot(ends, ends, color="#8c959f", linewidth=0.8)
        pairs.set(xscale=scale, yscale=scale, xlabel=label, ylabel=tr("Median of the neighbours"))

    report.heading(data.field)
    report.text(described(look))
    caption = tr(
        "The values on the map, their histogram, and each against its nearest neighbours. Rings "
        "mark outliers."
    )
    report.plot(draw, caption, (9.5, 5), numbers)
    if len(odd):
        worst = odd[:_MOST_OUTLIERS]
        own = reproject(points[worst], data.crs, data.source_crs)
        table = {
            tr("Outlier in row"): [str(np.argmax(data.sample_of_row == k) + 1) for k in worst],
            **{axis: [f"{at:.9g}" for at in along] for axis, along in zip("xy", own.T)},
            tr("Value"): values[worst],
            tr("Median of the neighbours"): found.around[worst],
        }
        report.table(Table.of_columns(table))


def _report_relations(report: Report, relations: Relations) -> None:
    table = relations.table
    names = [
        tr("{name} (classes)", name=name[:24]) if classes else name[:24]
        for name, classes in zip(relations.names, relations.are_classes)
    ]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        image = axes.imshow(table, "PuOr_r", vmin=-1, vmax=1, aspect="auto")
        axes.set_xticks(range(len(names)), names, rotation=35, ha="right")
        axes.set_yticks(range(len(table)), names[: len(table)])
        axes.spines[:].set_visible(False)
        if len(names) > _MOST_NUMBERED:
            figure.colorbar(image, ax=axes, shrink=0.7)
            return
        for (row, column), value in np.ndenumerate(table):
            colour = "white" if abs(value) > 0.65 else "black"
            axes.text(column, row, shown(round(value, 2)), ha="center", va="center", color=colour)

    report.heading(tr("Correlations"))
    caption = tr(
        "Rank correlations, from -1 to 1. For classes, from 0 to 1: how well they part high values "
        "from low ones."
    )
    size = min(1.6 + 0.7 * len(names), 9.5), min(1.1 + 0.4 * len(table), 9.5)
    report.plot(draw, caption, size)
