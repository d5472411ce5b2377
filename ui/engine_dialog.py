"""The window in which the engine is set up, repaired, removed or pointed at another Python."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
)

from ..algorithms.settings import INTERPRETER, download_settings, engine_settings
from ..core.messages import InputError, tr
from ..engine import Feedback
from ..engine.diagnostics import diagnostics
from ..engine.errors import MissingEngine
from ..engine.interpreter import find_interpreter, is_out_of_date, private_interpreter
from ..engine.setup import remove, set_up
from .background import Background
from .example import load_example
from .notices import withdraw_offers

_FAILURE_STYLE = "background: #fbe3e1; color: #6b120b; border-radius: 3px; padding: 8px"


def show_engine_dialog(iface: Any) -> EngineDialog:
    dialog = iface.mainWindow().findChild(EngineDialog) or EngineDialog(iface)
    dialog.show_state()
    dialog.show()
    dialog.layout().activate()
    dialog.resize(dialog.width(), dialog.heightForWidth(dialog.width()))
    dialog.raise_()
    return dialog


class EngineDialog(QDialog):
    """Closing it only hides it: the work goes on, and it comes back when that has ended."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        sip.transferto(self, None)  # the main window does not keep the Python half alive
        self._iface = iface
        self.setWindowTitle(tr("IndiKrig engine"))
        self.headline, self.explanation, self.failure = _label(), _label(), _label()
        self.headline.setStyleSheet("font-weight: bold; font-size: large")
        self.failure.setStyleSheet(_FAILURE_STYLE)
        self.failure.hide()
        self.bar = QProgressBar()
        self.cancel_button = _button(tr("Cancel"), self._cancel)
        self.log = QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setMinimumHeight(7 * self.fontMetrics().height())
        self.log.hide()

        self.set_up_button = _button("", self.set_up)
        self.example_button = _button(tr("Load the example"), self._load_example)
        self.copy_button = _button(tr("Copy the diagnostics"), self._copy_diagnostics)
        self.more_button = QPushButton(tr("More"))
        menu = QMenu(self)
        self.more_button.setMenu(menu)
        self.rebuild_action = menu.addAction(tr("Build again"), lambda: self._build(rebuild=True))
        self.base_action = menu.addAction(tr("Build from another Python…"), self._build_from_other)
        self.wheels_action = menu.addAction(
            tr("Build from a folder of wheels…"), self._build_offline
        )
        self.existing_action = menu.addAction(
            tr("Use a Python that has the packages…"), self._use_existing
        )
        self.private_action = menu.addAction(tr("Use the private engine"), self._use_private)
        menu.addSeparator()
        menu.addAction(tr("Copy the diagnostics"), self._copy_diagnostics)
        self.remove_action = menu.addAction(tr("Remove the private engine…"), self._remove)
        self._lay_out()

        self.background = Background(self)
        self.background.busy.connect(self.show_state)
        self.background.progressed.connect(lambda share: self.bar.setValue(round(100 * share)))
        self.background.said.connect(lambda level, text: self.log.appendPlainText(text))

    def _lay_out(self) -> None:
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        progress, buttons = QHBoxLayout(), QHBoxLayout()
        progress.addWidget(self.bar)
        progress.addWidget(self.cancel_button)
        actions = (self.set_up_button, self.more_button, self.copy_button)
        for widget in (*actions, close, self.example_button):
            buttons.addWidget(widget)
        column = QVBoxLayout(self)
        for label in (self.headline, self.explanation, self.failure):
            column.addWidget(label)
        column.addLayout(progress)
        column.addWidget(self.log, 100)
        column.addStretch(1)
        column.addLayout(buttons)
        self.setMinimumWidth(80 * self.fontMetrics().averageCharWidth())

    def show_state(self) -> None:
        settings, busy = engine_settings(), self.background.is_busy
        forced = bool(os.environ.get("INDIKRIG_PYTHON"))
        chosen = forced or bool(settings.interpreter)
        has_engine, explanation = _describe_engine()
        failed = not self.failure.isHidden()
        if busy:
            self.headline.setText(tr("Working on the engine…"))
            explanation = tr("This takes a few minutes. You can go on using QGIS meanwhile.")
        elif failed:
            self.headline.setText(tr("That did not work"))
        elif is_out_of_date(settings):
            self.headline.setText(tr("The engine needs an update"))
            explanation = tr("IndiKrig or QGIS has changed. “Check and repair” does the rest.")
        else:
            self.headline.setText(tr("The engine is set up") if has_engine else tr("No engine yet"))
        self.explanation.setText(explanation)
        self.set_up_button.setText(tr("Check and repair") if has_engine else tr("Set up now"))
        for widget in (self.bar, self.cancel_button):
            widget.setVisible(busy)
        for button in (self.set_up_button, self.more_button):
            button.setEnabled(not busy)
        is_ready = has_engine and not (busy or failed or is_out_of_date(settings))
        self.example_button.setVisible(is_ready)
        self.copy_button.setVisible(failed)
        (self.set_up_button if self.example_button.isHidden() else self.example_button).setFocus()
        for action in (self.rebuild_action, self.base_action, self.wheels_action):
            action.setEnabled(not chosen)
        self.existing_action.setEnabled(not forced)
        self.private_action.setEnabled(chosen and not forced)
        self.remove_action.setEnabled(bool(settings.private_folders))

    def set_up(self) -> None:
        self._build()

    def shut_down(self) -> None:
        self.background.shut_down()
        self.close()

    def _build(self, base: str = "", rebuild: bool = False, wheels: str = "") -> None:
        settings = download_settings()
        self._start(lambda feedback: set_up(settings, feedback, base, rebuild, wheels=wheels))

    def _build_offline(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, tr("Choose the folder of wheels")):
            self._build(wheels=folder)

    def _copy_diagnostics(self) -> None:
        if clipboard := QApplication.clipboard():
            clipboard.setText(diagnostics(download_settings(), Qgis.version()))
            self.explanation.setText(tr("Copied, without passwords. Paste them into your message."))

    def _build_from_other(self) -> None:
        if python := self._ask_for_python():
            self._build(base=python)

    def _use_existing(self) -> None:
        if python := self._ask_for_python():
            settings = replace(engine_settings(), interpreter=python)
            self._start(lambda feedback: set_up(settings, feedback), _store_interpreter)

    def _use_private(self) -> None:
        _store_interpreter("")
        self.failure.hide()
        self.show_state()

    def _remove(self) -> None:
        settings = engine_settings()
        question = tr("Delete the engine's packages and compiled code? Your data and results stay.")
        answer = QMessageBox.question(self, self.windowTitle(), question)
        if answer == QMessageBox.StandardButton.Yes:
            self._start(lambda feedback: remove(settings))

    def _ask_for_python(self) -> str:
        # A virtual environment's Python is a link, and its target lacks the packages.
        keep_links = QFileDialog.Option.DontResolveSymlinks
        return QFileDialog.getOpenFileName(self, tr("Choose a Python"), options=keep_links)[0]

    def _start(self, work: Callable[[Feedback], Any], then: Callable | None = None) -> None:
        def done(result: Any) -> None:
            if then is not None:
                then(result)
            self.log.hide()
            show_engine_dialog(self._iface)

        withdraw_offers(self._iface)
        self.failure.hide()
        self.log.clear()
        self.log.show()
        self.bar.setValue(0)
        self.background.start(work, done, self._failed)

    def _failed(self, error: InputError) -> None:
        """The first line says what to do. The rest is what a program printed."""
        advice, _, details = str(error).partition("\n")
        self.failure.setText(advice)
        self.failure.show()
        self.log.setPlainText(details)
        self.log.setVisible(bool(details))
        show_engine_dialog(self._iface)

    def _cancel(self) -> None:
        self.background.cancel()
        self.log.appendPlainText(tr("Cancelled."))

    def _load_example(self) -> None:
        self.accept()
        load_example(self._iface)


def _describe_engine() -> tuple[bool, str]:
    """Whether there is an engine, and a text that says which."""
    settings = engine_settings()
    try:
        found = find_interpreter(settings)
    except MissingEngine:
        return False, tr(
            "IndiKrig computes in a Python of its own. Setting it up downloads NumPy, SciPy, "
            "numba and a few other packages into your QGIS profile, where they take about 1 GB. "
            "It needs no administrator, and leaves QGIS as it is."
        )
    except InputError as error:
        return False, str(error)
    if os.environ.get("INDIKRIG_PYTHON"):
        return True, tr("The INDIKRIG_PYTHON variable chooses {python}.", python=found.path)
    if found == private_interpreter(settings):
        return True, tr(
            "It lives in your QGIS profile. The algorithms are in the Processing Toolbox."
        )
    return True, tr("IndiKrig computes with {python}.", python=found.path)


def _store_interpreter(path: str) -> None:
    from processing.core.ProcessingConfig import ProcessingConfig

    ProcessingConfig.setSettingValue(INTERPRETER, path)


def _label() -> QLabel:
    label = QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _button(text: str, action: Callable[[], object]) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(lambda: action())
    return button
