"""A line of text that tells typing from entering, and is not overwritten while one types."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QLineEdit


class Entry(QLineEdit):
    """`textEdited` comes with each key; `entered` with Enter, or on leaving changed text."""

    entered = pyqtSignal(str)
    abandoned = pyqtSignal()
    stepped = pyqtSignal(int)  # 1 for the Up key, and -1 for Down
    focused = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.editingFinished.connect(self.enter)

    def show_text(self, text: str) -> None:
        being_typed = self.isModified() and self.window().focusWidget() is self
        if not being_typed and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def enter(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.entered.emit(self.text())

    def event(self, event: Any) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False  # they are the model's
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setModified(False)
            self.abandoned.emit()
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.enter()
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Up else -1)
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        self.focused.emit()
