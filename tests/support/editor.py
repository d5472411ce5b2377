"""Works the variogram editor with mouse and key events, as a user does."""

import os

import pytest
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox, QToolBar

from .desktop import click, settle, until

LEFT, NO_KEYS = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def idle(editor):
    until(lambda: not editor.is_busy)
    settle()
    return editor


def press(editor, command):
    click(editor.findChild(QToolBar).widgetForAction(editor.commands[command]))


def pick(box, text):
    """Choose an entry of a combo box from its list."""
    box.showPopup()
    assert box.findText(text) >= 0, text
    box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    assert box.currentText() == text


def type_in(entry, text, enter=True):
    assert entry.isEnabled()
    entry.setFocus()
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key.Key_Delete)
    QTest.keyClicks(entry, text)
    if enter:
        QTest.keyClick(entry, Qt.Key.Key_Return)


def handles(plot, name):
    plot.repaint()
    return [handle.place for handle in plot.handles if handle.name.startswith(name)]


def drag(plot, start, end, release=True):
    QTest.mousePress(plot, LEFT, NO_KEYS, start.toPoint())
    for share in (0.3, 0.6, 1.0):
        # QTest.mouseMove would move the real pointer, with no button down.
        place = QPointF(start.toPoint()) + (end - start) * share
        move = QEvent.Type.MouseMove, place, place, Qt.MouseButton.NoButton, LEFT, NO_KEYS
        QApplication.sendEvent(plot, QMouseEvent(*move))
        plot.repaint()
    if release:
        QTest.mouseRelease(plot, LEFT, NO_KEYS, end.toPoint())


def answer(*replies):
    """Deal with the next modal dialogs: a path for a file dialog, or a button of a message box.

    Gives a list that gathers the questions.
    """
    questions, waiting = [], list(replies)

    def reply():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            name = dialog.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(waiting.pop(0)))
            QTest.keyClick(name, Qt.Key.Key_Return)
        elif isinstance(dialog, QMessageBox):
            questions.append(dialog.text())
            click(dialog.button(waiting.pop(0)))
        if waiting:
            QTimer.singleShot(20, reply)

    QTimer.singleShot(20, reply)
    return questions


def said(editor):
    return " ".join(item.text() for item in editor.messages.items())


@pytest.fixture
def open_editor(iface):
    """Opens an editor on the active layer, and waits for its plots unless told not to."""
    from indikrig.ui.editor import VariogramEditor, files

    # A warm worker is kept only while the environment stays the same.
    os.environ.pop("PYTEST_CURRENT_TEST", None)
    editors = []

    def open_one(wait=True):
        editors.append(VariogramEditor(iface))
        editors[-1].show()
        return idle(editors[-1]) if wait else editors[-1]

    yield open_one
    for editor in editors:
        if not sip.isdeleted(editor):
            editor.shut_down()
    files.take_rescued()


@pytest.fixture
def editor(open_editor, soil):
    """On the lead of the synthetic example."""
    return open_editor()


def set_model(editor, text):
    type_in(editor.panel.text, text)
    return idle(editor)


def model_text(editor):
    return editor.session.model.text()
