"""Opens the dialogs of the algorithms that take a model, with it filled in."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition

from ...core.messages import tr
from .choices import Choices
from .document import Document
from .files import temporary_copy

# By transform: each algorithm, and what makes it work under that transform.
USES: dict[str, dict[str, dict[str, Any]]] = {
    "none": {"kriging": {}},
    "logarithm": {"kriging": {"LOGNORMAL": True}},
    "normal score": {"multigaussiankriging": {}, "gaussiansimulation": {}, "bigaussiancheck": {}},
    "indicator": {"indicatorkriging": {}, "indicatorsimulation": {}},
}
_DIGITS = 6


def find_algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"indikrig:{name}")


def open_dialog(name: str, choices: Choices, document: Document) -> Any:
    # Processing is a plugin too, and can be imported only once QGIS has started it.
    import processing

    given = {
        **choices.samples,
        **USES[choices.transform][name],
        "INPUT": QgsProcessingFeatureSourceDefinition(choices.layer_id, choices.selected_only),
    }
    if document.draft.thresholds:
        # Some indicator methods take typed models for Gaussian ones. A file says what it holds.
        given.update(MODEL_FILE=temporary_copy(document), THRESHOLDS=document.draft.thresholds_text)
    else:
        given["MODEL"] = document.draft.text(_DIGITS)
    if name == "bigaussiancheck":
        given.update(choices.lags, THRESHOLDS=choices.thresholds or None)
    algorithm = find_algorithm(name)
    known = {each.name() for each in algorithm.parameterDefinitions()}
    parameters = {key: value for key, value in given.items() if key in known and value is not None}
    dialog = processing.createAlgorithmDialog(algorithm.id(), parameters)
    dialog.messageBar().pushInfo("", tr("The editor's model is filled in, under Advanced."))
    dialog.show()
    return dialog
