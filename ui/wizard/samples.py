"""The first step: a laboratory's file, or a layer."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProcessingUtils, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QFormLayout, QRadioButton

from ...core.messages import tr
from ..editor.handover import find_algorithm
from ..editor.inputs import input_for, value_of
from ..editor.layer_watch import LayerWatch
from .running import Outcome, Runner
from .widgets import Notice, Step, layer_box

_READING = ("SHEET", "X_FIELD", "Y_FIELD", "ENCODING", "DECIMAL_MARK")
_CLEANING = ("DUPLICATES", "OTHER_TEXT", "NEGATIVE_LIMITS", "MISSING_VALUE")


class SamplesStep(Step):
    def __init__(self) -> None:
        super().__init__(
            tr("Where are the samples?"),
            tr("Take the laboratory's file as it is. Results such as <0.5 or ND are understood."),
        )
        self._imported: QgsVectorLayer | None = None
        self.runner, self._watch = Runner(self), LayerWatch(self)
        self.from_file = QRadioButton(tr("In a workbook or a CSV file"))
        self.from_layer = QRadioButton(tr("In a point layer of this project"))
        self.file, self.locations = _table_chooser(), _table_chooser()
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("Not known, or a local grid in metres"))
        self.layers = layer_box(QgsMapLayerProxyModel.Filter.PointLayer, self._layer_chosen)
        self.notice = Notice()

        self.column.addWidget(self.from_file)
        self._file_form = self.form()
        self._file_form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapAllRows)
        self._file_form.addRow(self.file)
        self._file_form.addRow(tr("CRS of the coordinates"), self.crs)
        self.column.addWidget(self.from_layer)
        self.column.addWidget(self.layers)
        self.column.addWidget(self.notice)
        self._reading_form = self.form(tr("If the file is not read as you mean it"))
        self._reading_form.addRow(tr("File with the coordinates"), self.locations)
        self.reading = _inputs(self._reading_form, "importpoints", _READING, self._import)
        cleaning = self.form(tr("Repeated samples and odd results"))
        self.cleaning = _inputs(cleaning, "siteassessment", _CLEANING, self.announce)
        self.column.addStretch()

        self.from_file.setChecked(True)
        self._show_source()
        self.from_file.toggled.connect(self._source_chosen)
        for signal in (self.file.fileChanged, self.locations.fileChanged, self.crs.crsChanged):
            signal.connect(self._import)
        self._watch.data_changed.connect(self.announce)
        self._watch.fields_changed.connect(self.announce)

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self._imported if self.from_file.isChecked() else self.layers.currentLayer()

    @property
    def path(self) -> Path | None:
        """That of the file to import, if the samples are in one."""
        text = self.file.filePath().strip()
        return Path(text) if text and self.from_file.isChecked() else None

    def use_layer(self, layer: QgsVectorLayer) -> None:
        self.layers.setLayer(layer)
        self.from_layer.setChecked(True)

    def parameters(self) -> dict[str, Any]:
        return {name: value_of(widget) for name, widget in self.cleaning.items()}

    def import_parameters(self) -> dict[str, Any]:
        """Those of “Import points”, as its own dialog would start with."""
        spread = find_algorithm("importpoints").parameterDefinition("SPREAD")
        given = {
            "INPUT": str(self.path),
            "LOCATIONS": self.locations.filePath() or None,
            "CRS": self.crs.crs() if self.crs.crs().isValid() else None,
            "SPREAD": spread.defaultValueForGui(),
            **{name: value_of(widget) for name, widget in self.reading.items()},
        }
        return {name: value for name, value in given.items() if value is not None}

    def _show_source(self) -> None:
        from_file = self.from_file.isChecked()
        self._file_form.parentWidget().setEnabled(from_file)
        self._reading_form.parentWidget().setVisible(from_file)
        self.layers.setEnabled(not from_file)
        self._watch.watch(None if from_file else self.layers.currentLayer())

    def _source_chosen(self) -> None:
        self._show_source()
        self._import()

    def _layer_chosen(self, _: Any) -> None:
        if self.from_layer.isChecked():
            self._show_source()
            self.announce()

    def _import(self, *_: Any) -> None:
        self.runner.cancel()
        self.notice.tell("")
        self._imported = None
        if self.path is not None and self.path.is_file():
            points = QgsProcessingUtils.generateTempFilename("samples.gpkg")
            parameters = {**self.import_parameters(), "OUTPUT": points}
            self.runner.start("importpoints", parameters, self._take, recorded=False)
        elif self.path is not None:
            self.notice.tell(tr("There is no such file."), error=True)
        self.announce()

    def _take(self, outcome: Outcome) -> None:
        self.notice.tell(outcome.error or "\n".join(outcome.warnings), bool(outcome.error))
        if outcome.error:
            self._reading_form.parentWidget().setCollapsed(False)
        elif self.path is not None:
            options = QgsVectorLayer.LayerOptions(False)
            options.skipCrsValidation = True
            name = self.path.stem
            self._imported = QgsVectorLayer(outcome.results["OUTPUT"], name, "ogr", options)
        self.announce()


def _table_chooser() -> QgsFileWidget:
    chooser = QgsFileWidget()
    tables = "*.xlsx *.xlsm *.xls *.ods *.csv *.tsv *.txt *.dat"
    chooser.setFilter(f"{tr('Workbooks and tables')} ({tables});;{tr('All files')} (*)")
    return chooser


def _inputs(
    form: QFormLayout, algorithm: str, names: tuple[str, ...], edited: Any
) -> dict[str, Any]:
    widgets = {}
    for name in names:
        definition = find_algorithm(algorithm).parameterDefinition(name)
        widgets[name] = input_for(definition, edited)
        if definition.type() == "boolean":
            form.addRow(widgets[name])
        else:
            form.addRow(str(definition.description()), widgets[name])
    return widgets
