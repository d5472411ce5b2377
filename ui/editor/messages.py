"""The window's message bar, and its line of progress."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any, Callable

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLabel, QProgressBar, QPushButton, QStatusBar, QTextBrowser

from ...core.labels import labelled
from ...core.messages import InputError, tr
from ...engine.errors import EngineError, MissingEngine
from ..background import Background
from ..engine_dialog import show_engine_dialog
from .findings import Findings

_SUCCESS_SECONDS = 6
_MOST_LINES = 6


class Messages(QgsMessageBar):
    """Each job reads the samples again, so a warning is shown only once for the same samples."""

    retried = pyqtSignal()

    def __init__(self, iface: Any, labels: Mapping[str, str]) -> None:
        super().__init__()
        self._iface, self._labels = iface, labels
        self._warned: set[str] = set()
        self._error: Any = None

    def restart(self) -> None:
        self._warned.clear()
        self.clearWidgets()
        self._error = None

    def hear(self, level: str, text: str) -> None:
        if level == "warning":
            self.warn(text)

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._push(text, Qgis.MessageLevel.Warning)

    def inform(self, text: str) -> None:
        self._push(text, Qgis.MessageLevel.Info)

    def confirm(self, text: str) -> None:
        self._push(text, Qgis.MessageLevel.Success, _SUCCESS_SECONDS)

    def fail(self, error: InputError) -> None:
        self.withdraw_error()
        self._error = self._push(labelled(error.message, self._labels), Qgis.MessageLevel.Critical)
        if isinstance(error, MissingEngine):
            self._add_button(tr("Set up the engine"), lambda: show_engine_dialog(self._iface))
        if isinstance(error, EngineError):
            self._add_button(tr("Try again"), self._retry)

    def offer_retry(self, text: str) -> None:
        self.withdraw_error()
        self._error = self._push(text, Qgis.MessageLevel.Warning)
        self._add_button(tr("Try again"), self._retry)

    def _retry(self) -> None:
        self.withdraw_error()
        self.retried.emit()

    def _add_button(self, text: str, action: Callable[[], object]) -> None:
        button = QPushButton(text)
        button.clicked.connect(lambda: action())
        self._error.layout().addWidget(button)

    def withdraw_error(self) -> None:
        if self._error is not None and self._error in self.items():
            self.popWidget(self._error)
        self._error = None

    def _push(self, text: str, level: Any, seconds: int = 0) -> Any:
        item = self.createMessage(escape(text).replace("\n", "<br>"))
        self.pushWidget(item, level, seconds)
        _fit_height(item.findChild(QTextBrowser))
        return item


def _fit_height(text: QTextBrowser) -> None:
    """QGIS leaves room for one line, which would hide what a message tells the user to do."""
    most, own = _MOST_LINES * text.fontMetrics().height(), text.styleSheet()

    def grow(size: Any) -> None:
        height = min(round(size.height()), most)
        style = f"{own} QTextEdit {{ min-height: {height}px; max-height: {height}px }}"
        if style != text.styleSheet():
            text.setStyleSheet(style)

    text.document().documentLayout().documentSizeChanged.connect(grow)
    grow(text.document().size())


class Status(QStatusBar):
    """Says which samples are used; its tool tip has the notes of the job that read them."""

    def __init__(self, backgrounds: list[Background]) -> None:
        super().__init__()
        self._backgrounds, self._notes = backgrounds, dict[str, None]()
        self.summary, self._bar = QLabel(), QProgressBar()
        self.cancel = QPushButton(tr("Cancel"))
        self._bar.setMaximumWidth(180)
        self._bar.setTextVisible(False)
        self.addWidget(self.summary, 1)
        for widget in (self._bar, self.cancel):
            # The plots must not jump as these come and go.
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            self.addPermanentWidget(widget)
        self.setMinimumHeight(self.sizeHint().height())
        for background in backgrounds:
            background.busy.connect(self._show_busy)
            background.progressed.connect(self._show_progress)
        backgrounds[0].said.connect(self._hear)
        self._show_busy()

    def restart(self) -> None:
        self._notes.clear()
        self.summary.setToolTip("")

    def describe(self, findings: Findings | None) -> None:
        self.summary.clear()
        if findings is not None:
            text = tr(
                "{count:,} samples in {dimensions}-D. Drag the squares to change the model.",
                count=findings.count,
                dimensions=findings.dimensions,
            )
            self.summary.setText(text)

    def _hear(self, level: str, text: str) -> None:
        self._notes[text] = None
        self.summary.setToolTip("".join(f"<p>{escape(note)}</p>" for note in self._notes))

    def _show_busy(self) -> None:
        self._bar.setRange(0, 0)
        for widget in (self._bar, self.cancel):
            widget.setVisible(any(each.is_busy for each in self._backgrounds))

    def _show_progress(self, fraction: float) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(round(100 * fraction))
