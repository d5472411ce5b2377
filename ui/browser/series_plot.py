"""One cell's values through time."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QPainter

from ...core.messages import tr
from ..plots import Plot, series_colour
from ..plots.colours import ink
from .stack import Cell, Stack

_MOST_MARKED = 60


class SeriesPlot(Plot):
    def show_cell(self, stack: Stack, cell: Cell, item: int, cutoff: float | None) -> None:
        self.scene = stack, cell, item, cutoff
        self.update()

    def draw(self, painter: QPainter, scene: tuple[Stack, Cell, int, float | None]) -> None:
        stack, cell, item, cutoff = scene
        times, values, dates = np.array(stack.facts["times"]), cell.values, stack.dates
        heights = [*cell.known, *([] if cutoff is None else [cutoff])]
        axes = self.axes(painter, _padded(times[0], times[-1]), _padded(min(heights), max(heights)))
        axes.frame(None, "", grid=False)
        metrics = painter.fontMetrics()
        below = axes.area.bottom() + 0.8 * metrics.height()
        for date, edge, inward in (
            (dates[0], axes.area.left(), 1),
            (dates[-1], axes.area.right(), -1),
        ):
            axes.text(QPointF(edge + inward * metrics.horizontalAdvance(date) / 2, below), date)
        if cutoff is not None:
            axes.line(axes.x, [cutoff] * 2, ink(self.palette()), 1.2, Qt.PenStyle.DashLine)
        axes.line(times, values, series_colour(self.palette()), 1.4)
        if len(times) <= _MOST_MARKED:
            axes.marks(times, values, series_colour(self.palette()), 2.5)
        axes.marks([times[item]], [values[item]], series_colour(self.palette(), 1), 4.5)
        for time, value, date in zip(times.tolist(), values.tolist(), dates):
            self.tips.append((axes.point(time, value), f"{date}: {value:.4g}"))


def series_summary(stack: Stack, cell: Cell, item: int) -> str:
    return tr(
        "{date}: {value:.4g}\nOver all dates: {low:.4g} to {high:.4g}, mean {mean:.4g}",
        date=stack.dates[item],
        value=cell.values[item],
        low=cell.known.min(),
        high=cell.known.max(),
        mean=cell.known.mean(),
    )


def _padded(low: float, high: float) -> tuple[float, float]:
    margin = 0.04 * ((high - low) or abs(high) or 1)
    return float(low - margin), float(high + margin)
