"""Runs work in a thread, so that no window waits for it."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..core.labels import labelled
from ..core.messages import InputError, Message, listening
from ..engine import Cancelled, Feedback
from ..engine.errors import explain

Result = TypeVar("Result")


class Background(QObject):
    """One piece of work at a time. Signals and callbacks arrive in the window's thread.

    Nothing arrives from work that was cancelled or replaced.
    """

    busy = pyqtSignal(bool)
    progressed = pyqtSignal(float)
    said = pyqtSignal(str, str)  # "note" or "warning", and the text
    _posted = pyqtSignal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.labels: Mapping[str, str] = {}  # of the parameters that messages may name
        self._current: _Task | None = None
        self._threads: list[threading.Thread] = []
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._current is not None

    def start(
        self,
        work: Callable[[Feedback], Result],
        done: Callable[[Result], object],
        failed: Callable[[InputError], object],
    ) -> None:
        """Call `work(feedback)`, then `done` with its result or `failed` with its error."""
        if self._current is not None:
            self._current.stop.set()
        task = self._current = _Task(self)
        thread = threading.Thread(target=task.run, args=(work, done, failed), daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()
        self.busy.emit(True)

    def cancel(self) -> None:
        if self._current is not None:
            self._current.stop.set()
            self._release()

    def shut_down(self) -> None:
        """Cancel, and wait until the workers and their half-written files are gone."""
        self.cancel()
        for thread in self._threads:
            thread.join()

    def _release(self) -> None:
        self._current = None
        self.busy.emit(False)

    def _deliver(self, task: _Task, call: Callable[[], object]) -> None:
        if task is self._current:
            call()


class _Task:
    """The thread's side, and the feedback that the work is given."""

    def __init__(self, owner: Background) -> None:
        self._owner = owner
        self.stop = threading.Event()

    def run(self, work: Callable, done: Callable, failed: Callable) -> None:
        try:
            with listening(self):
                self._end(done, work(self))
        except Cancelled:
            pass
        except Exception as error:
            self._end(failed, explain(error, sys.executable))

    def progress(self, fraction: float) -> None:
        if self.cancelled():
            raise Cancelled
        self._post(lambda: self._owner.progressed.emit(fraction))

    def message(self, level: str, message: Message) -> None:
        self._post(lambda: self._owner.said.emit(level, labelled(message, self._owner.labels)))

    def cancelled(self) -> bool:
        return self.stop.is_set()

    def _end(self, callback: Callable, outcome: Any) -> None:
        def finish() -> None:
            self._owner._release()
            callback(outcome)

        self._post(finish)

    def _post(self, call: Callable[[], object]) -> None:
        if not self.cancelled():
            self._owner._posted.emit(self, call)
