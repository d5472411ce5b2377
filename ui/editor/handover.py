"""Opens the dialogs of the algorithms that take a model, with it filled in."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition

from .choices import Choices
from .document import Draft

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


def open_dialog(name: str, choices: Choices, draft: Draft) -> Any:
    # Processing is a plugin too, and can be imported only once QGIS has started it.
    import processing

    given = {
        **choices.samples,
        **USES[choices.transform][name],
        "INPUT": QgsProcessingFeatureSourceDefinition(choices.layer_id, choices.selected_only),
        "MODEL": draft.text(_DIGITS),
        "THRESHOLDS": draft.thresholds_text or None,
    }
    if name == "bigaussiancheck":
        given.update(choices.lags, THRESHOLDS=choices.thresholds or None)
    algorithm = find_algorithm(name)
    known = {each.name() for each in algorithm.parameterDefinitions()}
    parameters = {key: value for key, value in given.items() if key in known and value is not None}
    dialog = processing.createAlgorithmDialog(algorithm.id(), parameters)
    dialog.show()
    return dialog
