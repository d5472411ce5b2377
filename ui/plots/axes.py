"""A pair of linear axes on a painter, and the things that are drawn in them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPalette, QPen, QPolygonF

from .colours import ink, paper

Span = tuple[float, float]
_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def ticks(span: Span, most: float) -> list[float]:
    """Round numbers within the span: at most about `most` steps of them."""
    low, high = span
    rough = (high - low) / max(most, 1.5)
    power = 10 ** math.floor(math.log10(rough))
    step = power * next(factor for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [index * step for index in range(first, last + 1)]


def tick_text(tick: float) -> str:
    """With enough digits that 1000000 is written as 800000 is."""
    return f"{tick:.9g}"


@dataclass(frozen=True)
class Axes:
    """`area` is in pixels, and `x` and `y` are the rising spans of values that fill it."""

    painter: QPainter
    palette: QPalette
    area: QRectF
    x: Span
    y: Span

    @classmethod
    def within(cls, painter: QPainter, palette: QPalette, bounds: QRectF, x: Span, y: Span) -> Axes:
        """With room in `bounds` for `frame` and its labels. An empty span is widened."""
        x, y = ((low, high) if high > low else (low - 0.5, low + 0.5) for low, high in (x, y))
        metrics = painter.fontMetrics()
        line = metrics.height()
        widest = max(metrics.horizontalAdvance(tick_text(tick)) for tick in ticks(y, 10))
        area = bounds.adjusted(widest + 2 * line, 0.6 * line, -line, -2.6 * line)
        area.setSize(area.size().expandedTo(QRectF(0, 0, 1, 1).size()))
        return cls(painter, palette, area, x, y)

    def point(self, x: float, y: float) -> QPointF:
        across = (x - self.x[0]) / (self.x[1] - self.x[0])
        up = (y - self.y[0]) / (self.y[1] - self.y[0])
        # Qt is slow to clip a dashed line that ends very far away.
        across, up = min(max(across, -50), 50), min(max(up, -50), 50)
        area = self.area
        return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

    def values(self, point: QPointF) -> tuple[float, float]:
        """The x and y under a pixel."""
        across = (point.x() - self.area.left()) / self.area.width()
        up = (self.area.bottom() - point.y()) / self.area.height()
        (left, right), (low, high) = self.x, self.y
        return left + across * (right - left), low + up * (high - low)

    def frame(self, x_label: str | None = "", y_label: str | None = "", grid: bool = True) -> None:
        """Draw the box, numbers and labels. An axis whose label is None gets no numbers."""
        painter, area = self.painter, self.area
        line = painter.fontMetrics().height()
        rule = ink(self.palette, 0.1 if grid else 0)
        for tick in ticks(self.x, area.width() / (3.6 * line)):
            self.line([tick, tick], self.y, rule, 1)
            if x_label is not None:
                self.text(
                    QPointF(self.point(tick, 0).x(), area.bottom() + 0.7 * line), tick_text(tick)
                )
        widest = 0
        for tick in ticks(self.y, min(10, area.height() / (1.8 * line))):
            self.line(self.x, [tick, tick], rule, 1)
            if y_label is not None:
                box = QRectF(area.left() - 207, self.point(0, tick).y() - line, 200, 2 * line)
                painter.setPen(ink(self.palette, 0.85))
                painter.drawText(box, _RIGHT, tick_text(tick))
                widest = max(widest, painter.fontMetrics().horizontalAdvance(tick_text(tick)))
        painter.setPen(ink(self.palette, 0.4))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(area)
        self.text(QPointF(area.center().x(), area.bottom() + 1.8 * line), x_label or "")
        painter.save()
        painter.translate(area.left() - widest - 1.15 * line, area.center().y())
        painter.rotate(-90)
        self.text(QPointF(0, 0), y_label or "")
        painter.restore()

    def text(self, centre: QPointF, text: str, colour: QColor | None = None) -> None:
        self.painter.setPen(ink(self.palette, 0.85) if colour is None else colour)
        self.painter.drawText(QRectF(centre.x() - 500, centre.y() - 50, 1000, 100), _CENTRED, text)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: QColor,
        width: float = 1.8,
        style: Qt.PenStyle = Qt.PenStyle.SolidLine,
    ) -> None:
        with self.clipped():
            self.painter.setPen(QPen(colour, width, style))
            self.painter.drawPolyline(QPolygonF(self._points(x, y)))

    def marks(
        self, x: ArrayLike, y: ArrayLike, colour: QColor, radius: float = 3.2, hollow: bool = False
    ) -> None:
        with self.clipped(radius):
            self.painter.setPen(QPen(colour, 1.2) if hollow else QPen(Qt.PenStyle.NoPen))
            self.painter.setBrush(paper(self.palette) if hollow else colour)
            for point in self._points(x, y):
                self.painter.drawEllipse(point, radius, radius)

    def bars(self, lefts: ArrayLike, rights: ArrayLike, heights: ArrayLike, colour: QColor) -> None:
        with self.clipped():
            for left, right, height in zip(*map(np.ravel, (lefts, rights, heights))):
                box = QRectF(self.point(left, height), self.point(right, 0))
                self.painter.fillRect(box.normalized(), colour)

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[QPointF]:
        pairs = np.column_stack([x, y]).astype(float)
        return [self.point(*pair) for pair in pairs[np.isfinite(pairs).all(axis=1)].tolist()]

    @contextmanager
    def clipped(self, margin: float = 1.0) -> Iterator[None]:
        self.painter.save()
        self.painter.setClipRect(self.area.adjusted(-margin, -margin, margin, margin))
        try:
            yield
        finally:
            self.painter.restore()


def legend(
    painter: QPainter, palette: QPalette, bounds: QRectF, entries: Sequence[tuple[str, QColor]]
) -> QRectF:
    """Draw names with their colours in rows at the top of `bounds`, and return the rest."""
    metrics = painter.fontMetrics()
    line = metrics.height()
    x, y = bounds.left() + line, bounds.top() + 0.3 * line
    for index, (name, colour) in enumerate(entries):
        width = metrics.horizontalAdvance(name) + 1.8 * line
        if index and x + width > bounds.right():
            x, y = bounds.left() + line, y + line
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(QPointF(x + 0.3 * line, y + line / 2), 3.5, 3.5)
        painter.setPen(ink(palette))
        painter.drawText(QPointF(x + 0.8 * line, y + metrics.ascent()), name)
        x += width
    return QRectF(QPointF(bounds.left(), y + line), bounds.bottomRight())
