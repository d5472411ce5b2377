"""Running an algorithm in QGIS as the toolbox does, and keeping what it logs."""

import os

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings, self.percentages = [], [], []
        self.progressChanged.connect(self.percentages.append, Qt.ConnectionType.DirectConnection)

    def pushInfo(self, text):
        self.lines.append(text)

    pushConsoleInfo = pushDebugInfo = setProgressText = pushInfo

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.pushWarning(text)


class Outputs(dict):
    def __init__(self, outputs, feedback, context):
        super().__init__(outputs)
        self.log = "\n".join(feedback.lines)
        self.warnings = "\n".join(feedback.warnings)
        self.percentages = feedback.percentages
        self.context = context

    def layer(self, name="OUTPUT"):
        """An output as a layer, also where it is a temporary one."""
        return QgsProcessingUtils.mapLayerFromString(self[name], self.context)


def run_algorithm(name, feedback=None, **parameters):
    """Run `indikrig:<name>`. A refusal raises QgsProcessingException with the user's message."""
    # A warm worker is kept only while the environment stays the same.
    os.environ.pop("PYTEST_CURRENT_TEST", None)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"indikrig:{name}")
    assert algorithm is not None, f"the provider has no algorithm {name}"
    unknown = [key for key in parameters if algorithm.parameterDefinition(key) is None]
    assert not unknown, f"{name} has no parameters {unknown}"
    parameters = {
        key: str(value) if hasattr(value, "__fspath__") else value
        for key, value in parameters.items()
    }
    feedback = feedback or Log()
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    valid, complaint = algorithm.checkParameterValues(parameters, context)
    if not valid:
        raise QgsProcessingException(complaint)
    outputs, succeeded = algorithm.run(parameters, context, feedback, {}, False)
    if not succeeded:
        raise QgsProcessingException("\n".join(feedback.lines))
    return Outputs(outputs, feedback, context)
