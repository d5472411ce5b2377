"""The section of a report with the matrix of direct and cross indicator variograms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.bigaussian.indicator_curves import (
    Curve,
    ThresholdModel,
    is_gaussian,
    middle_model,
    model_name,
)
from ....core.messages import tr
from ....core.variograms import Variogram, experimental_indicator_variograms
from ...inputs import Survey
from ...inputs.sweeps import Sweep, plan_sweeps
from ..content import Table, legend_columns
from ..report import Report
from .direct import FEW_PAIRS, MARKERS, distance_label, draw_pairs, require_pairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SHOWN = 9
_SIDE = 0.9  # of a panel, where the step from one to the next is 1
_GREY = "#57606a"


@dataclass(frozen=True, eq=False)
class Matrix:
    """A sweep's indicator variograms. `sills` (K, K) are the covariances of the indicators."""

    sweep: Sweep
    thresholds: np.ndarray
    sills: np.ndarray
    variograms: list[Variogram]
    model: ThresholdModel
    kept: np.ndarray  # the model's numbers of these thresholds

    @classmethod
    def of(cls, sweep: Sweep, values: np.ndarray, model: ThresholdModel) -> Matrix:
        below = np.array([np.mean(values <= threshold) for threshold in model.thresholds])
        kept = np.flatnonzero((below > 0) & (below < 1))
        thresholds, below = model.thresholds[kept], below[kept]
        sills = np.minimum.outer(below, below) - np.outer(below, below)
        found = experimental_indicator_variograms(
            sweep.points, values[sweep.rows], thresholds, sweep.lags, sweep.directions
        )
        return cls(sweep, thresholds, sills, found, model, kept)

    def curve(self, a: int, b: int, found: Variogram, distances: np.ndarray) -> np.ndarray:
        """The model of two thresholds with a unit sill, or NaN where there is none."""
        curve: Any = Curve(self.model, self.kept[a], self.kept[b])
        return self.sweep.curve(curve, found.direction, distances)

    def misfit(self, a: int, b: int) -> float:
        """The root mean square error in sills, with weights of pairs over distance squared."""
        squares, weights = [], []
        for found in self.variograms:
            used = found.pairs > 0
            curve = self.curve(a, b, found, found.distances[used])
            squares.extend((found.values[a, b, used] / self.sills[a, b] - curve) ** 2)
            weights.extend(found.pairs[used] / (np.flatnonzero(used) + 0.5) ** 2)
        return float(np.sqrt(np.average(squares, weights=weights))) if weights else np.nan


def report_indicator_variograms(
    report: Report, data: Survey, model: ThresholdModel, sweeps: Sequence[Sweep] | None = None
) -> list[Matrix]:
    """Plot all the variograms, by default along the axes of the median's model; list the models."""
    values = data.samples.values
    splits = (model.thresholds >= values.min()) & (model.thresholds < values.max())
    if not report.wanted or not splits.any() or len(values) < 3:
        return []
    report.heading(tr("Indicator variograms"))
    caption = tr(
        "Direct variograms lie on the diagonal, and cross variograms below it. Each is divided by "
        "its sill in the samples (dashed). Lines are the models, and each percentage is a model's "
        "misfit: its root mean square error in sills, weighted towards short lags. Hollow marks "
        "rest on fewer than {count} pairs. What lies beyond a frame is left out.",
        count=FEW_PAIRS,
    )
    planned = sweeps or plan_sweeps(data.samples.coordinates, middle_model(model))
    matrices = [Matrix.of(sweep, values, model) for sweep in planned]
    if sweeps:
        require_pairs([found for matrix in matrices for found in matrix.variograms], sweeps)
    count = int(splits.sum())
    if count > _MOST_SHOWN:
        report.text(
            tr("The plot shows {shown} of the {count} thresholds.", shown=_MOST_SHOWN, count=count)
        )
    size = (7.5, 4.5) if count == 1 else (min(9.6, 4.5 + count), min(8.8, 3.5 + count))
    numbers = _numbers(matrices)
    for matrix in matrices:
        report.plot(partial(_draw, matrix=matrix, data=data), caption, size, numbers)
    label = tr("Gaussian variogram") if is_gaussian(model) else tr("Model, with a unit sill")
    models = model.models
    columns = {
        tr("Threshold"): model.thresholds[splits],
        tr("Declustered share at or below"): model.proportions[splits].round(3),
        label: [models[k].with_sill(1).text(3) for k in matrices[0].kept],
    }
    report.table(Table.of_columns(columns))
    return matrices


def _draw(figure: Figure, matrix: Matrix, data: Survey) -> None:
    """All panels share one pair of axes: 45 of their own would take seconds to lay out."""
    count = min(len(matrix.thresholds), _MOST_SHOWN)
    shown = np.linspace(0, len(matrix.thresholds) - 1, count).round().astype(int)
    cells = [(row, column) for row in range(count) for column in range(row + 1)]
    corners = np.array([(column, count - 1 - row) for row, column in cells], float)
    pairs = [(shown[column], shown[row]) for row, column in cells]
    axes = figure.add_subplot()
    _draw_frames(axes, corners, [a == b for a, b in pairs])
    top = _top(matrix)

    def placed(distances: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From (panel, point) to the axes' coordinates, with a gap after each panel."""
        x = corners[:, :1] + _SIDE * np.append(distances, np.nan) / matrix.sweep.lags.reach
        heights = np.column_stack([heights, np.full(len(corners), np.nan)])
        y = (
            corners[:, 1:]
            + _SIDE * np.where((heights >= 0) & (heights <= top), heights, np.nan) / top
        )
        return x.ravel(), y.ravel()

    along = np.linspace(1e-6, 1, 60) * matrix.sweep.lags.reach
    axes.plot(*placed(along, np.ones((len(pairs), 60))), color=_GREY, linestyle="--", linewidth=0.5)
    for index, found in enumerate(matrix.variograms):
        style: dict[str, Any] = {
            "color": f"C{index}",
            "marker": MARKERS[index],
            "markeredgewidth": 0.6,
        }
        style.update(markersize=max(2.2, 5 - 0.4 * count), linestyle="none")
        heights = np.array([found.values[pair] / matrix.sills[pair] for pair in pairs])
        solid = found.pairs >= FEW_PAIRS
        axes.plot(*placed(found.distances, heights), markerfacecolor="white", **style)
        axes.plot(*placed(found.distances[solid], heights[:, solid]), **style)
        curves = np.array([matrix.curve(*pair, found, along) for pair in pairs])
        axes.plot(*placed(along, curves), color=f"C{index}", linewidth=1.2)

    for corner, pair in zip(corners, pairs):
        misfit = matrix.misfit(*pair)
        if np.isfinite(misfit):
            x, y = corner + _SIDE * np.array([0.97, 0.04])
            axes.text(x, y, f"{misfit:.0%}", ha="right", fontsize=max(7, 10 - 0.4 * count))
    _label(
        axes, [f"≤ {limit:.5g}" for limit in matrix.thresholds[shown]], matrix.sweep.lags.reach, top
    )
    axes.set(xlabel=distance_label(data), ylabel=tr("Semivariance / sill"))
    figure.suptitle(
        tr(
            "Indicator variograms of {field}. Fit: {fit}",
            field=data.field,
            fit=model_name(matrix.model),
        ),
        fontsize=11,
    )
    if count == 1:
        axes.set_xlim(0, 1.55)
        axes.set_xlabel(distance_label(data), x=_SIDE / 2 / 1.55)
    inset = axes.inset_axes((0.7, 0.7, 0.3, 0.2))
    draw_pairs(inset, matrix.sweep, matrix.variograms, distance_label(data))
    columns = legend_columns(inset.get_legend_handles_labels()[1], 3.2)
    inset.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncol=columns, fontsize=8, columnspacing=1
    )


def _top(matrix: Matrix) -> float:
    """The panels' height in sills: enough for the direct variograms' well founded lags."""
    direct = [
        np.diagonal(found.values[..., found.pairs >= FEW_PAIRS]) / np.diagonal(matrix.sills)
        for found in matrix.variograms
    ]
    return float(np.clip(1.05 * np.concatenate(direct).max(initial=0), 1.25, 2.0))


def _draw_frames(axes: Axes, corners: np.ndarray, direct: list[bool]) -> None:
    from matplotlib.collections import PolyCollection

    squares = corners[:, None] + _SIDE * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    fills = ["#eef3f8" if is_direct else "white" for is_direct in direct]
    axes.add_collection(
        PolyCollection(list(squares), fc=fills, ec="#b8c0c8", lw=0.6, clip_on=False)
    )
    axes.spines[:].set_visible(False)


def _label(axes: Axes, names: list[str], reach: float, top: float) -> None:
    from matplotlib.ticker import MaxNLocator

    count = len(names)
    marks = np.asarray(MaxNLocator(2 if count > 4 else 4).tick_values(0, reach))
    marks = marks[marks <= 0.9 * reach]
    heights = np.array([0, 1] if count > 4 else [0, 0.5, 1])
    for axis, ticks, span in ((axes.xaxis, marks, reach), (axes.yaxis, heights, top)):
        places = np.add.outer(np.arange(count), _SIDE * ticks / span).ravel()
        axis.set_ticks(places, [f"{tick:g}" for tick in ticks] * count, fontsize=7.5)
    for index, name in enumerate(names):
        corner = (index + _SIDE / 2, count - 1 - index + _SIDE)
        axes.annotate(name, corner, (0, 3), textcoords="offset points", ha="center", weight="bold")
    axes.set(xlim=(0, count - 1 + _SIDE), ylim=(0, count - 1 + _SIDE + 0.001))


def _numbers(matrices: Sequence[Matrix]) -> Table:
    rows = []
    for matrix in matrices:
        for found in matrix.variograms:
            place = matrix.sweep.cells(found.direction)
            for a, b in combinations_with_replacement(range(len(matrix.thresholds)), 2):
                sill = matrix.sills[a, b]
                curve = sill * matrix.curve(a, b, found, found.distances)
                lags = zip(found.distances, found.pairs, found.values[a, b], curve)
                rows += [(*matrix.thresholds[[a, b]], *place, *lag, sill) for lag in lags if lag[1]]
    header = "threshold_1 threshold_2 direction azimuth dip lag pairs experimental model sill"
    return Table(header.split(), rows)
