"""The map beside the steps, and the work that keeps it up to date."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.parts import Bundle
from ...algorithms.parts.living_crs import sparing_crs
from ...algorithms.parts.part import Run
from ...algorithms.settings import engine_settings
from ...algorithms.siteassessment import SiteAssessment
from ...core.labels import labelled
from ...core.messages import InputError, tr
from ...engine import Feedback, Settings, run_job
from ..editor.inputs import fitting
from ..editor.snapshot import Snapshot
from .widgets import Notice, label


@dataclass(frozen=True)
class Request:
    """Made in the window's thread. Its methods run in another."""

    parameters: Mapping[str, Any]
    sources: Mapping[str, Snapshot]
    size: Sequence[float]
    settings: Settings

    @classmethod
    def of(
        cls,
        parameters: Mapping[str, Any],
        layers: Mapping[str, QgsVectorLayer],
        size: Sequence[float],
    ) -> Request:
        sources = {name: Snapshot(layer, False) for name, layer in layers.items()}
        given = {**parameters, **{name: layer.id() for name, layer in layers.items()}}
        return cls(given, sources, size, engine_settings())

    def survey(self, feedback: Feedback) -> dict[str, Any]:
        return self._run("wizard.samples", feedback, lambda name: name == "samples")

    def map(self, version: str, feedback: Feedback) -> dict[str, Any]:
        return self._run("wizard.preview", feedback, lambda n: n != "reporting", version=version)

    def _run(self, job: str, feedback: Feedback, needed: Any, **more: Any) -> dict[str, Any]:
        """With the arguments that the algorithm would give its own job."""
        algorithm, context = SiteAssessment(), QgsProcessingContext()
        algorithm.initAlgorithm()
        context.setProject(QgsProject.instance())
        run = Run(algorithm, dict(self.parameters), context, QgsProcessingFeedback())
        run.opened.update(self.sources)
        outputs = {"algorithm": "", "title": "", "parameters": {}, "wanted": {}}
        try:
            with sparing_crs():
                read = Bundle(None, algorithm.parts()).read(run)
            arguments = {name: value for name, value in read.items() if needed(name)}
            arguments.update(more, size=self.size, outputs={**outputs, "labels": run.labels})
            return run_job(job, arguments, feedback, self.settings)
        except InputError as error:
            raise InputError("{text}", text=labelled(error.message, run.labels)) from None


class Preview(QWidget):
    changed = pyqtSignal()  # what it should show, or its size

    def __init__(self) -> None:
        super().__init__()
        self.shown = fitting(QComboBox())
        self.shown.activated.connect(lambda _: self.changed.emit())
        self.busy = QProgressBar()
        self.busy.setRange(0, 0)
        self.busy.setFixedSize(70, 10)
        for widget in (self.shown, self.busy):  # or their coming would move the map
            policy = widget.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            widget.setSizePolicy(policy)
            widget.hide()
        self.picture = _Picture()
        self.picture.resized.connect(self.changed)
        self.headline, self.checks, self.notice = label(bold=True), label(), Notice()

        top = QHBoxLayout()
        title = label(tr("Rough preview"), bold=True)
        title.setWordWrap(False)
        top.addWidget(title)
        top.addWidget(self.busy)
        top.addStretch()
        top.addWidget(self.shown, 1)
        words = QWidget()
        lines = QVBoxLayout(words)
        lines.setContentsMargins(0, 0, 0, 0)
        for widget in (self.headline, self.notice, self.checks):
            lines.addWidget(widget)
        lines.addStretch()
        below = QScrollArea()  # of a fixed height, so that new words never move the map
        below.setWidget(words)
        below.setWidgetResizable(True)
        below.setFrameShape(QFrame.Shape.NoFrame)
        below.setFixedHeight(8 * self.fontMetrics().lineSpacing())
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addWidget(self.picture, 1)
        column.addWidget(below)
        self.offer([])

    def offer(self, fields: Sequence[str]) -> list[str]:
        """Let the user choose among these, and give those to show."""
        items = [None, *fields]
        if items != [self.shown.itemData(k) for k in range(self.shown.count())]:
            self.shown.clear()
            for field in items:
                self.shown.addItem(field or tr("Any of the substances"), field)
        self.shown.setVisible(len(fields) > 1)
        return [self.shown.currentData()] if self.shown.currentData() else list(fields)

    def show_result(self, result: Mapping[str, Any]) -> None:
        self.picture.show_image(QImage.fromData(base64.b64decode(result["picture"])))
        self.headline.setText(result["headline"])
        checks = result.get("checks", [])
        heading = [tr("Hidden samples that the map puts on the correct side of the limit:")]
        self.checks.setText("\n    ".join(heading + checks) if checks else "")
        self.notice.tell("\n".join(result["warnings"]))

    def show_words(self, hint: str = "", error: str = "") -> None:
        self.picture.show_image(QImage(), hint)
        self.headline.clear()
        self.checks.clear()
        self.notice.tell(error, error=True)


class _Picture(QWidget):
    resized = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.image, self._hint = QImage(), ""
        self.setMinimumSize(380, 280)

    @property
    def wanted_size(self) -> list[float]:
        return [self.width(), self.height(), self.devicePixelRatioF()]

    def show_image(self, image: QImage, hint: str = "") -> None:
        self.image, self._hint = image, hint
        self.update()

    def resizeEvent(self, event: Any) -> None:
        self.resized.emit()

    def paintEvent(self, event: Any) -> None:
        painter, whole = QPainter(self), QRectF(self.rect())
        painter.fillRect(whole, Qt.GlobalColor.white)
        if self.image.isNull():
            painter.setPen(Qt.GlobalColor.darkGray)
            painter.drawText(whole, int(Qt.AlignmentFlag.AlignCenter), self._hint)
            return
        scale = min(whole.width() / self.image.width(), whole.height() / self.image.height())
        box = QRectF(0, 0, scale * self.image.width(), scale * self.image.height())
        box.moveCenter(whole.center())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(box, self.image)
