"""One cell's distribution, as a plot and in words."""

from __future__ import annotations

import math

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QPainter

from ...core.messages import tr
from ...jobs import tags
from ..plots import Axes, Plot, series_colour
from ..plots.axes import legend
from ..plots.colours import ink
from .stack import Cell, Stack


class CellPlot(Plot):
    def show_cell(self, stack: Stack, cell: Cell, item: int, cutoff: float | None) -> None:
        self.scene = stack, cell, item, cutoff
        self.update()

    def show_reason(self, reason: str) -> None:
        self.scene, self.excuse = None, reason
        self.update()

    def draw(self, painter: QPainter, scene: tuple[Stack, Cell, int, float | None]) -> None:
        stack, cell, item, cutoff = scene
        if stack.categories:
            self._draw_classes(painter, stack, cell)
            return
        name = str(stack.facts.get("field", tr("Value")))
        if (unit := stack.facts.get("unit")) and f"({unit}" not in name:
            name = tr("{name} ({unit})", name=name, unit=unit)
        is_cdf = stack.kind == tags.DISTRIBUTION
        values = np.array(stack.facts["thresholds"]) if is_cdf else cell.values
        current = tr("This band") if is_cdf else tr("Realization {number}", number=item + 1)
        marks = [(current, series_colour(self.palette(), 1), values[item])]
        if cutoff is not None:
            marks.append((tr("Cutoff"), ink(self.palette()), cutoff))
        bounds = legend(painter, self.palette(), QRectF(self.rect()), [mark[:2] for mark in marks])
        span = _span([*values, *([] if cutoff is None else [cutoff])])
        if is_cdf:
            axes = self.axes(painter, span, (0, 1), bounds)
            axes.frame(name, tr("Chance of at most this"))
            axes.line(values, cell.values, series_colour(self.palette()))
            axes.marks(values, cell.values, series_colour(self.palette()))
        else:
            axes = self._draw_histogram(painter, bounds, span, cell.known, name)
        for _, colour, value in marks:
            axes.line([value, value], axes.y, colour, 1.8, Qt.PenStyle.DashLine)

    def _draw_histogram(
        self, painter: QPainter, bounds: QRectF, span: tuple, values: np.ndarray, name: str
    ) -> Axes:
        bins = int(np.clip(2 * math.sqrt(values.size), 8, 40))
        counts, edges = np.histogram(values, bins, span)
        axes = self.axes(painter, span, (0, 1.08 * counts.max()), bounds)
        axes.frame(name, tr("Realizations"))
        gap = 0.06 * (edges[1] - edges[0])
        axes.bars(edges[:-1] + gap, edges[1:] - gap, counts, series_colour(self.palette()))
        return axes

    def _draw_classes(self, painter: QPainter, stack: Stack, cell: Cell) -> None:
        shares, places = _class_shares(stack, cell), np.arange(len(stack.categories))
        axes = self.axes(painter, (-0.5, len(places) - 0.5), (0, 1))
        axes.frame(None, tr("Probability"), grid=False)
        axes.bars(places - 0.4, places + 0.4, shares, series_colour(self.palette()))
        metrics, room = painter.fontMetrics(), int(axes.area.width() / len(places))
        for place, name, share in zip(places.tolist(), stack.categories, shares.tolist()):
            below = axes.point(place, 0) + QPointF(0, 0.8 * metrics.height())
            axes.text(below, metrics.elidedText(name, Qt.TextElideMode.ElideRight, room))
            self.tips.append((axes.point(place, share), f"{name}: {share:.0%}"))


def summary(stack: Stack, cell: Cell, cutoff: float | None) -> str:
    if stack.categories:
        shares = _class_shares(stack, cell)
        best = int(shares.argmax())
        return tr(
            "Most likely: {name} ({share:.0%})", name=stack.categories[best], share=shares[best]
        )
    if stack.kind == tags.DISTRIBUTION:
        chances = zip(stack.facts["thresholds"], 1 - cell.values)
        return "\n".join(_chance(limit, share) for limit, share in chances if limit == cutoff)
    values = cell.known
    ranks = (np.arange(values.size) + 0.5) / values.size  # Hazen's rule, as in “Risk maps”
    low, median, high = np.interp([0.1, 0.5, 0.9], ranks, np.sort(values))
    lines = [
        tr("Mean {mean:.4g}, SD {spread:.3g}", mean=values.mean(), spread=values.std()),
        f"P10 {low:.4g}   P50 {median:.4g}   P90 {high:.4g}",
    ]
    if cutoff is not None:
        # The file holds single precision, in which a sample at the cutoff must not exceed it.
        above = values.astype(np.float32) > np.float32(cutoff)
        lines.append(_chance(cutoff, float(above.mean())))
    return "\n".join(lines)


def _chance(cutoff: float, share: float) -> str:
    return tr("Chance of exceeding {cutoff:g}: {share:.0%}", cutoff=cutoff, share=share)


def _class_shares(stack: Stack, cell: Cell) -> np.ndarray:
    if stack.kind == tags.CLASSES:
        return cell.values
    return np.array([np.mean(cell.known == code + 1) for code in range(len(stack.categories))])


def _span(values: list[float]) -> tuple[float, float]:
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.04 * ((high - low) or abs(high) or 1)
    return low - margin, high + margin
