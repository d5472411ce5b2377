"""What the wizard's steps are made of."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsCollapsibleGroupBoxBasic, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QLabel,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.results.package import RESULT
from ...core.messages import tr
from ..editor.inputs import fitting


def label(text: str = "", bold: bool = False) -> QLabel:
    """It wraps, and never takes a user's text for markup."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    font = made.font()
    font.setBold(bold)
    made.setFont(font)
    return made


class Notice(QLabel):
    """A warning or an error, which takes no room while it has no text."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.tell("")

    def tell(self, text: str, error: bool = False) -> None:
        ground = "#fde3e1" if error else "#fff4d6"
        self.setStyleSheet(f"background: {ground}; color: #1f2328; padding: 6px")
        self.setText(text)
        self.setVisible(bool(text))


class Step(QWidget):
    """A question, a hint, and a `column` to put the rest in."""

    changed = pyqtSignal()

    def __init__(self, question: str, hint: str) -> None:
        super().__init__()
        self.column = QVBoxLayout(self)
        self.column.setSpacing(8)
        self.column.addWidget(label(question, bold=True))
        self.column.addWidget(label(hint))

    def form(self, folded_under: str = "") -> QFormLayout:
        form = QFormLayout()
        form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        box = QgsCollapsibleGroupBoxBasic(folded_under) if folded_under else QWidget()
        box.setLayout(form)
        self.column.addWidget(box)
        if isinstance(box, QgsCollapsibleGroupBoxBasic):
            box.setCollapsed(True)
        else:
            form.setContentsMargins(0, 0, 0, 0)
        return form

    def announce(self, *_: Any) -> None:
        self.changed.emit()


def layer_box(filters: Any, changed: Callable[..., object], none: str = "") -> QgsMapLayerComboBox:
    """With a text for `none`, that is what it starts on."""
    box = fitting(QgsMapLayerComboBox())
    box.setFilters(filters)
    if none:
        box.setAllowEmptyLayer(True, none)
        box.setCurrentIndex(0)
    box.layerChanged.connect(changed)
    return box


class RasterBox(QgsCheckableComboBox):
    """The project's rasters, to tick."""

    def __init__(self) -> None:
        super().__init__()
        fitting(self)
        QgsProject.instance().layersAdded.connect(self._fill)
        QgsProject.instance().layersRemoved.connect(self._fill)
        self._fill()

    def _fill(self, _: Sequence[Any] = ()) -> None:
        ticked, states = self.checkedItemsData(), Qt.CheckState
        self.blockSignals(True)
        self.clear()
        for layer in QgsProject.instance().mapLayers().values():
            is_file = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
            if is_file and not layer.customProperty(RESULT):
                state = states.Checked if layer.id() in ticked else states.Unchecked
                self.addItemWithCheckState(layer.name(), state, layer.id())
        self.setDefaultText(tr("None") if self.count() else tr("This project has no rasters"))
        self.setEnabled(self.count() > 0)
        self.blockSignals(False)
        if self.checkedItemsData() != ticked:
            self.checkedItemsChanged.emit(self.checkedItems())
