"""The base of every algorithm: read the parts, run the job of the same name, finish the parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...core.labels import labelled
from ...core.messages import InputError, Message, listening, tr
from ...engine import Cancelled, Staging, run_job
from ..results.closing import closed_layers
from ..results.layout import add_layout
from ..settings import engine_settings
from . import datums
from .destinations import ask_for_default_outputs
from .living_crs import sparing_crs
from .naming import method_name
from .order import in_dialog_order
from .part import Bundle, Part, Run


class Group(Enum):
    """The toolbox's groups, in the order of the work."""

    START = "start"  # the few algorithms that most users need
    DATA = "data"
    VARIOGRAMS = "variograms"
    ESTIMATION = "estimation"
    SIMULATION = "simulation"
    VALIDATION = "validation"
    DECISIONS = "decisions"
    MODELS = "models"
    ENGINE = "engine"

    @property
    def label(self) -> str:
        # QGIS sorts groups by their labels.
        return {
            "start": tr("0 Start here"),
            "data": tr("1 Prepare data"),
            "variograms": tr("2 Variograms"),
            "estimation": tr("3 Estimate"),
            "simulation": tr("4 Simulate"),
            "validation": tr("5 Validate"),
            "decisions": tr("6 Risk and decisions"),
            "models": tr("7 Ready models"),
            "engine": tr("Engine"),
        }[self.value]

    @property
    def keywords(self) -> str:
        """The users' words for what all its algorithms do."""
        return {
            "estimation": tr("interpolate, interpolation, contour, surface"),
            "decisions": tr("limit, contamination, pollution, soil, remediation"),
        }.get(self.value, "")


def icon_path(name: str) -> str:
    """The icon of the algorithm or ready model with this id."""
    return str(Path(__file__).parents[1] / "icons" / f"{name}.svg")


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives `section`, `parts`, and the texts that show it in the toolbox.

    Those are `displayName`, `shortDescription`, `shortHelpString` and `keywords`. Its id, and the
    name of its job and of its icon, is its class name in lower case.
    """

    section: Group
    _layout: dict[str, Any] | None = None

    def parts(self) -> Sequence[Part]:
        """The parameters and outputs, in the dialog's order."""
        return []

    def keywords(self) -> str:
        """Words that find the algorithm in the toolbox, separated by commas."""
        return ""

    def name(self) -> str:
        return type(self).__name__.lower()

    def group(self) -> str:
        return self.section.label

    def groupId(self) -> str:
        return self.section.value

    def tags(self) -> list[str]:
        words = ",".join([tr("geostatistics"), self.keywords(), self.section.keywords]).split(",")
        return list(dict.fromkeys(word.strip() for word in words if word.strip()))

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.name())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        whole = Bundle(None, self.parts())
        for parameter in in_dialog_order(whole.parameters()):
            self.addParameter(parameter)
        for output in whole.outputs():
            self.addOutput(output)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        run = Run(self, dict(parameters), context, feedback)
        log = _Log(feedback, run.labels)
        try:
            with listening(log), sparing_crs():
                return self._execute(run, log)
        except Cancelled:
            raise QgsProcessingException(tr("Cancelled. No output was changed.")) from None
        except InputError as error:
            raise QgsProcessingException(labelled(error.message, run.labels)) from None

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._layout and context.project() is not None:
            name = add_layout(context.project(), **self._layout)
            feedback.pushInfo(tr("The plots are in the print layout “{name}”.", name=name))
        return {}

    def _execute(self, run: Run, log: _Log) -> dict[str, Any]:
        whole = Bundle(None, self.parts())
        ask_for_default_outputs(run)
        log.span = (0, 5)
        arguments = whole.read(run)
        datums.check_output(run)
        with Staging(run.sources, partial(closed_layers, run.context)) as run.staging:
            whole.prepare(run)
            arguments["outputs"] = {
                "algorithm": self.name(),
                "title": self.displayName(),
                "method": method_name(run),
                "labels": run.labels,
                "parameters": run.settings,
                "wanted": run.wanted,
            }
            log.span = (5, 98)
            results = run_job(self.name(), arguments, log, engine_settings())
            log.span = (98, 100)
            finished = whole.finish(run, results)
            log.progress(1)
        self._layout = results.get("layout")
        return finished


class _Log:
    """Passes progress and messages on to QGIS, and notices Cancel."""

    def __init__(self, feedback: QgsProcessingFeedback, labels: Mapping[str, str]) -> None:
        self._feedback, self._labels = feedback, labels
        self.span = (0, 100)

    def progress(self, fraction: float) -> None:
        if self.cancelled():
            raise Cancelled
        start, end = self.span
        self._feedback.setProgress(start + (end - start) * fraction)

    def message(self, level: str, message: Message) -> None:
        show = self._feedback.pushWarning if level == "warning" else self._feedback.pushInfo
        show(labelled(message, self._labels))

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()
