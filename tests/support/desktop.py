"""Driving the QGIS desktop from a test that runs inside it."""

import time

from qgis.PyQt.QtCore import QCoreApplication, QEvent, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QPushButton


def settle(seconds=0.02):
    """Let the windows handle their events. `sleep`, unlike qWait, lets Python's threads run."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        QCoreApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        time.sleep(0.005)


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        settle()
    return result


def click(widget):
    assert widget.isVisible() and widget.isEnabled()
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def open_windows(kind):
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


def run_dialog(dialog):
    """Press Run in an algorithm's dialog, and wait for its layers. Gives the results."""
    finished = []
    dialog.algorithmFinished.connect(lambda succeeded, results: finished.append(succeeded))
    dialog.show()
    click(dialog.runButton())
    assert until(lambda: finished) == [True]
    settle()
    return dialog.results()


def choose(plugin, *path):
    """Pick an item of the plugin's menu, or of its submenus, by its text."""
    menu = plugin.menu.menu
    for text in path:
        [action] = [action for action in menu.actions() if action.text() == text]
        menu = action.menu()
    action.trigger()
    settle()


def offers(iface):
    """The buttons in the message bar, by their labels."""
    items = iface.messageBar().items()
    return {button.text(): button for item in items for button in item.findChildren(QPushButton)}


def layers_from_top(project):
    return [node.layer() for node in project.layerTreeRoot().findLayers()]
