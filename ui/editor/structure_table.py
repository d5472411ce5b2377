"""The model's structures as a table of numbers that can be typed."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QTableWidget

from ...core.messages import InputError, tr
from ...core.models import Model
from ..numbers import number_text, read_number
from . import edits
from .entry import Entry
from .session import Session

COLUMNS = ("shape", "sill", *edits.RANGES, "azimuth", "dip", "rake", "exponent")
_SOLID = ("vertical", "dip", "rake")


def shape_names() -> dict[str, str]:
    return {
        "nug": tr("Nugget"),
        "sph": tr("Spherical"),
        "exp": tr("Exponential"),
        "gau": tr("Gaussian"),
        "cub": tr("Cubic"),
        "mat": tr("Matérn"),
        "sta": tr("Stable"),
        "hol": tr("Hole effect"),
        "pow": tr("Power"),
    }


class _ShapeBox(QComboBox):
    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # the wheel scrolls the table, and must not change the model on its way


class StructureTable(QTableWidget):
    def __init__(self, session: Session) -> None:
        super().__init__(0, len(COLUMNS))
        self._session = session
        ranges = [tr("Major range"), tr("Minor range"), tr("Vertical range")]
        angles = [tr("Azimuth"), tr("Dip"), tr("Rake")]
        self.setHorizontalHeaderLabels([tr("Structure"), tr("Sill"), *ranges, *angles, "nu, alpha"])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.verticalHeader().sectionClicked.connect(lambda row: session.select(structure=row))
        session.changed.connect(self._show)

    def entry(self, row: int, name: str) -> Entry:
        return self.cellWidget(row, COLUMNS.index(name))

    def _show(self) -> None:
        session = self._session
        structures = session.model.structures if session.model else ()
        # Rows are hidden and not removed, since one of their widgets may be sending this signal.
        while self.rowCount() < len(structures):
            self._add_row()
        for row in range(self.rowCount()):
            self.setRowHidden(row, row >= len(structures))
        marks = ["▸ " * (row == session.structure) + str(row + 1) for row in range(self.rowCount())]
        self.setVerticalHeaderLabels(marks)
        for row, structure in enumerate(structures):
            shapes = self.cellWidget(row, 0)
            shapes.setCurrentIndex(shapes.findData(structure.shape))
            for name in COLUMNS[1:]:
                number, entry = edits.number_of(structure, name), self.entry(row, name)
                text = "" if number is None else number_text(number)
                implied = edits.is_implied(structure, name)
                # Not disabled, since Qt 5 then leaves its placeholder too faint to read.
                entry.setReadOnly(number is None)
                entry.setPlaceholderText(text if implied else "")
                entry.show_text("" if implied else text)
        solid = any(len(each.ranges) == 3 or each.dip or each.rake for each in structures)
        solid = solid or (session.findings is not None and session.findings.dimensions == 3)
        for name in _SOLID:
            self.setColumnHidden(COLUMNS.index(name), not solid)
        self.setColumnHidden(len(COLUMNS) - 1, not any(each.exponent for each in structures))

    def _add_row(self) -> None:
        row = self.rowCount()
        self.insertRow(row)
        shapes = _ShapeBox()
        shapes.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for shape, label in shape_names().items():
            shapes.addItem(label, shape)
        shapes.activated.connect(lambda _: self._reshape(row, shapes.currentData()))
        self.setCellWidget(row, 0, shapes)
        for column, name in enumerate(COLUMNS[1:], 1):
            entry = Entry()
            entry.setFrame(False)
            entry.setAlignment(Qt.AlignmentFlag.AlignRight)
            entry.textEdited.connect(partial(self._try, row, name))
            entry.entered.connect(partial(self._enter, row, name))
            entry.stepped.connect(partial(self._step, row, name))
            entry.abandoned.connect(partial(self._session.preview, None))
            entry.focused.connect(partial(self._select, row))
            self.setCellWidget(row, column, entry)

    def _select(self, row: int) -> None:
        if self._session.model and row < len(self._session.model.structures):
            self._session.select(structure=row)

    def _reshape(self, row: int, shape: str) -> None:
        session = self._session
        if session.settled and session.settled.structures[row].shape != shape:
            session.structure = row
            session.edit(lambda model: edits.with_shape(model, row, shape, session.reach))

    def _typed(self, row: int, name: str, text: str, model: Model) -> Model:
        if row >= len(model.structures):  # a fit replaced the model meanwhile
            return model
        return edits.with_number(model, row, name, read_number(text), self._session.fixed_sill)

    def _try(self, row: int, name: str, text: str) -> None:
        if self._session.settled:
            with suppress(InputError):  # half a number is no error yet
                self._session.preview(self._typed(row, name, text, self._session.settled))

    def _enter(self, row: int, name: str, text: str) -> None:
        self._session.edit(partial(self._typed, row, name, text))

    def _step(self, row: int, name: str, sign: int) -> None:
        model = self._session.settled
        number = None if model is None else edits.number_of(model.structures[row], name)
        if model is None or number is None:
            return
        if name in ("azimuth", "dip", "rake"):
            number = round(number) + sign
        else:
            size = model.sill if name == "sill" else number
            step = 10.0 ** math.floor(math.log10(size / 20))
            number = max(round(number / step) + sign, 0) * step
        self._enter(row, name, f"{number:.10g}")
