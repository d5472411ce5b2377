"""The worker's side of the bridge: runs one job after another until its parent is gone."""

from __future__ import annotations

import importlib
import os
import queue
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

from ..core.messages import InputError, Message, listening
from . import protocol
from .errors import explain
from .language import use_language
from .process import kill_tree
from .scratch import discard

_SMALLEST_PROGRESS_STEP = 0.002


class _Parent:
    """The pipes to the parent. Jobs may report from any thread."""

    def __init__(self) -> None:
        # The pipes move to descriptors of their own, where no library can print into them.
        self._requests: BinaryIO = os.fdopen(os.dup(0), "rb")
        self._replies: BinaryIO = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._lock = threading.Lock()
        self._fraction = 0.0
        self._pending: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._unfinished: list[str] = []
        threading.Thread(target=self._watch, daemon=True).start()

    def next_request(self) -> dict[str, Any]:
        self._fraction = 0.0
        return self._pending.get()

    def send(self, *reply: Any) -> None:
        line = protocol.to_line(reply)
        with self._lock, suppress(OSError):  # the watcher deals with a parent that is gone
            self._replies.write(line)
            self._replies.flush()

    def progress(self, fraction: float) -> None:
        if fraction >= min(self._fraction + _SMALLEST_PROGRESS_STEP, 1.0):
            self._fraction = fraction
            self.send("progress", fraction)

    def message(self, level: str, message: Message) -> None:
        self.send("message", level, message)

    def _watch(self) -> None:
        """Take requests. The pipe closes only when the parent has died, so tidy up and follow."""
        for line in self._requests:
            request = protocol.from_line(line)
            self._unfinished = request["unfinished"]
            self._pending.put(request)
        for folder in self._unfinished:
            discard(Path(folder))
        kill_tree(os.getpid())
        os._exit(1)


def serve() -> None:
    use_language(os.environ.get("INDIKRIG_LANGUAGE", "en"))
    parent = _Parent()
    parent.send("ready")
    while True:
        request = parent.next_request()
        try:
            with listening(parent):
                _run(request["job"], Path(request["folder"]))
        except Exception as error:
            kind = "refused" if isinstance(error, InputError) else "failed"
            parent.send(kind, explain(error, sys.executable).message)
        else:
            parent.send("done")


def _run(name: str, folder: Path) -> None:
    room = "" if name.startswith("setup.") else "run."
    try:
        job = importlib.import_module(f"..jobs.{room}{name}", __package__)
    except OSError as error:  # a damaged shared library
        raise ImportError(str(error)) from error
    # The job's temporary files go with its folder, also when the worker is killed.
    tempfile.tempdir = str(folder)
    result = job.run(**protocol.load(folder / "arguments"))
    protocol.save(result or {}, folder / "result")
