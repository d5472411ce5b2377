"""Compact widgets for an algorithm's parameters."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

from qgis.core import QgsProcessingParameterDefinition, QgsVectorLayer
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from ..numbers import read_number
from .entry import Entry

Box = TypeVar("Box", bound=QComboBox)
# Fields that are numbers, but hardly ever the measurement.
_NOT_MEASURED = {"fid", "id", "objectid", "x", "y", "z", "lon", "lat", "longitude", "latitude"}
_NOT_MEASURED |= {"easting", "northing", "hole"}


class NumberEntry(Entry):
    """An entry whose value is a number."""


class FieldBox(QgsFieldComboBox):
    def __init__(self, optional: bool) -> None:
        super().__init__()
        self.setAllowEmptyFieldName(optional)

    def show_layer(self, layer: QgsVectorLayer | None) -> None:
        """Keep the field's name if the layer has it; else guess one, where one is needed."""
        former = self.currentField()
        fields = list(layer.fields()) if layer is not None else []
        names = [field.name() for field in fields if field.name() == former]
        if not self.allowEmptyFieldName():
            numeric = [field.name() for field in fields if field.isNumeric()]
            names += [name for name in numeric if name.lower() not in _NOT_MEASURED]
        self.setLayer(layer)
        self.setField(names[0] if names else "")


def fitting(box: Box) -> Box:
    """A long name in it must not widen the form."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(10)
    return box


def input_for(definition: QgsProcessingParameterDefinition, edited: Callable[[], None]) -> QWidget:
    kind, default = definition.type(), definition.defaultValue()
    widget: Any
    if kind == "field":
        widget = fitting(FieldBox(optional=definition.name() != "FIELD"))
        signal = widget.fieldChanged
    elif kind == "enum":
        widget = fitting(QComboBox())
        widget.addItems(definition.options())
        signal = widget.currentIndexChanged
    elif kind == "boolean":
        widget = QCheckBox(definition.description())
        widget.setChecked(default)
        signal = widget.toggled
    elif kind == "number" and isinstance(default, int):
        widget = QSpinBox()
        widget.setRange(int(definition.minimum()), int(definition.maximum()))
        widget.setValue(default)
        widget.setKeyboardTracking(False)
        signal = widget.valueChanged
    else:
        widget = NumberEntry() if kind == "number" else Entry()
        signal = widget.entered
    signal.connect(lambda *_: edited())
    widget.setToolTip(f"<p>{definition.help()}</p>")
    return widget


def value_of(widget: QWidget) -> Any:
    """The parameter's value, or None where it is left empty."""
    if isinstance(widget, FieldBox):
        return widget.currentField() or None
    if isinstance(widget, QComboBox):
        return widget.currentIndex()
    if isinstance(widget, QCheckBox):
        return widget.isChecked()
    if isinstance(widget, QSpinBox):
        return widget.value()
    if isinstance(widget, NumberEntry):
        return read_number(widget.text())
    return widget.text().strip() or None
