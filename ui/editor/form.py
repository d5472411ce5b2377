"""The choice of samples, transform, directions and lags."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsMapLayerProxyModel, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGroupBox,
    QLabel,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.variogram import Variogram
from ...core.messages import tr
from ..numbers import number_text, read_number
from ..plots.variogram_map import MapCells
from .choices import Choices
from .entry import Entry
from .findings import Findings
from .inputs import FieldBox, fitting, input_for, value_of

_MORE_SAMPLES = (
    "Z_FIELD GEOMETRY_Z STRING_FIELD WEIGHT_FIELD MISSING_VALUE NON_DETECTS QUALIFIER_FIELD "
    "LIMIT_FIELD NEGATIVE_LIMITS OTHER_TEXT UNIT DUPLICATES"
)
_MORE_LAGS = "ESTIMATOR BANDWIDTH DIP DIP_TOLERANCE VERTICAL_LAG VERTICAL_BANDWIDTH"
_SAMPLES = ["FIELD", *_MORE_SAMPLES.split()]
_LAGS = ["AZIMUTHS", "ANGLE_TOLERANCE", "LAG", "LAG_COUNT", *_MORE_LAGS.split()]
_WITH_THRESHOLDS = ("indicator", "normal score")


class Form(QWidget):
    """`inputs` are the parameters of “Variogram”, with that algorithm's help."""

    edited = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        algorithm = Variogram()
        algorithm.initAlgorithm()
        definitions = {each.name(): each for each in algorithm.parameterDefinitions()}
        self.inputs: dict[str, Any] = {
            name: input_for(definitions[name], self.edited.emit)
            for name in (*_SAMPLES, *_LAGS, "ANISOTROPY")
        }
        self.labels = {name: definitions[name].description() for name in self.inputs}
        # The other estimators are not in the unit of a model.
        self.inputs["ESTIMATOR"].setMaxCount(2)
        self.layer, self.transform = fitting(QgsMapLayerComboBox()), fitting(QComboBox())
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.thresholds, self.map_lag = Entry(), Entry()
        self._thresholds_label = QLabel(tr("Thresholds"))
        self._set_up_own_inputs()
        self._lay_out()
        self._enable()
        self.show_automatic(None, None)

    def _set_up_own_inputs(self) -> None:
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.layer.setAllowEmptyLayer(True)
        self.layer.setLayer(None)
        self.transform.addItem(tr("None"), "none")
        self.transform.addItem(tr("Normal score"), "normal score")
        self.transform.addItem(tr("Logarithm"), "logarithm")
        self.transform.addItem(tr("Indicators"), "indicator")
        self.thresholds.setToolTip(
            tr(
                "Values or percentiles, such as 200 500 or p10 p50 p90: of the indicators, or for "
                "normal scores of the bi-Gaussian curves."
            )
        )
        self.thresholds.setPlaceholderText(tr("Automatic"))
        self.inputs["AZIMUTHS"].setPlaceholderText(tr("The model's axes"))
        self.layer.layerChanged.connect(self._list_fields)
        self.transform.currentIndexChanged.connect(self._enable)
        for signal in (
            self.layer.layerChanged,
            self.transform.currentIndexChanged,
            self.selected_only.toggled,
            self.thresholds.entered,
            self.map_lag.entered,
        ):
            signal.connect(lambda *_: self.edited.emit())

    def _lay_out(self) -> None:
        inputs, layout = self.inputs, QVBoxLayout(self)
        samples: list[tuple[Any, QWidget]] = [
            (tr("Layer"), self.layer),
            (None, self.selected_only),
            (tr("Field"), inputs["FIELD"]),
            (tr("Transform"), self.transform),
            (self._thresholds_label, self.thresholds),
        ]
        lags = [
            (tr("Azimuths"), inputs["AZIMUTHS"]),
            (tr("Tolerance"), inputs["ANGLE_TOLERANCE"]),
            (tr("Lag"), inputs["LAG"]),
            (tr("Number of lags"), inputs["LAG_COUNT"]),
            (tr("Lag of the map"), self.map_lag),
        ]
        groups: list[tuple[str, list[Any]]] = [
            (tr("Samples"), samples),
            (tr("Directions and lags"), lags),
            (tr("Automatic fit"), [(None, inputs["ANISOTROPY"])]),
        ]
        for title, rows in groups:
            box = QGroupBox(title)
            form = QFormLayout(box)
            form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
            for label, widget in rows:
                form.addRow(*([widget] if label is None else [label, widget]))
            layout.addWidget(box)
        layout.addWidget(self._folded(tr("Heights, drillholes and cleaning"), _MORE_SAMPLES))
        layout.addWidget(self._folded(tr("Estimator, bandwidths and dip"), _MORE_LAGS))
        layout.addStretch()

    def _folded(self, title: str, names: str) -> QWidget:
        box = QgsCollapsibleGroupBoxBasic(title)
        layout = QVBoxLayout(box)
        for name in names.split():
            if not isinstance(self.inputs[name], QCheckBox):  # which has a label of its own
                label = QLabel(self.labels[name])
                label.setWordWrap(True)
                layout.addWidget(label)
            layout.addWidget(self.inputs[name])
        box.setCollapsed(True)
        # Its size hint leaves out the arrow, and that the title is bold.
        box.setMinimumWidth(round(1.15 * box.fontMetrics().horizontalAdvance(title)) + 30)
        return box

    def choices(self) -> Choices | None:
        """None while there is no layer or field. Raises InputError for a mistyped number."""
        layer, transform = self.layer.currentLayer(), self.transform.currentData()
        values = {name: value_of(widget) for name, widget in self.inputs.items()}
        if layer is None or values["FIELD"] is None:
            return None
        return Choices(
            layer_id=layer.id(),
            layer_name=layer.name(),
            selected_only=self.selected_only.isChecked(),
            samples={name: values[name] for name in _SAMPLES if values[name] is not None},
            transform=transform,
            thresholds=self.thresholds.text().strip() if transform in _WITH_THRESHOLDS else "",
            lags={name: values[name] for name in _LAGS if values[name] is not None},
            map_lag=read_number(self.map_lag.text()),
            anisotropy=values["ANISOTROPY"],
        )

    def start_on(self, layer: QgsMapLayer | None) -> None:
        """Or on the first layer of points, if this is none."""
        self.layer.setLayer(layer)
        if self.layer.currentLayer() is None and self.layer.count() > 1:
            self.layer.setCurrentIndex(1)

    def set_transform(self, transform: str, thresholds: str) -> None:
        self.transform.setCurrentIndex(self.transform.findData(transform))
        if thresholds:
            self.thresholds.show_text(thresholds)

    def keep_fields(self, choices: Choices | None, renamed: dict[str, str]) -> list[str]:
        """Choose the same fields again after the layer's have changed. Gives those that are gone.

        Left to itself, a list of fields moves on to another one.
        """
        gone = []
        for name, widget in self.inputs.items():
            if isinstance(widget, FieldBox):
                field = choices.samples.get(name, "") if choices else ""
                field = renamed.get(field, field)
                widget.setField(field)
                if widget.currentField() != field:
                    gone.append(field)
        return gone

    def show_automatic(self, findings: Findings | None, cells: MapCells | str | None) -> None:
        """Show in grey what stands in for the entries that are empty."""
        entries = [self.inputs["LAG"], self.inputs["ANGLE_TOLERANCE"], self.map_lag]
        numbers: list[float | None] = [None] * len(entries)
        if findings is not None:
            cell = cells.cell if isinstance(cells, MapCells) else None
            numbers = [findings.variograms.panels[0].lag, findings.tolerance, cell]
        for entry, number in zip(entries, numbers):
            if number is None or entry.text():
                entry.setPlaceholderText(tr("Automatic"))
            else:
                entry.setPlaceholderText(tr("Automatic: {value}", value=number_text(number)))

    def _list_fields(self, layer: QgsVectorLayer | None) -> None:
        for widget in self.inputs.values():
            if isinstance(widget, FieldBox):
                widget.show_layer(layer)

    def _enable(self) -> None:
        transform = self.transform.currentData()
        for widget in (self._thresholds_label, self.thresholds):
            widget.setVisible(transform in _WITH_THRESHOLDS)
        for name in ("ESTIMATOR", "ANISOTROPY"):
            self.inputs[name].setEnabled(transform != "indicator")
