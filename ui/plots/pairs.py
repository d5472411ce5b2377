"""The strip under a variogram that tells how many pairs each lag has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF, QPainter

from ...core.messages import tr
from .axes import Axes
from .colours import faded, ink, series_colour
from .experimental import Panel


def pairs_strip(whole: Axes, panel: Panel) -> Axes:
    """The axes for `draw_pairs`, at the bottom of `whole`."""
    line = QFontMetricsF(_small_font(whole.painter)).height()
    rows = len(panel.series) + 0.4 if _has_room(whole, panel) else 2.5
    area = whole.area.adjusted(0, whole.area.height() - rows * line, 0, 0)
    return replace(whole, area=area, y=(0, 1.08 * _most(panel)))


def draw_pairs(axes: Axes, panel: Panel, x_label: str) -> list[tuple[QPointF, str]]:
    """As numbers where they fit, and else as bars, whose tool tips are returned."""
    painter, area = axes.painter, axes.area
    axes.frame(x_label, None, grid=False)
    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
    painter.drawText(
        QRectF(0, area.top() - 9, area.left() - 7, area.height() + 18), right, tr("Pairs")
    )
    draw = _write_counts if _has_room(axes, panel) else _draw_bars
    painter.save()
    painter.setFont(_small_font(painter))
    tips = draw(axes, panel)
    painter.restore()
    return tips


def _write_counts(axes: Axes, panel: Panel) -> list[tuple[QPointF, str]]:
    for row, each in enumerate(panel.series):
        y = axes.area.top() + (row + 0.7) * axes.area.height() / (len(panel.series) + 0.4)
        for lag, count in enumerate(each.pairs.tolist()):
            place = QPointF(axes.point((lag + 0.5) * panel.lag, 0).x(), y)
            axes.text(place, str(count), series_colour(axes.palette, row))
    return []


def _draw_bars(axes: Axes, panel: Panel) -> list[tuple[QPointF, str]]:
    width, tips = 0.8 * panel.lag / len(panel.series), []
    for index, each in enumerate(panel.series):
        lefts = (np.arange(len(each.pairs)) + 0.1) * panel.lag + index * width
        axes.bars(lefts, lefts + width, each.pairs, faded(series_colour(axes.palette, index), 0.45))
        for middle, count in zip(lefts + width / 2, each.pairs.tolist()):
            tips.append((axes.point(middle, count / 2), tr("Pairs: {count:,}", count=count)))
    axes.painter.setPen(ink(axes.palette))
    pairs, sides = panel.series[0].pairs, Qt.AlignmentFlag
    side = sides.AlignLeft if pairs[0] < pairs[-1] else sides.AlignRight
    text = tr("Up to {count:,}", count=_most(panel))
    axes.painter.drawText(axes.area.adjusted(3, 0, -3, 0), side | sides.AlignTop, text)
    return tips


def _has_room(axes: Axes, panel: Panel) -> bool:
    metrics = QFontMetricsF(_small_font(axes.painter))
    needed = metrics.horizontalAdvance(f"{_most(panel)} ") * len(panel.series[0].pairs)
    return len(panel.series) <= 4 and bool(needed <= axes.area.width())


def _most(panel: Panel) -> int:
    return max(1, *(int(each.pairs.max()) for each in panel.series))


def _small_font(painter: QPainter) -> QFont:
    font = QFont(painter.font())
    font.setPointSizeF(0.8 * painter.fontInfo().pointSizeF())
    return font
