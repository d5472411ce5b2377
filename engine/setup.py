"""Setting up the engine: the private environment, then the compiled kernels."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.messages import InputError, Message, note, progress, stage
from .errors import EngineError, file_error
from .interpreter import (
    REQUIREMENTS,
    Interpreter,
    chosen_interpreter,
    host_interpreter,
    host_variables,
    named_interpreter,
    private_interpreter,
    python_in,
    required_packages,
)
from .moves import move_all_or_none
from .pool import has_busy_workers, run_job, stop_idle_workers
from .process import Feedback
from .scratch import hidden_folder
from .settings import Settings

_INSTALLING_SHARE = 0.4
_DASK = {"distributed": "2024.1"}  # as in the `cluster` extra of pyproject.toml


def set_up(
    settings: Settings,
    feedback: Feedback,
    base: str = "",
    rebuild: bool = False,
    dask: bool = False,
) -> str:
    """Make the engine ready, and return its interpreter's path.

    Packages are only ever installed into the private environment, which is made from the Python
    `base`. One that works is kept, unless `rebuild` is set or `base` is given. Notes and progress
    go to the caller's listener.
    """
    dask = dask or "INDIKRIG_SCHEDULER" in settings.variables()
    setup = _Setup(settings, feedback, _DASK if dask else {})
    stop_idle_workers()  # they would answer for the packages as they were when they started
    interpreter = chosen_interpreter(settings)
    start = 0.0
    if interpreter is not None:
        setup.check_chosen(interpreter)
    else:
        interpreter = private_interpreter(settings)
        if rebuild or base or interpreter is None or not setup.works(interpreter):
            start = _INSTALLING_SHARE
            with stage(0.0, start):
                interpreter = setup.build(base)
    with stage(start, 1.0):
        setup.run("setup.compile", interpreter)
    note("The engine is ready: {python}", python=interpreter.path)
    return interpreter.path


def remove(settings: Settings) -> None:
    """Delete the private environment and the compiled kernels in the profile."""
    if has_busy_workers():
        raise EngineError("The engine is in use. Wait for the running algorithms, or cancel them.")
    stop_idle_workers()
    # Moved aside first, so that a file in use leaves the engine whole.
    with hidden_folder(settings.home) as folder:
        _move([(path, folder / path.name) for path in settings.private_folders])


def _move(folders: list[tuple[Path, Path]]) -> None:
    try:
        move_all_or_none(folders)
    except InputError as error:
        raise EngineError(
            "The engine's folder cannot be moved ({cause}). Close any other QGIS, and try again.",
            cause=str(error.__cause__),
        ) from error


@dataclass(frozen=True)
class _Setup:
    """The steps. It passes their jobs' progress on as that of the current stage."""

    settings: Settings
    feedback: Feedback
    extras: dict[str, str]  # optional packages, with their oldest versions

    def progress(self, fraction: float) -> None:
        progress(fraction)

    def message(self, level: str, message: Message) -> None:
        self.feedback.message(level, message)

    def cancelled(self) -> bool:
        return self.feedback.cancelled()

    def run(self, job: str, interpreter: Interpreter, **arguments: Any) -> None:
        run_job(job, arguments, self, self.settings, interpreter)

    def check(self, interpreter: Interpreter) -> None:
        self.run("setup.check", interpreter, oldest={**required_packages(), **self.extras})

    def works(self, interpreter: Interpreter) -> bool:
        try:
            self.check(interpreter)
        except InputError:
            if self.extras:
                note("The private environment has no working Dask, so it is built again.")
            else:
                note("The private environment is damaged or out of date, so it is built again.")
            return False
        return True

    def check_chosen(self, interpreter: Interpreter) -> None:
        note(
            "Checking {python}. Nothing is installed into a Python that you chose.",
            python=interpreter.path,
        )
        try:
            self.check(interpreter)
        except InputError as error:
            raise EngineError(
                "{python} cannot serve as the engine. Install the packages that {requirements} "
                "lists into it, and for a cluster “distributed” too. Or use the private engine: "
                "clear INDIKRIG_PYTHON and the interpreter in the IndiKrig settings. "
                "The cause:\n{cause}",
                python=interpreter.path,
                requirements=str(REQUIREMENTS),
                cause=error.message.values.get("cause", error.message),
            ) from error

    def build(self, base: str) -> Interpreter:
        """Build beside the present environment, which is replaced only by one that works."""
        maker = named_interpreter(base) if base else host_interpreter()
        if maker is None:
            raise EngineError(
                "QGIS's own Python program was not found. Install Python from python.org, and "
                "build the engine from that Python."
            )
        place = self.settings.environment_folder
        try:
            place.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise file_error(error) from error
        note("Building a private environment in {folder}.", folder=str(place))
        with hidden_folder(place.parent) as folder:
            new = folder / "new"
            self.run(
                "setup.build",
                maker,
                folder=new,
                python=python_in(new),
                requirements=REQUIREMENTS,
                extras=[f"{name}>={oldest}" for name, oldest in self.extras.items()],
                hidden_variables=host_variables(),
                proxy=self.settings.proxy,
            )
            self.check(Interpreter(str(python_in(new))))
            stop_idle_workers()
            retire = [(place, folder / "old")] if os.path.lexists(place) else []
            _move([*retire, (new, place)])
        return Interpreter(str(python_in(place)))
