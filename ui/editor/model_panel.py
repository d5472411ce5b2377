"""The model in numbers: its threshold, its table of structures, and its text."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...core.messages import InputError, tr
from ...core.models import Model
from ...core.models.model import MAX_STRUCTURES
from ..numbers import number_text
from . import edits
from .entry import Entry
from .session import Session
from .structure_table import StructureTable, shape_names


class ModelPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.table, self.text, self.threshold = StructureTable(session), Entry(), QComboBox()
        self.add = _button(tr("Add a structure"), "/symbologyAdd.svg")
        self.remove = _button(tr("Remove the structure"), "/symbologyRemove.svg")
        self.share = _button(tr("Use for all thresholds"), "/mActionEditCopy.svg")
        self._threshold_label, self._total = QLabel(tr("Threshold")), QLabel()
        self.threshold.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.add.setMenu(QMenu(self.add))
        self.add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._additions = {}
        for shape, name in shape_names().items():
            self._additions[shape] = self.add.menu().addAction(name, partial(self._add, shape))

        above, below, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self._threshold_label, self.threshold, self.share, self.add, self.remove):
            above.addWidget(widget)
        above.addStretch()
        above.addWidget(self._total)
        below.addWidget(QLabel(tr("Model as text")))
        below.addWidget(self.text)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(above)
        layout.addWidget(self.table)
        layout.addLayout(below)

        self.threshold.activated.connect(lambda index: session.select(threshold=index))
        self.share.clicked.connect(lambda: session.share_model())
        self.remove.clicked.connect(self._remove)
        self.text.textEdited.connect(self._try)
        self.text.entered.connect(self._enter)
        self.text.abandoned.connect(partial(session.preview, None))
        session.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        session, model = self._session, self._session.model
        for widget in (self.add, self.remove, self.text):
            widget.setEnabled(model is not None)
        limits = session.document.draft.thresholds if session.document else ()
        names = [f"≤ {limit:.4g}" for limit in limits]
        if names != [self.threshold.itemText(k) for k in range(self.threshold.count())]:
            self.threshold.clear()
            self.threshold.addItems(names)
        self.threshold.setCurrentIndex(session.threshold)
        for widget in (self._threshold_label, self.threshold, self.share):
            widget.setVisible(bool(names))
        self.text.show_text(model.text() if model else "")
        self._total.clear()
        if model is None:
            return
        shapes = [each.shape for each in model.structures]
        self.add.setEnabled(len(shapes) < MAX_STRUCTURES)
        self.remove.setEnabled(len(shapes) > 1)
        self._additions["nug"].setEnabled("nug" not in shapes)
        self._additions["pow"].setEnabled(not session.fixed_sill)
        if session.fixed_sill:
            self._total.setText(tr("The sills add up to 1"))
        elif model.bounded:
            self._total.setText(tr("Total sill: {sill}", sill=number_text(model.sill)))

    def _add(self, shape: str) -> None:
        session = self._session
        if session.settled is not None:
            added, index = edits.with_added(session.settled, shape, session.reach)
            if session.edit(lambda _: added):
                session.select(structure=index)

    def _remove(self) -> None:
        self._session.edit(lambda model: edits.without(model, self._session.structure))

    def _try(self, text: str) -> None:
        with suppress(InputError):  # half a model is no error yet
            self._session.preview(Model.parse(text))

    def _enter(self, text: str) -> None:
        if not self._session.edit(lambda _: Model.parse(text)):
            # The text stays, to be mended.
            self.text.setText(text)
            self.text.setModified(True)


def _button(text: str, icon: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setIcon(QgsApplication.getThemeIcon(icon))
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that a cell being typed is entered
    return button
