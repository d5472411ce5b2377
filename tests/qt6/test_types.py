"""mypy holds all Qt code against PyQt6's own stubs. What QGIS's classes return is not covered."""

import os
import re
import subprocess
import sys

import pytest

SETTINGS = """
[mypy]
disable_error_code = assignment, return-value
# The stubs allow None nearly everywhere.
strict_optional = False
follow_imports = silent
ignore_missing_imports = True
[mypy-numba.*,indikrig.core.*,indikrig.jobs.*]
follow_imports = skip
"""
# Errors that name nothing of Qt are left to the project's own run of mypy.
ABOUT_QT = re.compile(r"\b(Q[A-Z]\w+|Qt|PyQt6?)\b|\[(call-overload|operator)\]|\"type\[")
NO_FAULT = re.compile(
    r'compatibility\.py:.*"type\[QVariant\]" has no attribute'  # a branch for Qt 5 only
    r'|"QWidget" has no attribute'  # a cell's widget or the like, used as its real class
    # Slips in the stubs, which want a parent to be of its child's class.
    r'|Missing named argument "arguments" for "pyqtSignal"'
    r'|Argument 1 to "__init__" of "Q\w+" has incompatible type "(Q|Preview)'
    r'|No overload variant of "setParent" of "QWidget" matches argument type "QWidget"'
)

QT5_HABITS = """\
from qgis.PyQt.QtCore import QRegExp  # gone
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QMouseEvent, QPainter
from qgis.PyQt.QtWidgets import QAction, QDialog
from qgis.PyQt.QtWidgets import QUndoStack  # moved

def use(dialog: QDialog, painter: QPainter, event: QMouseEvent) -> None:
    QAction(dialog).setCheckable(bool(Qt.AlignmentFlag.AlignLeft))
    Qt.AlignLeft  # unscoped
    dialog.Accepted  # unscoped
    dialog.exec_()  # gone
    event.x()  # gone
    painter.fontMetrics().width("a")  # gone
    painter.setRenderHint(1)  # no longer an integer
    painter.drawLine(0.5, 0, 1, 1)  # no longer rounded
"""


@pytest.fixture(scope="module")
def errors(qgis_4_pyqt, site, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mypy")
    (folder / "mypy.ini").write_text(SETTINGS)
    (folder / "habits.py").write_text(QT5_HABITS)
    packages = [f"--package=indikrig.{name}" for name in ("plugin", "ui", "algorithms")]
    ended = subprocess.run(
        [sys.executable, "-m", "mypy", "--module=habits", *packages],
        cwd=folder,
        env={**os.environ, "MYPYPATH": os.pathsep.join([str(qgis_4_pyqt), str(site)])},
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 1, ended.stdout + ended.stderr
    lines = [line for line in ended.stdout.splitlines() if ": error: " in line]
    return [line for line in lines if ABOUT_QT.search(line) and not NO_FAULT.search(line)]


def test_the_plugin_suits_pyqt6(errors):
    found = [line for line in errors if not line.startswith("habits.py")]
    assert not found, "\n".join(found)


def test_each_habit_of_qt5_is_caught(errors):
    caught = {int(line.split(":")[1]) for line in errors if line.startswith("habits.py")}
    assert caught == {n for n, line in enumerate(QT5_HABITS.splitlines(), 1) if "#" in line}
