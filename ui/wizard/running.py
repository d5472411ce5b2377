"""Runs an algorithm as the toolbox does: as a task, and with an entry in the history."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsGui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.results.compatibility import processing_history
from ..editor.handover import find_algorithm

# QGIS owns a task, but not the context and the feedback that it works with.
_under_way: list[_Task] = []


@dataclass(frozen=True)
class Outcome:
    """`error` is empty if the run succeeded."""

    results: dict[str, Any]
    warnings: list[str]
    error: str


class Runner(QObject):
    """One run at a time. Nothing arrives from one that was cancelled or replaced."""

    progressed = pyqtSignal(float)  # in percent

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: _Task | None = None

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(
        self,
        name: str,
        parameters: dict[str, Any],
        done: Callable[[Outcome], object],
        recorded: bool = True,
    ) -> None:
        self.cancel()
        task = self._current = _Task(name, parameters)
        if recorded:
            _record(name, parameters, task.context)

        def finish(succeeded: bool, results: dict[str, Any]) -> None:
            _under_way.remove(task)
            if task is self._current:
                self._current = None
                error = "" if succeeded else "\n".join(task.log.errors) or "?"
                done(Outcome(results, task.log.warnings, error))

        _under_way.append(task)
        task.log.progressChanged.connect(self.progressed)
        task.task.executed.connect(finish)
        QgsApplication.taskManager().addTask(task.task)

    def cancel(self) -> None:
        if self._current is not None:
            self._current.log.cancel()
            self._current = None

    def shut_down(self) -> None:
        self.cancel()
        for each in list(_under_way):
            each.log.cancel()
            if not sip.isdeleted(each.task):
                each.task.waitForFinished()


class _Task:
    def __init__(self, name: str, parameters: dict[str, Any]) -> None:
        self.context, self.log = QgsProcessingContext(), _Log()
        self.context.setProject(QgsProject.instance())
        algorithm = find_algorithm(name)
        self.task = QgsProcessingAlgRunnerTask(algorithm, parameters, self.context, self.log)


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushWarning(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error.strip())


def _record(name: str, parameters: dict[str, Any], context: QgsProcessingContext) -> None:
    algorithm = find_algorithm(name)
    command = algorithm.asPythonCommand(parameters, context)
    QgsGui.instance().processingRecentAlgorithmLog().push(algorithm.id())
    if (history := processing_history()) is not None:
        entry = {
            "algorithm_id": algorithm.id(),
            "python_command": command,
            "parameters": algorithm.asMap(parameters, context),
        }
        history.addEntry("processing", entry)
    else:  # QGIS 3.22
        from processing.core.ProcessingLog import ProcessingLog

        ProcessingLog.addToLog(command)
