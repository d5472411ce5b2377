"""The controls that step or play through numbered items."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QGridLayout, QSlider, QSpinBox, QToolButton, QWidget

from ...core.messages import tr


class Player(QWidget):
    """While `is_drawing()`, playing waits, so that every item is seen."""

    moved = pyqtSignal()

    def __init__(self, is_drawing: Callable[[], bool]) -> None:
        super().__init__()
        self.slider, self.number = QSlider(Qt.Orientation.Horizontal), QSpinBox()
        self.number.setKeyboardTracking(False)
        self.slider.valueChanged.connect(self.number.setValue)
        self.number.valueChanged.connect(self.slider.setValue)
        self.slider.valueChanged.connect(lambda: self.moved.emit())
        self.previous = _button("previous", tr("Previous"))
        self.play = _button("forward", tr("Play"))
        self.next = _button("next", tr("Next"))
        self.play.setCheckable(True)
        self.previous.clicked.connect(lambda: self._step(-1))
        self.next.clicked.connect(lambda: self._step(1))
        self.speed = QSpinBox()
        self.speed.setRange(1, 20)
        self.speed.setValue(3)
        self.speed.setSuffix(" /s")
        self.speed.setToolTip(tr("Maps per second"))
        self._timer = QTimer(self)
        self._timer.timeout.connect(lambda: None if is_drawing() else self._step(1))
        self.play.toggled.connect(self._pace)
        self.speed.valueChanged.connect(self._pace)

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.slider, 0, 0, 1, 4)
        grid.addWidget(self.number, 0, 4)
        for column, button in enumerate([self.previous, self.play, self.next]):
            grid.addWidget(button, 1, column)
        grid.addWidget(self.speed, 1, 4)
        grid.setColumnStretch(3, 1)

    @property
    def item(self) -> int:
        """From 0."""
        return int(self.slider.value()) - 1

    def reset(self, count: int, item: int) -> None:
        """Stop, and stand at an item without announcing it."""
        self.play.setChecked(False)
        self.blockSignals(True)
        for control in (self.number, self.slider):
            control.setRange(1, max(count, 1))
        self.slider.setValue(item + 1)
        self.blockSignals(False)
        self.number.setSuffix(f" / {count}")
        self.setEnabled(count > 1)

    def _step(self, by: int) -> None:
        self.slider.setValue((self.item + by) % self.slider.maximum() + 1)

    def _pace(self) -> None:
        playing = self.play.isChecked()
        self.play.setIcon(_icon("pause" if playing else "forward"))
        self.play.setToolTip(tr("Pause") if playing else tr("Play"))
        if playing:
            self._timer.start(1000 // self.speed.value())
        else:
            self._timer.stop()


def _icon(name: str) -> QIcon:
    return QgsApplication.getThemeIcon(f"temporal_navigation/{name}.svg")


def _button(icon: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setIcon(_icon(icon))
    button.setToolTip(tip)
    return button
