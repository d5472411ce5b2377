"""The indicator variograms of all thresholds side by side, each with its curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter

from .axes import legend
from .colours import faded, series_colour
from .experimental import Curve, Panel, draw_panel
from .plot import Plot, position


@dataclass(frozen=True, eq=False)
class ThresholdsScene:
    """Where a title is too long, what it has in brackets is left out."""

    panel: Panel
    titles: Sequence[str]
    curves: Sequence[Curve]
    chosen: int | None
    x_label: str
    y_label: str


class ThresholdsPlot(Plot):
    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.areas: list[QRectF] = []

    def draw(self, painter: QPainter, scene: ThresholdsScene) -> None:
        palette, self.areas = self.palette(), []
        panel, count, line = scene.panel, len(scene.curves), painter.fontMetrics().height()
        names = [(each.label, series_colour(palette, k)) for k, each in enumerate(panel.series)]
        bounds = legend(painter, palette, QRectF(self.rect()), names)
        top = min(2.0, 1.08 * max(1.15, *map(panel.highest, range(count))))
        whole = self.axes(painter, (0, panel.reach), (0, top), bounds)
        aspect = whole.area.width() / whole.area.height()
        columns = min(max(round(math.sqrt(count * aspect) + 0.2), 1), count)
        rows = math.ceil(count / columns)
        width, height = (whole.area.width() + line) / columns, whole.area.height() / rows
        for index, (title, curve) in enumerate(zip(scene.titles, scene.curves)):
            row, column = divmod(index, columns)
            corner = whole.area.topLeft() + QPointF(column * width, row * height + 1.4 * line)
            area = QRectF(corner.x(), corner.y(), max(width - line, 1), max(height - 1.4 * line, 1))
            axes = replace(whole, area=area)
            if index == scene.chosen:
                painter.fillRect(area, faded(series_colour(palette), 0.13))
            y_label = scene.y_label if row == rows // 2 else ""
            axes.frame("" if index + columns >= count else None, None if column else y_label)
            fits = painter.fontMetrics().horizontalAdvance(title) < width
            heading = title if fits else title.partition(" (")[0]
            axes.text(QPointF(area.center().x(), area.top() - 0.55 * line), heading)
            self.tips += draw_panel(axes, panel, index, curve, 1.0, 2.4)
            self.areas.append(area)
        below = QPointF(whole.area.center().x(), whole.area.bottom() + 1.8 * line)
        whole.text(below, scene.x_label)

    def mousePressEvent(self, event: Any) -> None:
        for index, area in enumerate(self.areas if self.scene else ()):
            if area.contains(position(event)) and event.button() == Qt.MouseButton.LeftButton:
                self.picked.emit(index)
