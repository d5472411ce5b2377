"""Gives each running job a worker of its own, and keeps idle workers warm for a while."""

from __future__ import annotations

import atexit
import threading
from typing import Any

from .errors import file_error
from .interpreter import Interpreter, find_interpreter
from .process import Feedback, Worker
from .settings import Settings

IDLE_SECONDS = 300.0
MOST_IDLE_WORKERS = 2

_lock = threading.RLock()
_busy: set[Worker] = set()
_idle: dict[Worker, threading.Timer] = {}


def run_job(
    name: str,
    arguments: dict[str, Any],
    feedback: Feedback,
    settings: Settings,
    interpreter: Interpreter | None = None,
) -> dict[str, Any]:
    """Call `run(**arguments)` of jobs/`name`.py in a worker, and return its result.

    Raises the job's InputError, an EngineError or Cancelled.
    """
    interpreter = interpreter or find_interpreter(settings)
    try:
        worker = _take(interpreter.path, interpreter.environment(settings))
        try:
            return worker.run(name, arguments, feedback)
        finally:
            _give_back(worker)
    except OSError as error:
        raise file_error(error) from error


def has_busy_workers() -> bool:
    return bool(_busy)


def stop_idle_workers() -> None:
    with _lock:
        for worker in list(_idle):
            _retire(worker)


@atexit.register
def stop_workers() -> None:
    """End every worker, also those in the middle of a job."""
    with _lock:
        stop_idle_workers()
        for worker in _busy:
            worker.stop()


def _take(python: str, environment: dict[str, str]) -> Worker:
    with _lock:
        for worker in list(_idle):
            if not worker.is_alive or (worker.python, worker.environment) != (python, environment):
                _retire(worker)
        if _idle:
            worker, timer = _idle.popitem()
            timer.cancel()
        else:
            worker = Worker(python, environment)
        _busy.add(worker)
        return worker


def _give_back(worker: Worker) -> None:
    with _lock:
        _busy.remove(worker)
        if not worker.is_alive or len(_idle) >= MOST_IDLE_WORKERS:
            worker.stop()
            return
        timer = _idle[worker] = threading.Timer(IDLE_SECONDS, _retire, [worker])
        timer.daemon = True
        timer.start()


def _retire(worker: Worker) -> None:
    with _lock:
        if worker in _idle:  # a job may have taken it just as its timer fired
            _idle.pop(worker).cancel()
            worker.stop()
