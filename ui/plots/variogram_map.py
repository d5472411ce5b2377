"""The variogram map, with the range ellipses of a model that can be dragged."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ...core.messages import tr
from ...core.models import Model
from .axes import Axes, tick_text, ticks
from .colours import ramp
from .plot import Handle, Plot
from .pull import Pull, range_along

_CHOSEN, _OTHER = QColor("#ff6a3d"), QColor("white")
_OUTLINE = QColor(0, 0, 0, 150)


@dataclass(frozen=True, eq=False)
class MapCells:
    """Square cells `cell` wide, north up, with no offset at the centre."""

    values: np.ndarray
    pairs: np.ndarray
    cell: float

    @property
    def reach(self) -> float:
        return len(self.values) * self.cell / 2

    def colour_span(self) -> tuple[float, float]:
        """Cells of a few pairs at the rim would otherwise take most of the colours."""
        filled = self.pairs > 0
        if not filled.any():
            return 0.0, 1.0
        trusted = self.values[filled & (self.pairs >= np.median(self.pairs[filled]) / 4)]
        low, high = float(trusted.min()), float(np.percentile(trusted, 99))
        return low, high if high > low else low + 1


@dataclass(frozen=True, eq=False)
class MapScene:
    """The structure numbered `chosen` has the handles."""

    cells: MapCells
    model: Model
    chosen: int | None


class VariogramMapPlot(Plot):
    """Sends a Pull as a handle is dragged."""

    def __init__(self) -> None:
        super().__init__()
        self._reach = 1.0

    def draw(self, painter: QPainter, scene: MapScene) -> None:
        reach, ellipses = scene.cells.reach, _ellipses(scene.model)
        if not self.is_dragging:  # or the axes would slide away under the pointer
            widest = max((np.abs(each).max() for each in ellipses.values()), default=0.0)
            near = min(reach, max(2.5 * widest, 8.5 * scene.cells.cell))
            self._reach = float(np.clip(1.06 * widest, near, 1.8 * reach))
        span, line = (-self._reach, self._reach), painter.fontMetrics().height()
        bounds = QRectF(self.rect()).adjusted(0, 0.4 * line, 0, -2.4 * line)
        axes = self.axes(painter, span, span, bounds)
        side = min(axes.area.width(), axes.area.height())
        square = QRectF(0, 0, side, side)
        square.moveCenter(axes.area.center())
        axes = replace(axes, area=square)
        low, high = scene.cells.colour_span()
        cells = QRectF(axes.point(-reach, reach), axes.point(reach, -reach))
        _paint(axes, cells, (scene.cells.values - low) / (high - low))
        axes.frame(tr("Offset east"), tr("Offset north"), grid=False)
        bar = QRectF(square.left(), square.bottom() + 2.8 * line, side, 0.6 * line)
        _draw_scale(replace(axes, area=bar, x=(low, high)))
        for index, (x, y) in ellipses.items():
            _stroke(axes, x, y, _CHOSEN if index == scene.chosen else _OTHER)
        if scene.chosen is not None:
            self._place_handles(axes, scene.model, scene.chosen)

    def _place_handles(self, axes: Axes, model: Model, index: int) -> None:
        structure = model.structures[index]
        names = {
            0: tr("Major range and azimuth of structure {number}", number=index + 1),
            90: tr("Minor range of structure {number}", number=index + 1),
        }
        for angle, name in names.items():
            azimuth = math.radians(structure.azimuth + angle)
            axis = np.array([[math.sin(azimuth), math.cos(azimuth), 0.0]])
            length = range_along(structure, axis)
            shown = min(length, axes.x[1] / np.abs(axis).max())
            east, north = shown * axis[0, :2]
            if angle == 0:
                axes.line([-east, east], [-north, north], _CHOSEN, 1.2, Qt.PenStyle.DashLine)
            moved = partial(_pulled, axes, Pull(model, index, axis, apart=True), shown, angle == 0)
            colour = _CHOSEN if angle == 0 or shown < length else _OTHER
            place = axes.point(east, north)
            self.handles.append(Handle(name, place, colour, moved, index, shown < length))


def _ellipses(model: Model) -> dict[int, np.ndarray]:
    """(2, points) by the structure's number: where the horizontal plane cuts its ranges."""
    turn = np.linspace(0, 2 * np.pi, 181)
    return {
        index: np.linalg.solve(each.scaling(2), [np.cos(turn), np.sin(turn)])
        for index, each in enumerate(model.structures)
        if each.shape != "nug"
    }


def _pulled(axes: Axes, pull: Pull, shown: float, turns: bool, pointer: QPointF) -> Pull:
    """In proportion, so that an ellipse that leaves the map can be turned without shrinking."""
    x, y = axes.values(pointer)
    east, north, _ = pull.axes[0]
    along, across = x * east + y * north, x * north - y * east
    length = math.hypot(x, y) if turns else abs(along)
    turn = math.degrees(math.atan2(across, along)) if turns else 0.0
    return replace(pull, stretch=max(length, axes.x[1] / 200) / shown, turn=turn)


def _paint(axes: Axes, area: QRectF, shares: np.ndarray) -> None:
    pixels, (rows, columns) = ramp(shares).tobytes(), shares.shape
    image = QImage(pixels, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888)
    with axes.clipped(0):
        axes.painter.drawImage(area, image)


def _draw_scale(axes: Axes) -> None:
    _paint(axes, axes.area, np.linspace(0, 1, 128)[None])
    line = axes.painter.fontMetrics().height()
    for tick in ticks(axes.x, axes.area.width() / (3.6 * line)):
        axes.text(
            QPointF(axes.point(tick, 0).x(), axes.area.bottom() + 0.7 * line), tick_text(tick)
        )


def _stroke(axes: Axes, x: np.ndarray, y: np.ndarray, colour: QColor) -> None:
    """With an outline, to show on every colour of the map."""
    axes.line(x, y, _OUTLINE, 3.0)
    axes.line(x, y, colour, 2.0)
