"""The engine's window. The download itself is tested with the ZIP, in tests/packaging."""

import os
import shutil
import subprocess
import sys

import pytest
from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import Qgis
from qgis.PyQt.QtCore import QPoint, QTimer, QUrl
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QMessageBox

from indikrig.algorithms.settings import engine_settings
from indikrig.engine.interpreter import python_in
from indikrig.ui.engine_dialog import EngineDialog
from indikrig.ui.manual import Manual
from support.desktop import choose, click, offers, open_windows, settle, until
from support.processes import workers_of
from support.programs import script
from support.unreachable import unreachable_index


@pytest.fixture
def working_python(monkeypatch):
    """Leaves the profile without an engine, and gives the Python that was one."""
    python = os.environ["INDIKRIG_PYTHON"]
    monkeypatch.delenv("INDIKRIG_PYTHON")
    with unreachable_index(monkeypatch):
        yield python
    ProcessingConfig.setSettingValue("INDIKRIG_PYTHON", "")


@pytest.fixture
def dialog(plugin, working_python):
    choose(plugin, "Engine…")
    [opened] = open_windows(EngineDialog)
    return opened


def ends(dialog):
    assert dialog.background.is_busy and not dialog.set_up_button.isEnabled()
    until(lambda: not dialog.background.is_busy)
    return dialog.failure.text() if dialog.failure.isVisible() else ""


def pick(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *a, **k: (path, ""))


def test_one_click_starts_the_set_up_and_a_failure_is_readable(plugin, iface, working_python):
    plugin.menu.offer_engine()
    click(offers(iface)["Set up the engine"])
    [dialog] = open_windows(EngineDialog)
    until(lambda: dialog.bar.value() > 0)
    dialog.close()  # it comes back with the outcome
    failure = ends(dialog)
    assert "Check the network connection" in failure and "Retrying" not in failure
    assert "Retrying" in dialog.log.toPlainText()
    assert dialog.set_up_button.isEnabled() and not dialog.example_button.isVisible()
    assert not engine_settings().environment_folder.exists()
    click(dialog.copy_button)
    copied = QApplication.clipboard().text()
    assert Qgis.version() in copied and "Building from" in copied and "Retrying" in copied


def test_an_engine_of_an_earlier_release_is_offered_an_update(plugin, iface, working_python):
    folder = engine_settings().environment_folder
    subprocess.run([working_python, "-m", "venv", "--without-pip", folder], check=True)
    plugin.menu.offer_engine()
    shutil.rmtree(folder)
    assert list(offers(iface)) == ["Update the engine"]


def test_nothing_is_offered_where_there_is_an_engine(plugin, iface):
    plugin.menu.offer_engine()
    assert offers(iface) == {}


def test_cancelling_leaves_nothing(dialog):
    click(dialog.set_up_button)
    until(lambda: dialog.bar.value() > 0)
    click(dialog.cancel_button)
    until(lambda: not workers_of(os.getpid()) and not any(engine_settings().home.glob(".indi*")))
    assert dialog.headline.text() == "No engine yet"


def test_building_from_a_python_without_venv(dialog, monkeypatch, tmp_path):
    (tmp_path / "venv.py").write_text("raise SystemExit('ensurepip is not available')")
    pick(monkeypatch, script(tmp_path, f'PYTHONPATH="{tmp_path}" exec "{sys.executable}" "$@"'))
    dialog.base_action.trigger()
    assert "python3-venv" in ends(dialog)


def test_an_existing_python_is_kept_only_if_it_works(dialog, working_python, monkeypatch, tmp_path):
    pick(monkeypatch, script(tmp_path, f'exec "{working_python}" -S "$@"'))
    dialog.existing_action.trigger()
    assert "cannot serve as the engine" in ends(dialog)
    assert engine_settings().interpreter == ""

    pick(monkeypatch, working_python)
    dialog.existing_action.trigger()
    assert ends(dialog) == ""
    assert engine_settings().interpreter == working_python
    assert working_python in dialog.explanation.text() and dialog.example_button.isVisible()

    dialog.private_action.trigger()
    assert engine_settings().interpreter == "" and dialog.headline.text() == "No engine yet"


@pytest.mark.parametrize("answer", ["No", "Yes"])
def test_removing_asks_first(dialog, answer):
    python = python_in(engine_settings().environment_folder)
    python.parent.mkdir(parents=True, exist_ok=True)
    python.touch()
    own = engine_settings().home / "not the engine's"
    own.touch()
    dialog.show_state()
    button = getattr(QMessageBox.StandardButton, answer)
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(button).click())
    dialog.remove_action.trigger()
    until(lambda: not dialog.background.is_busy)
    assert python.exists() == (answer == "No") and own.exists()


def test_the_manual_follows_its_links(plugin):
    choose(plugin, "Manual")
    [manual] = open_windows(Manual)
    assert manual.pages.toPlainText().startswith("Tutorial")
    assert manual.pages.document().resource(2, QUrl("images/tutorial-map.png")).width() > 500
    manual.pages.anchorClicked.emit(QUrl("reference.md#zonal-risk"))
    settle()
    assert manual.pages.cursorForPosition(QPoint(60, 8)).block().text() == "Zonal risk"
    manual.close()
