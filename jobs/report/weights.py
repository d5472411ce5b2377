"""The plot of the kriging weights at one place, string by string."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...core.kriging.engines import SampleWeights
from ...core.messages import tr, warn
from .. import inputs
from .content import Table
from .report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS, _COLUMNS = 8, 4


def report_weights(
    report: Report,
    data: inputs.Survey,
    place: np.ndarray,
    found: Mapping[str, SampleWeights],
    scaling: np.ndarray,
) -> None:
    """`found` holds the weights of plain kriging and perhaps the corrected ones, by column name.

    `scaling` is the search's, and measures the distances.
    """
    where = ", ".join(f"{axis:.10g}" for axis in place)
    rows = np.unique(np.concatenate([each.rows for each in found.values()]))
    if len(rows) == 0:
        warn("There are too few neighbours at {place} to plot their weights.", place=where)
        return
    names = {"kriging": tr("Kriging"), "corrected": tr("With the correction")}
    points, weights = data.samples.coordinates[rows], np.zeros((len(found), len(rows)))
    for line, each in zip(weights, found.values()):
        line[np.searchsorted(rows, each.rows)] = each.weights
    strings = _string_names(data, rows)
    distances = np.linalg.norm((points - place) @ scaling.T, axis=1)
    groups = [np.flatnonzero(strings == name) for name in dict.fromkeys(strings)]
    groups.sort(key=lambda members: -np.abs(weights[:, members]).sum())

    def draw(figure: Figure) -> None:
        shown = groups[:_MOST_PANELS]
        columns = min(len(shown), _COLUMNS)
        lines = math.ceil(len(shown) / columns)
        figure.set_size_inches(min(9.6, 3.6 + 2.6 * columns), 1 + 2.6 * lines)
        grid = figure.subplots(lines, columns, sharey=True, squeeze=False)
        for axes, members in zip(grid.flat, shown):
            position, label = distances[members], tr("Distance, by the model's anisotropy")
            if name := strings[members[0]]:
                position, label = _along(points[members], place)
                axes.set_title(name[:30])
            _draw_weights(axes, position, weights[:, members], distances[members], bool(name))
            axes.set_xlabel(label)
        for axes in grid.flat[len(shown) :]:
            axes.set_visible(False)
        for axes in grid[:, 0]:
            axes.set_ylabel(tr("Weight"))
        grid[0, 0].legend(grid[0, 0].lines[: len(found)], [names[key] for key in found])

    report.heading(tr("Weights at {place}", place=where))
    summary = [
        [names[key], len(each.rows), line.sum(), line.max(), line.min(), each.variance]
        for (key, each), line in zip(found.items(), weights)
    ]
    header = ["", tr("Samples"), tr("Sum of the weights")]
    header += [tr("Largest weight"), tr("Smallest weight"), tr("Variance")]
    report.table(Table(header, summary))
    caption = tr("The weight of each neighbour. The ring marks the nearest.")
    if strings.any():
        caption = tr(
            "The weights along {shown} of the {count} strings among the neighbours, the weightiest "
            "first. A ring marks each string's nearest sample.",
            shown=min(len(groups), _MOST_PANELS),
            count=len(groups),
        )
    numbers = {"string": strings, **dict(zip("xyz", points.T)), "distance": distances}
    report.plot(draw, caption, numbers=Table.of_columns({**numbers, **dict(zip(found, weights))}))


def _string_names(data: inputs.Survey, rows: np.ndarray) -> np.ndarray:
    if not data.columns.get("string_field"):
        return np.full(len(rows), "", object)
    (column,) = data.columns["string_field"]
    codes = np.nan_to_num(column.values[rows]).astype(int)
    return np.array(["", *column.labels], object)[codes]


def _along(points: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, str]:
    """Heights on a steep string, and else the distance along it from the point abreast."""
    axis = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    if len(place) == 3 and (len(points) == 1 or abs(axis[2]) > 0.7):
        return points[:, 2], tr("Height")
    axis = axis * np.sign(axis[np.abs(axis).argmax()])
    return (points - place) @ axis, tr("Distance along the string")


def _draw_weights(
    axes: Axes, position: np.ndarray, weights: np.ndarray, distances: np.ndarray, joined: bool
) -> None:
    order, nearest = np.argsort(position), distances.argmin()
    for line, marker, dashes in zip(weights, "so", ("--", "-")):
        axes.plot(position[order], line[order], marker=marker, ls=dashes if joined else "none")
    axes.plot(position[nearest], weights[-1, nearest], "o", ms=11, mfc="none", color="black")
    axes.axhline(0, color="#57606a", lw=0.8, zorder=0)
    axes.locator_params(axis="x", nbins=4)
    axes.margins(x=0.08, y=0.08)
    axes.grid(axis="y")
