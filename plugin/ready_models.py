"""Offers the .model3 files of models/ in the toolbox, in the user's language."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsXmlUtils,
)
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtXml import QDomDocument

from ..algorithms.parts.algorithm import Algorithm, Group, icon_path
from ..algorithms.parts.destinations import ask_for_default_outputs
from ..algorithms.parts.part import Run
from ..algorithms.parts.shared_outputs import prefer_error
from ..algorithms.results.compatibility import OPTIONAL
from ..core.messages import tr
from .model_texts import as_text, read_model

_FOLDER = Path(__file__).resolve().parents[1] / "models"


def model_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.model3"))


class ReadyModel(QgsProcessingModelAlgorithm):
    """Its id is its file's name. A plain model's is its title, which the language would change."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.loadVariant(_translated(name))
        # What a later step reads must be written, but need not be kept.
        self._needed = []
        for output in self.destinationParameterDefinitions():
            if not output.flags() & OPTIONAL:
                self._needed.append(output.name())
                output.setFlags(output.flags() | OPTIONAL)
        # Newer QGIS reads the file's empty default as none, and would preselect the first field.
        self.parameterDefinition("FIELD").setGuiDefaultValueOverride("")
        # A model's file cannot say that only dialogs write an output.
        if (error := self.parameterDefinition("krige:OUTPUT_ERROR")) is not None:
            error.setCreateByDefault(False)
            prefer_error(error, self.parameterDefinition("krige:OUTPUT_VARIANCE"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> Any:
        run = Run(self, dict(parameters), context, feedback)
        ask_for_default_outputs(run)
        for name in self._needed:
            if not run.given(name):
                run.parameters[name] = QgsProcessing.TEMPORARY_OUTPUT
        return super().processAlgorithm(run.parameters, context, feedback)

    def name(self) -> str:
        return self._name

    def group(self) -> str:
        return Group.MODELS.label

    def groupId(self) -> str:
        return Group.MODELS.value

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self._name)

    def shortHelpString(self) -> str:
        return str(self.helpContent()["ALG_DESC"])

    def tags(self) -> list[str]:
        steps = [child.algorithm() for child in self.childAlgorithms().values()]
        names = {step.displayName().lower() for step in steps if isinstance(step, Algorithm)}
        return [tr("geostatistics"), tr("workflow"), *sorted(names)]

    def createInstance(self) -> ReadyModel:
        return ReadyModel(self._name)


def editable_copy(name: str) -> QgsProcessingModelAlgorithm:
    """It has no file, so saving it cannot overwrite the plugin's."""
    model = QgsProcessingModelAlgorithm()
    model.loadVariant(_translated(name))
    # The designer wants a value for every required parameter, also for those newer than the file.
    for step_id in model.childAlgorithms():
        step = model.childAlgorithm(step_id)
        for each in step.algorithm().parameterDefinitions():
            if each.name() not in step.parameterSources() and each.defaultValue() is not None:
                default = QgsProcessingModelChildParameterSource.fromStaticValue(
                    each.defaultValue()
                )
                step.addParameterSources(each.name(), [default])
    return model


def _translated(name: str) -> Any:
    root, texts = read_model(_FOLDER / f"{name}.model3")
    for option in texts:
        option.set("value", tr(option.attrib["value"]))
    document = QDomDocument()
    document.setContent(as_text(root))
    return QgsXmlUtils.readVariant(document.documentElement())
