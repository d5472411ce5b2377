"""The second step: a limit for each substance, and the rule by which land is marked."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLineEdit,
    QSpinBox,
    QTableWidget,
    QTableWidgetItem,
)

from ...core.messages import InputError, tr
from ..editor.handover import find_algorithm
from ..editor.inputs import input_for, value_of
from ..numbers import read_number
from .widgets import Step

_NAME, _RANGE, _LIMIT = range(3)
_SMALL_SITE = 50_000  # square metres


class LimitsStep(Step):
    def __init__(self) -> None:
        super().__init__(
            tr("What are the limits?"),
            tr("Type a limit beside each substance to assess. Leave the others empty."),
        )
        self.entries: dict[str, QLineEdit] = {}
        self._typed: dict[str, str] = {}  # outlives a change of the layer
        self.table = QTableWidget(0, 3)
        self.table.setHorizontalHeaderLabels([tr("Field"), tr("Measured"), tr("Limit")])
        self.table.verticalHeader().hide()
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        header, modes = self.table.horizontalHeader(), QHeaderView.ResizeMode
        header.setSectionResizeMode(_NAME, modes.Stretch)
        header.setSectionResizeMode(_RANGE, modes.ResizeToContents)
        self.column.addWidget(self.table, 1)

        definition = find_algorithm("siteassessment").parameterDefinition
        self.unit = QLineEdit()
        self.unit.setPlaceholderText(tr("Such as mg/kg"))
        self.unit.setToolTip(f"<p>{definition('UNIT').help()}</p>")
        self.unit.textChanged.connect(self.announce)
        self.chance = QSpinBox()
        self.chance.setRange(1, 99)
        self.chance.setSingleStep(5)
        self.chance.setSuffix(" %")
        self.chance.setValue(round(100 * definition("PROBABILITY").defaultValue()))
        self.chance.setToolTip(
            tr("50% makes the fewest errors. A lower one misses less, but marks more clean land.")
        )
        self.chance.valueChanged.connect(self.announce)
        self.area_unit: Any = input_for(definition("AREA_UNIT"), self.announce)
        self._units, self._has_chosen_unit = definition("AREA_UNIT").metadata()["keys"], False
        self.area_unit.activated.connect(lambda _: setattr(self, "_has_chosen_unit", True))
        form = self.form()
        form.addRow(tr("Unit of the limits"), self.unit)
        form.addRow(tr("Mark land from a chance of"), self.chance)
        form.addRow(definition("AREA_UNIT").description(), self.area_unit)

    def show_fields(self, fields: Sequence[Mapping[str, str]]) -> None:
        """Each has its "name", and the "range" of its results."""
        if [each["name"] for each in fields] != list(self.entries):
            self._typed.update({name: entry.text() for name, entry in self.entries.items()})
            self.table.setRowCount(0)
            self.table.setRowCount(len(fields))
            self.entries = {
                each["name"]: self._add(k, each["name"]) for k, each in enumerate(fields)
            }
            for one, other in zip(self.entries.values(), [*self.entries.values(), self.unit][1:]):
                self.setTabOrder(one, other)
        for row, each in enumerate(fields):
            self.table.setItem(row, _RANGE, QTableWidgetItem(each["range"]))

    def suit_area_unit(self, square_metres: float) -> None:
        """A yard is told in square metres, unless the user has chosen a unit."""
        if not self._has_chosen_unit:
            small = square_metres < _SMALL_SITE
            self.area_unit.setCurrentIndex(
                self._units.index("square metres" if small else "hectares")
            )

    def suggest(self, limits: Mapping[str, float], unit: str) -> None:
        self._typed = {name: f"{limit:g}" for name, limit in limits.items()}
        for name, entry in self.entries.items():
            entry.setText(self._typed.get(name, ""))
        self.unit.setText(unit)

    def limits(self) -> dict[str, float]:
        found = {name: _read_limit(name, entry.text()) for name, entry in self.entries.items()}
        return {name: limit for name, limit in found.items() if limit is not None}

    def parameters(self) -> dict[str, Any]:
        return {
            "UNIT": self.unit.text().strip() or None,
            "PROBABILITY": self.chance.value() / 100,
            "AREA_UNIT": value_of(self.area_unit),
        }

    def _add(self, row: int, name: str) -> QLineEdit:
        entry = QLineEdit(self._typed.get(name, ""))
        entry.setAccessibleName(name)
        entry.textChanged.connect(self.announce)
        self.table.setItem(row, _NAME, QTableWidgetItem(name))
        self.table.setCellWidget(row, _LIMIT, entry)
        return entry


def _read_limit(field: str, text: str) -> float | None:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text.strip()):
        raise InputError(
            "The limit of “{field}”, {text}, could be read in two ways. Write it as {whole} or as "
            "{decimal}.",
            field=field,
            text=text.strip(),
            whole=text.strip().replace(",", ""),
            decimal=text.strip().replace(",", "."),
        )
    try:
        return read_number(text)
    except InputError:
        raise InputError(
            "The limit of “{field}” must be a number alone, such as 200 or 0.5.", field=field
        ) from None
