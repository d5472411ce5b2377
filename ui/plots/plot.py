"""The widget under every plot: a themed sheet with tool tips, and handles that can be dragged."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

from qgis.PyQt.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from .axes import Axes, Span
from .colours import ink, paper

_REACH = 10  # pixels within which the pointer is on a handle or a mark


@dataclass(frozen=True)
class Handle:
    """`moved(pixel)` gives what `Plot.dragged` sends. A handle `beyond` stands in at the edge."""

    name: str
    place: QPointF
    colour: QColor
    moved: Callable[[QPointF], Any]
    subject: int | None = None
    beyond: bool = False


class Plot(QWidget):
    """A subclass gives `draw`, which may fill `handles` and `tips`.

    While there is no `scene`, the plot shows its `excuse`. Call `update()` after setting either.
    """

    grabbed = pyqtSignal(object)  # the handle's subject
    dragged = pyqtSignal(object)
    dropped = pyqtSignal(bool)  # False where Escape gave the drag up

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.scene: Any = None
        self.excuse = ""
        self.handles: list[Handle] = []
        self.tips: list[tuple[QPointF, str]] = []
        self._held: tuple[Handle, QPointF] | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(200, 150)

    def draw(self, painter: QPainter, scene: Any) -> None:
        raise NotImplementedError

    def axes(self, painter: QPainter, x: Span, y: Span, bounds: QRectF | None = None) -> Axes:
        """Axes that fill the widget, or `bounds`."""
        bounds = QRectF(self.rect()) if bounds is None else bounds
        return Axes.within(painter, self.palette(), bounds, x, y)

    def _explain(self, painter: QPainter) -> None:
        painter.setPen(ink(self.palette(), 0.65))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(self.rect().adjusted(20, 20, -20, -20), flags, self.excuse)

    @property
    def is_dragging(self) -> bool:
        return self._held is not None

    def paintEvent(self, event: Any) -> None:
        self.handles, self.tips = [], []
        painter = QPainter(self)
        try:
            painter.fillRect(self.rect(), paper(self.palette()))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.scene is None:
                self._explain(painter)
            else:
                self.draw(painter, self.scene)
            for handle in self.handles:
                self._draw_handle(painter, handle)
        finally:
            painter.end()

    def _draw_handle(self, painter: QPainter, handle: Handle) -> None:
        blank = paper(self.palette())
        painter.setPen(QPen(handle.colour if handle.beyond else ink(self.palette()), 1.4))
        painter.setBrush(blank if handle.beyond else handle.colour)
        painter.drawRect(QRectF(handle.place.x() - 5, handle.place.y() - 5, 10, 10))

    def event(self, event: Any) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return bool(super().event(event))
        named = [(handle.place, handle.name) for handle in self.handles]
        pointer = QPointF(event.pos())
        text = _nearest(named, pointer) or _nearest(self.tips, pointer) or self.toolTip()
        QToolTip.showText(self.mapToGlobal(event.pos()), text, self)
        return True

    def mousePressEvent(self, event: Any) -> None:
        handle = self._handle_at(position(event))
        if handle is not None and event.button() == Qt.MouseButton.LeftButton:
            self._held = handle, handle.place - position(event)
            self.grabbed.emit(handle.subject)

    def mouseMoveEvent(self, event: Any) -> None:
        if self._held is not None:
            handle, offset = self._held
            self.dragged.emit(handle.moved(position(event) + offset))
        elif self._handle_at(position(event)) is not None:
            self.setCursor(Qt.CursorShape.SizeAllCursor)
        else:
            self.unsetCursor()

    def mouseReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._let_go(True)

    def keyPressEvent(self, event: Any) -> None:
        if self.is_dragging and event.key() == Qt.Key.Key_Escape:
            self._let_go(False)
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: Any) -> None:
        self._let_go(False)

    def _let_go(self, kept: bool) -> None:
        if self._held is not None:
            self._held = None
            self.dropped.emit(kept)
            self.update()

    def _handle_at(self, pointer: QPointF) -> Handle | None:
        """Of handles that coincide, the one drawn last."""
        return _nearest([(each.place, each) for each in reversed(self.handles)], pointer)


def _nearest(placed: list[tuple[QPointF, Any]], pointer: QPointF) -> Any:
    near = [(QLineF(place, pointer).length(), thing) for place, thing in placed]
    gap, thing = min(near, key=lambda each: each[0], default=(_REACH, None))
    return thing if gap < _REACH else None


def position(event: Any) -> QPointF:
    return event.position() if hasattr(event, "position") else QPointF(event.pos())
