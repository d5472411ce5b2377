"""The editor's window, which joins its parts and holds its commands."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.gui import QgsScrollArea
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QFrame, QMainWindow, QSpinBox, QSplitter, QVBoxLayout, QWidget

from ...core.messages import InputError, tr
from . import files, handover
from .document import Draft
from .entry import Entry
from .form import Form
from .layer_watch import LayerWatch
from .messages import Messages, Status
from .model_panel import ModelPanel
from .session import Session
from .validation import ValidationPanel
from .views import Views

_PAUSE_MS = 250  # so that a run of changes starts one job


class VariogramEditor(QMainWindow):
    """Each time it is shown after being closed, it starts on the active point layer."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        # Or Python would collect the slots of a window that Qt still sends signals to.
        sip.transferto(self, None)
        self._iface, self._is_open, self._data_changed = iface, False, False
        self.dialogs: list[Any] = []
        # Before the form, whose list would answer a removal by moving to another layer.
        self._watch = LayerWatch(self)
        self.session = session = Session(self)
        self.form, self.panel = Form(), ModelPanel(session)
        self.validation = ValidationPanel(session)
        self.views = Views(session, self.validation)
        self._backgrounds = [session.background, self.validation.background]
        for background in self._backgrounds:
            background.labels = self.form.labels
        self.messages, self.status = Messages(iface, self.form.labels), Status(self._backgrounds)
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_PAUSE_MS)
        self.commands: dict[str, Any] = {}
        self.setWindowTitle(tr("Variogram editor") + "[*]")
        self._lay_out()
        self._add_commands()
        self._connect()
        self._show_state()

    @property
    def is_busy(self) -> bool:
        return self._pause.isActive() or any(each.is_busy for each in self._backgrounds)

    def shut_down(self) -> None:
        """End the jobs and go without asking. Unsaved models are kept in the profile."""
        with suppress(InputError, OSError):  # nothing may stop the plugin from unloading
            files.rescue(self.session.documents.values())
        self.session.documents.clear()
        self.close()
        for background in self._backgrounds:
            background.shut_down()
        self.deleteLater()

    def _lay_out(self) -> None:
        line = self.fontMetrics().height()
        scroll, work = QgsScrollArea(), QWidget()
        scroll.setWidget(self.form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        bar = scroll.verticalScrollBar().sizeHint().width()
        scroll.setMinimumWidth(self.form.minimumSizeHint().width() + bar)
        rows, columns = QSplitter(Qt.Orientation.Vertical), QSplitter()
        rows.addWidget(self.views)
        rows.addWidget(self.panel)
        layout = QVBoxLayout(work)
        layout.setContentsMargins(0, 4, 6, 0)
        layout.addWidget(self.messages)
        layout.addWidget(rows, 1)
        columns.addWidget(scroll)
        columns.addWidget(work)
        for splitter, sizes in ((columns, (19, 57)), (rows, (30, 12)), (self.views, (33, 24))):
            splitter.setSizes([size * line for size in sizes])
        rows.setStretchFactor(0, 1)
        columns.setStretchFactor(1, 1)
        self.setCentralWidget(columns)
        self.setStatusBar(self.status)
        room = self.screen().availableGeometry()
        self.resize(min(76 * line, room.width()), min(47 * line, room.height() - 2 * line))

    def _add_commands(self) -> None:
        bar, keys, session = self.addToolBar(""), QKeySequence.StandardKey, self.session
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(self._iface.iconSize(True))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        def add(name: str, text: str, icon: str, call: Callable[[], Any], key: Any = "") -> None:
            action = self.commands[name] = bar.addAction(QgsApplication.getThemeIcon(icon), text)
            action.setShortcut(QKeySequence(key))
            action.triggered.connect(lambda: self._command(call))

        add("open", tr("Open…"), "/mActionFileOpen.svg", self._open, keys.Open)
        add("save", tr("Save…"), "/mActionFileSave.svg", self._save, keys.Save)
        bar.addSeparator()
        add("undo", tr("Undo"), "/mActionUndo.svg", partial(session.step, -1), keys.Undo)
        add("redo", tr("Redo"), "/mActionRedo.svg", partial(session.step, 1))
        self.commands["redo"].setShortcuts(keys.Redo)
        bar.addSeparator()
        add("fit", tr("Fit automatically"), "/mActionRefresh.svg", session.fit, "Ctrl+F")
        add("validate", tr("Cross-validate"), "/mIconSuccess.svg", self._validate, "Ctrl+R")
        bar.addSeparator()
        for name in dict.fromkeys(name for uses in handover.USES.values() for name in uses):
            text = handover.find_algorithm(name).displayName() + "…"
            add(name, text, "/processingAlgorithm.svg", partial(self._hand_over, name))
            self.commands[name].setToolTip(tr("Open this algorithm with the model filled in."))

    def _connect(self) -> None:
        session, messages = self.session, self.messages
        self.form.edited.connect(self._pause.start)
        self.form.layer.layerChanged.connect(self._watch.watch)
        self._pause.timeout.connect(self._take_choices)
        self._watch.data_changed.connect(self._read_again)
        self._watch.selection_changed.connect(self._selection_changed)
        self._watch.fields_changed.connect(self._fields_changed, Qt.ConnectionType.QueuedConnection)
        self._watch.removed.connect(self._layer_removed)
        session.changed.connect(self._show_state)
        session.restarted.connect(messages.restart)
        session.restarted.connect(self.status.restart)
        session.edited.connect(messages.withdraw_error)
        session.failed.connect(messages.fail)
        session.warned.connect(messages.warn)
        self.validation.failed.connect(messages.fail)
        self.status.cancel.clicked.connect(self._interrupt)
        messages.retried.connect(session.refresh)
        for background in self._backgrounds:
            background.said.connect(messages.hear)

    def showEvent(self, event: Any) -> None:
        if not self._is_open:
            self._is_open = True
            self.form.start_on(self._iface.activeLayer())
            self._take_choices()
            if folder := files.take_rescued():
                text = tr("Models that were not saved last time are in {path}.", path=str(folder))
                self.messages.inform(text)

    def closeEvent(self, event: Any) -> None:
        event.ignore()
        self._finish_typing()
        try:
            if not files.settle_unsaved(self, self.session.documents.values()):
                return
        except InputError as error:
            self.messages.fail(error)
            return
        self._is_open = False
        self.form.layer.setLayer(None)
        self._cancel()
        self.session.clear()
        event.accept()

    def _command(self, call: Callable[[], Any]) -> None:
        self._finish_typing()
        self.messages.withdraw_error()
        if self._pause.isActive():
            self._take_choices()
        try:
            call()
        except InputError as error:
            self.messages.fail(error)

    def _finish_typing(self) -> None:
        """A tool button or a shortcut leaves the focus where it is."""
        focused = self.focusWidget()
        if isinstance(focused, Entry):
            focused.enter()
        elif isinstance(focused, QSpinBox):
            focused.interpretText()

    def _take_choices(self) -> None:
        self._pause.stop()
        if not self._is_open:
            return
        self.messages.withdraw_error()
        try:
            choices = self.form.choices()
        except InputError as error:
            self.messages.fail(error)
            return
        former, changed, self._data_changed = self.session.document, self._data_changed, False
        self.session.choose(choices, changed)
        if former is not None and former.is_unsaved and former is not self.session.document:
            text = tr(
                "The changed model for {name} is kept. The same choices bring it back.",
                name=former.name,
            )
            self.messages.confirm(text)

    def _read_again(self) -> None:
        self._data_changed = True
        self._pause.start()

    def _selection_changed(self) -> None:
        if self.form.selected_only.isChecked():
            self._read_again()

    def _fields_changed(self, layer_id: str, renamed: dict[str, str]) -> None:
        """Queued, so that the form's lists have caught up."""
        self.session.rename_fields(layer_id, renamed)
        gone = self.form.keep_fields(self.session.choices, renamed)
        self._take_choices()
        for field in gone:
            self.messages.warn(tr("The field “{field}” was removed from the layer.", field=field))

    def _layer_removed(self, name: str) -> None:
        self.form.layer.setLayer(None)
        self._pause.stop()
        self.session.choose(None)
        text = tr("The layer “{layer}” was removed. Its model can still be saved.", layer=name)
        if self.session.document is not None:
            self.messages.inform(text)

    def _interrupt(self) -> None:
        if self.session.background.is_busy:
            self.messages.offer_retry(tr("Cancelled. The plots are not up to date."))
        self._cancel()

    def _cancel(self) -> None:
        self._pause.stop()
        self.session.cancel()
        self.validation.background.cancel()

    def _show_state(self) -> None:
        session, document, choices = self.session, self.session.document, self.session.choices
        usable = document is not None and choices is not None
        enabled = {
            "open": session.findings is not None,
            "save": document is not None,
            "undo": document is not None and document.can_undo,
            "redo": document is not None and document.can_redo,
            "fit": choices is not None,
            "validate": usable,
        }
        uses = handover.USES[choices.transform if choices else "none"]
        for name, action in self.commands.items():
            action.setVisible(name in enabled or name in uses)
            action.setEnabled(enabled.get(name, usable))
        self.setWindowModified(any(each.is_unsaved for each in session.documents.values()))
        self.form.show_automatic(session.findings, session.map)
        self.status.describe(session.findings)

    def _open(self) -> None:
        findings = self.session.findings
        path = files.ask_to_open(self, self.session.document)
        if path and findings is not None:
            saved = files.read(path, findings.unit)
            self.form.set_transform(saved.transform, Draft.of(saved).thresholds_text)
            self._pause.stop()
            if choices := self.form.choices():
                self.session.open(choices, saved, path)

    def _save(self) -> None:
        document = self.session.document
        if document is not None and files.save(self, document):
            self.messages.confirm(tr("The model is saved as {path}.", path=document.path))
            self._show_state()

    def _validate(self) -> None:
        self.views.side.setCurrentWidget(self.validation)
        self.validation.start()

    def _hand_over(self, name: str) -> None:
        choices, document = self.session.choices, self.session.document
        if choices and document and name in handover.USES[choices.transform]:
            self.dialogs.append(handover.open_dialog(name, choices, document))
