"""The parent's handle on one worker process."""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Protocol, cast

from ..core.messages import InputError, Message
from . import protocol
from .errors import Cancelled, EngineError, broken_engine, crashed
from .scratch import private_folder, unfinished_folders

_LAUNCHER = Path(__file__).resolve().with_name("launch.py")
NO_CONSOLE_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_CANCEL_CHECK_SECONDS = 0.05
_QUOTED_OUTPUT_BYTES = 3000
_TASKKILL_SECONDS = 5


class Feedback(Protocol):
    """Hears a running job. It is called only in the thread that started the job."""

    def progress(self, fraction: float) -> None: ...

    def message(self, level: str, message: Message) -> None: ...

    def cancelled(self) -> bool: ...


class Worker:
    """A process that runs one job at a time."""

    def __init__(self, python: str, environment: dict[str, str]) -> None:
        self.python = python
        self.environment = environment
        self._has_started = False
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._output = tempfile.TemporaryFile()  # noqa: SIM115 (closed by stop)
        try:
            self._process = subprocess.Popen(  # nosec B603  # no shell; the user's own Python
                [python, str(_LAUNCHER)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._output,
                env=environment,
                start_new_session=True,
                creationflags=NO_CONSOLE_WINDOW,
            )
        except OSError as error:
            self._output.close()
            raise broken_engine(python, str(error)) from error
        self._requests = cast(IO[bytes], self._process.stdin)
        threading.Thread(target=self._read_replies, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, name: str, arguments: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
        """Run a job. After anything but a result or an error in the input, the worker is gone."""
        with private_folder() as folder:
            try:
                protocol.save(arguments, Path(folder, "arguments"))
                self._send({"job": name, "folder": folder, "unfinished": unfinished_folders()})
                refusal = self._follow(feedback)
            except BaseException:
                self.stop()  # before its folders are removed
                raise
            if refusal is not None:
                raise InputError(refusal.key, **refusal.values)
            return protocol.load(Path(folder, "result"))

    def stop(self) -> None:
        end(self._process)
        with suppress(OSError):
            self._requests.close()
        self._output.close()

    def _send(self, request: dict[str, Any]) -> None:
        with suppress(OSError):  # a dead worker is noticed, with its cause, when its replies end
            self._requests.write(protocol.to_line(request))
            self._requests.flush()

    def _follow(self, feedback: Feedback) -> Message | None:
        """Pass the job's reports on until it ends, and return its refusal if there is one."""
        while True:
            kind, *details = self._next_reply(feedback)
            if kind == "progress":
                feedback.progress(*details)
            elif kind == "message":
                feedback.message(*details)
            elif kind == "failed":
                raise EngineError(details[0].key, **details[0].values)
            else:
                return details[0] if kind == "refused" else None

    def _next_reply(self, feedback: Feedback) -> list[Any]:
        while not feedback.cancelled():
            try:
                line = self._replies.get(timeout=_CANCEL_CHECK_SECONDS)
            except queue.Empty:
                continue
            if not line:
                raise self._cause_of_death()
            if self._has_started:
                return protocol.from_line(line)
            # What comes earlier was printed by a wrapper script or a start-up hook.
            self._has_started = line.endswith(protocol.to_line(["ready"]))
        raise Cancelled

    def _read_replies(self) -> None:
        with cast(IO[bytes], self._process.stdout) as replies:
            for line in replies:
                if line.endswith(b"\n"):
                    self._replies.put(line)
        self._replies.put(b"")

    def _cause_of_death(self) -> EngineError:
        status = self._process.wait()
        output = ""
        with suppress(ValueError):  # already closed where the plugin was unloaded meanwhile
            self._output.seek(max(self._output.seek(0, os.SEEK_END) - _QUOTED_OUTPUT_BYTES, 0))
            output = self._output.read().decode("utf-8", "replace").strip()
        if self._has_started:
            return crashed(status, output)
        return broken_engine(self.python, output or f"exit status {status}")


def end(process: subprocess.Popen) -> None:
    if process.poll() is None:
        kill_tree(process.pid)
        with suppress(OSError):
            process.kill()  # taskkill may be missing, or forbidden
    process.wait()


def kill_tree(pid: int) -> None:
    """Try to end a process together with the programs that it started."""
    with suppress(OSError, subprocess.TimeoutExpired):
        if sys.platform == "win32":
            windows = os.environ.get("SYSTEMROOT", r"C:\Windows")
            subprocess.run(  # nosec B603  # Windows' own program, by its full path
                [os.path.join(windows, "System32", "taskkill.exe"), "/F", "/T", "/PID", str(pid)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=NO_CONSOLE_WINDOW,
                timeout=_TASKKILL_SECONDS,
            )
        else:
            os.killpg(pid, signal.SIGKILL)
