"""The three dialogs of every algorithm: its own, the batch dialog, and the model designer's."""

import processing
import pytest
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QScrollArea

from support.desktop import settle


@pytest.fixture
def algorithms():
    provider = QgsApplication.processingRegistry().providerById("indikrig")
    return [algorithm.create() for algorithm in provider.algorithms()]


def values_in(dialog):
    return {name: each.parameterValue() for name, each in dialog.mainWidget().wrappers.items()}


def discard(dialog):
    dialog.close()
    dialog.deleteLater()
    settle(0.001)


def test_each_dialog_starts_at_the_defaults_and_guesses_no_field(algorithms, soil):
    for algorithm in algorithms:
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.resize(800, 600)
        dialog.show()
        settle()
        values = values_in(dialog)
        for parameter in algorithm.parameterDefinitions():
            value, where = values[parameter.name()], (algorithm.name(), parameter.name())
            if parameter.type() in ("number", "enum", "boolean"):
                assert value == parameter.defaultValueForGui(), where
            elif parameter.type() == "field":
                assert not value, where
        areas = dialog.mainWidget().findChildren(QScrollArea)
        assert areas and not any(area.horizontalScrollBar().isVisible() for area in areas)
        discard(dialog)


def test_a_field_that_is_passed_to_a_dialog_is_kept(soil):
    dialog = processing.createAlgorithmDialog("indikrig:kriging", {"INPUT": soil, "FIELD": "lead"})
    assert values_in(dialog)["FIELD"] == "lead"
    discard(dialog)


@pytest.mark.parametrize(
    "name, typed",
    [("CUTOFF", "1.5e-9"), ("CUTOFF", "2500000"), ("CUTOFF", "4e9"), ("MISSING_VALUE", "-1e21")],
)
def test_a_value_of_the_data_may_be_tiny_or_huge(soil, name, typed):
    dialog = processing.createAlgorithmDialog("indikrig:indicatorkriging")
    box = dialog.mainWidget().wrappers[name].wrappedWidget()
    box.selectAll()
    QTest.keyClicks(box, typed)
    QTest.keyClick(box, Qt.Key.Key_Enter)
    assert values_in(dialog)[name] == float(typed) == box.valueFromText(box.text())
    box.clear()
    assert values_in(dialog)[name] is None
    discard(dialog)


def test_each_batch_dialog_opens_with_a_column_for_every_parameter(algorithms, soil, iface):
    for algorithm in algorithms:
        dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
        dialog.show()
        table = dialog.mainWidget().tblParameters
        headers = [table.horizontalHeaderItem(i) for i in range(table.columnCount())]
        labels = {parameter.description() for parameter in algorithm.parameterDefinitions()}
        assert labels <= {header.text() for header in headers if header}, algorithm.name()
        discard(dialog)


def test_each_algorithm_can_be_a_step_in_the_model_designer(algorithms):
    for algorithm in algorithms:
        model = QgsProcessingModelAlgorithm("model")
        dialog = ModelerParametersDialog(algorithm, model)
        dialog.show()
        sources = dialog.createAlgorithm().parameterSources()
        for parameter in algorithm.parameterDefinitions():
            if parameter.type() in ("number", "enum", "boolean"):
                [source] = sources[parameter.name()]
                where = algorithm.name(), parameter.name()
                assert source.staticValue() == parameter.defaultValueForGui(), where
        discard(dialog)
