"""Four steps beside a preview. It computes nothing itself: Run starts the algorithms."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
)

from ...core.messages import InputError, tr
from ..icons import icon
from .area import AreaStep
from .following import Follower, cutoffs
from .limits import LimitsStep
from .preview import Preview
from .results import FILES, ResultsStep
from .running import Outcome, Runner
from .samples import SamplesStep

_SAMPLES, _LIMITS, _AREA, _RESULTS = range(4)
# The main window owns the wizard, but its Python half lives only while Python refers to it.
_kept: list[Wizard] = []


def show_wizard(iface: Any) -> Wizard:
    """The one wizard, which keeps what was chosen in it while QGIS runs."""
    if not _kept:
        _kept.append(Wizard(iface))
    [wizard] = _kept
    wizard.show()
    wizard.raise_()
    wizard.activateWindow()
    return wizard


class Wizard(QDialog):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._written = iface, ""
        self.setObjectName("indikrig-wizard")
        self.setWindowTitle(tr("Site assessment"))
        self.setWindowIcon(icon("wizard"))
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self.samples, self.limits = SamplesStep(), LimitsStep()
        self.area, self.results = AreaStep(), ResultsStep()
        self.preview, self.steps, self.runner = Preview(), QTabWidget(), Runner(self)
        self.follower = Follower(self.preview, self.samples, self.limits, self.area)
        names = tr("1 Samples"), tr("2 Limits"), tr("3 Area"), tr("4 Results")
        for step, name in zip((self.samples, self.limits, self.area, self.results), names):
            page = QScrollArea()
            page.setWidget(step)
            page.setWidgetResizable(True)
            page.setFrameShape(QFrame.Shape.NoFrame)
            self.steps.addTab(page, name)
        self.back = _button(tr("Back"), lambda: self._go(-1))
        self.next = _button(tr("Next"), lambda: self._go(1))
        self.run = _button(tr("Run"), self._run)
        self.cancel = _button(tr("Cancel"), self._cancel)
        self._lay_out()

        for signal in (self.steps.currentChanged, self.follower.surveyed):
            signal.connect(self._show_state)
        for step in (self.samples, self.limits):
            step.changed.connect(self._show_state)
        self.steps.currentChanged.connect(self._enter)
        self.runner.progressed.connect(lambda percent: self.results.bar.setValue(int(percent)))
        active = iface.activeLayer()
        if any(self.samples.layers.layer(k) is active for k in range(self.samples.layers.count())):
            self.samples.use_layer(active)
        else:
            self.follower.warm_up()
        self._show_state()

    def start_with(
        self, samples: QgsVectorLayer, limits: Mapping[str, float], unit: str, site: QgsVectorLayer
    ) -> None:
        self.samples.use_layer(samples)
        self.limits.suggest(limits, unit)
        self.area.boxes["MASK"].setLayer(site)

    def shut_down(self) -> None:
        _kept.clear()
        self.close()
        for each in (self.follower.background, self.follower.warming):
            each.shut_down()
        for runner in (self.samples.runner, self.runner):
            runner.shut_down()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.follower.follow()

    def _lay_out(self) -> None:
        halves = QSplitter()
        halves.setChildrenCollapsible(False)
        halves.setHandleWidth(10)
        halves.addWidget(self.steps)
        halves.addWidget(self.preview)
        halves.setStretchFactor(1, 1)
        buttons = QHBoxLayout()
        for button in (self.back, self.next, self.run, self.cancel):
            buttons.addWidget(button)
        buttons.addStretch()
        buttons.addWidget(_button(tr("Close"), self.close))
        column = QVBoxLayout(self)
        column.addWidget(halves, 1)
        column.addLayout(buttons)
        line = self.fontMetrics().lineSpacing()
        room = self.screen().availableGeometry()
        self.resize(min(68 * line, room.width() - 40), min(46 * line, room.height() - 60))
        halves.setSizes([27 * line, self.width() - 27 * line])

    def _go(self, steps: int) -> None:
        self.steps.setCurrentIndex(self.steps.currentIndex() + steps)

    def _enter(self, step: int) -> None:
        if step == _LIMITS and self.limits.entries:
            next(iter(self.limits.entries.values())).setFocus()
        elif step == _RESULTS and not self._written:
            self.results.suggest_folder(self.samples.path)

    def _show_state(self, *_: Any) -> None:
        step, running = self.steps.currentIndex(), self.runner.is_busy
        has_limit = any(entry.text().strip() for entry in self.limits.entries.values())
        reach = _SAMPLES if not self.follower.has_fields else _RESULTS if has_limit else _LIMITS
        for index in range(self.steps.count()):
            open_ = index <= reach and not running
            self.steps.setTabEnabled(index, open_ or index == step)
        self.back.setEnabled(step > _SAMPLES and not running)
        self.next.setEnabled(step < reach)
        self.run.setEnabled(reach == _RESULTS)
        self.next.setVisible(step < _RESULTS)
        self.run.setVisible(step == _RESULTS and not running)
        self.cancel.setVisible(running)

    def _parameters(self) -> dict[str, Any]:
        if self.samples.layer is None:
            raise InputError("Choose a point layer and a field.")
        given = {"INPUT": self.samples.layer.id(), **cutoffs(self.limits.limits())}
        for step in (self.samples, self.limits, self.area, self.results):
            given.update(step.parameters())
        return {name: value for name, value in given.items() if value is not None}

    def _run(self) -> None:
        try:
            parameters = self._parameters()
            folder = Path(parameters["OUTPUT"]).parent
            points = self.samples.path and _points_file(folder, self.samples.path)
            files = [parameters[name] for name in FILES] + [points] * bool(points)
            if not self._may_replace(folder, files):
                return
            os.makedirs(folder, exist_ok=True)
        except (InputError, OSError) as error:
            self._finish(Outcome({}, [], str(error)))
            return
        self.results.clear(running=True)
        if points:
            importing = {**self.samples.import_parameters(), "OUTPUT": points}
            then = partial(self._assess, {**parameters, "INPUT": points})
            self.runner.start("importpoints", importing, then)
        else:
            self._assess(parameters)
        self._show_state()

    def _may_replace(self, folder: Path, files: list[str]) -> bool:
        if str(folder) == self._written or not any(map(os.path.exists, files)):
            return True
        question = tr("This folder holds results already. Replace them?")
        answer = QMessageBox.question(self, self.windowTitle(), question)
        return bool(answer == QMessageBox.StandardButton.Yes)

    def _assess(self, parameters: dict[str, Any], imported: Outcome | None = None) -> None:
        if imported is not None and imported.error:
            self._finish(imported)
        else:
            self._written = os.path.dirname(parameters["OUTPUT"])
            self.runner.start("siteassessment", parameters, self._finish)

    def _cancel(self) -> None:
        self.runner.cancel()
        self.results.clear()
        self._show_state()

    def _finish(self, outcome: Outcome) -> None:
        self.results.show_outcome(outcome)
        self._show_state()
        if not outcome.error:
            self._zoom_to(outcome.results["OUTPUT"] + "|layername=site")
        self.show()  # it comes back with the outcome, if it was closed meanwhile

    def _zoom_to(self, source: str) -> None:
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        layers = [each for each in project.mapLayers().values() if each.source() == source]
        for layer in layers:
            to_map = QgsCoordinateTransform(layer.crs(), project.crs(), project)
            canvas.setExtent(to_map.transformBoundingBox(layer.extent().scaled(1.1)))
            canvas.refresh()


def _points_file(folder: Path, table: Path) -> str:
    """Named as the table, since the report names the samples by it."""
    name = f"{table.stem}.gpkg"
    return str(folder / (f"{table.stem}_points.gpkg" if name.lower() == FILES["OUTPUT"] else name))


def _button(text: str, action: Any) -> QPushButton:
    button = QPushButton(text)
    button.setAutoDefault(False)  # Enter ends a limit, and must not start a run
    button.clicked.connect(lambda: action())
    return button
