"""The work that runs off the window's thread. It reads layers through the algorithms' parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject

from ...algorithms.crossvalidation import CrossValidation
from ...algorithms.parts import Algorithm, Bundle
from ...algorithms.parts.part import Run
from ...algorithms.settings import engine_settings
from ...algorithms.variogram import Variogram
from ...core.messages import InputError
from ...core.models import SavedModel
from ...engine import Feedback, Settings, run_job
from ...jobs.names import method_names
from ..plots.variogram_map import MapCells
from .choices import Choices
from .document import Draft
from .findings import Findings, Validation
from .snapshot import Snapshot

VALIDATED_METHODS = {
    "none": "ordinary",
    "logarithm": "lognormal",
    "normal score": "multi-Gaussian",
    "indicator": "indicator",
}


@dataclass(frozen=True)
class Request:
    """Made in the window's thread. Its methods run in another."""

    choices: Choices
    snapshot: Snapshot
    settings: Settings

    @classmethod
    def of(cls, choices: Choices) -> Request:
        layer = QgsProject.instance().mapLayer(choices.layer_id)
        if layer is None:
            raise InputError("Choose a point layer and a field.")
        return cls(choices, Snapshot(layer, choices.selected_only), engine_settings())

    def fit(self, feedback: Feedback) -> SavedModel:
        choices = self.choices
        arguments = {
            "samples": self._read(Variogram(), {})["samples"],
            "transform": choices.transform,
            "thresholds": choices.thresholds or None,
            "anisotropy": choices.anisotropy,
        }
        result = run_job("editor.fit", arguments, feedback, self.settings)
        return SavedModel.from_json(result["saved"])

    def measure(self, draft: Draft, feedback: Feedback) -> Findings:
        choices = self.choices
        read = self._read(Variogram(), choices.lags)
        arguments = {
            **{name: read[name] for name in ("samples", "lags", "estimator")},
            "transform": choices.transform,
            "thresholds": draft.thresholds_text or choices.thresholds or None,
            "model": str(draft.models[draft.middle]),
        }
        return Findings.of(run_job("editor.measure", arguments, feedback, self.settings))

    def map(self, threshold: float | None, feedback: Feedback) -> MapCells:
        arguments = {
            "samples": self._read(Variogram(), {})["samples"],
            "transform": self.choices.transform,
            "threshold": threshold,
            **dict(zip(("lag", "lag_count"), self.choices.map_lags)),
        }
        return MapCells(**run_job("editor.map", arguments, feedback, self.settings))

    def validate(
        self, drafts: Sequence[Draft], scheme: int, feedback: Feedback
    ) -> list[Validation]:
        """By the job of “Cross-validation” itself, with that algorithm's defaults."""
        algorithm = CrossValidation()
        method = list(method_names()).index(VALIDATED_METHODS[self.choices.transform])
        arguments = self._read(algorithm, {"METHOD": [method], "SCHEME": scheme})
        arguments["outputs"] = {
            "algorithm": algorithm.name(),
            "title": algorithm.displayName(),
            "parameters": {},
            "wanted": {"OUTPUT": ""},
        }
        validations = []
        for draft in drafts:
            arguments["model"]["model"] = draft.text()
            arguments["thresholds"] = draft.thresholds_text or None
            result = run_job(algorithm.name(), arguments, feedback, self.settings)
            validations.append(Validation.of(draft, result))
        return validations

    def _read(self, algorithm: Algorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments that the algorithm would give its job."""
        algorithm.initAlgorithm()
        given = {"INPUT": self.choices.layer_id, **self.choices.samples, **parameters}
        run = Run(algorithm, given, QgsProcessingContext(), QgsProcessingFeedback())
        run.opened["INPUT"] = self.snapshot
        return Bundle(None, algorithm.parts()).read(run)
