"""Setting up the engine: the private environment, then the compiled kernels."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.messages import InputError, Message, listening, note, progress, stage, warn
from .diagnostics import Journal
from .errors import EngineError, file_error
from .install.build import Builder
from .install.session import Session
from .interpreter import (
    Interpreter,
    chosen_interpreter,
    named_interpreter,
    private_interpreter,
    python_in,
)
from .moves import move_all_or_none
from .pool import has_busy_workers, run_job, stop_idle_workers
from .process import Feedback
from .requirements import DASK, REQUIREMENTS, Requirement, required, versions_in
from .scratch import hidden_folder, private_folder
from .settings import Settings

_INSTALLING_SHARE = 0.3


def set_up(
    settings: Settings,
    feedback: Feedback,
    base: str = "",
    rebuild: bool = False,
    dask: bool = False,
    wheels: str = "",
) -> str:
    """Make the engine ready, and return its interpreter's path.

    Packages are only ever installed into the private environment. It is made from the Python
    `base`, or else the first that will do, and without the network from a folder of `wheels`. One
    that works is kept, unless `rebuild`, `base` or `wheels` is given. Notes and progress go to the
    caller's listener.
    """
    interpreter = chosen_interpreter(settings)
    had_dask = interpreter is None and DASK.module in versions_in(settings.environment_folder)
    dask = dask or had_dask or "INDIKRIG_SCHEDULER" in settings.variables()
    journal = Journal(settings.log_file)
    setup = _Setup(settings, feedback, journal, required(dask))
    stop_idle_workers()  # they would answer for the packages as they were when they started
    try:
        with listening(_Recorder(journal)):
            return setup.complete(interpreter, base, rebuild, wheels).path
    except InputError as error:
        journal.write(str(error))
        raise


def remove(settings: Settings) -> None:
    """Delete the private environment, its own Python and the compiled kernels in the profile."""
    _check_idle()
    stop_idle_workers()
    # Moved aside first, so that a file in use leaves the engine whole.
    with hidden_folder(settings.home) as folder:
        _move([(path, folder / path.name) for path in settings.private_folders])


def _check_idle() -> None:
    if has_busy_workers():
        raise EngineError("The engine is in use. Wait for the running algorithms, or cancel them.")


def _folder_of_wheels(name: str) -> Path:
    folder = Path(name).absolute()
    if not any(folder.glob("numba-*.whl")):
        raise EngineError(
            "{folder} does not hold the engine's wheels. The manual's page on installing says how "
            "to build such a folder.",
            folder=str(folder),
        )
    return folder


def _move(folders: list[tuple[Path, Path]]) -> None:
    try:
        move_all_or_none(folders)
    except InputError as error:
        raise EngineError(
            "The engine's folder cannot be moved ({cause}). Close any other QGIS, and try again.",
            cause=str(error.__cause__),
        ) from error


@dataclass(frozen=True)
class _Recorder:
    journal: Journal

    def progress(self, fraction: float) -> None:
        pass

    def message(self, level: str, message: Message) -> None:
        self.journal.write(str(message))


@dataclass(frozen=True)
class _Setup:
    """The steps. It passes their jobs' progress on as that of the current stage."""

    settings: Settings
    feedback: Feedback
    journal: Journal
    requirements: list[Requirement]

    def progress(self, fraction: float) -> None:
        progress(fraction)

    def message(self, level: str, message: Message) -> None:
        self.journal.write(str(message))
        self.feedback.message(level, message)

    def cancelled(self) -> bool:
        return self.feedback.cancelled()

    def complete(
        self, chosen: Interpreter | None, base: str, rebuild: bool, wheels: str
    ) -> Interpreter:
        interpreter, start = chosen or private_interpreter(self.settings), 0.0
        is_new_wanted = rebuild or base or wheels
        if chosen is not None:
            if is_new_wanted:
                warn("Nothing is built, because the settings or INDIKRIG_PYTHON choose a Python.")
            self.check_chosen(chosen)
        if interpreter is None or (
            chosen is None and (is_new_wanted or not self.works(interpreter))
        ):
            start = _INSTALLING_SHARE
            with stage(0.0, start):
                interpreter = self.build(base, _folder_of_wheels(wheels) if wheels else None)
        with stage(start, 1.0):
            self.run("setup.compile", interpreter)
        note("The engine is ready: {python}", python=interpreter.path)
        return interpreter

    def run(self, job: str, interpreter: Interpreter, **arguments: Any) -> dict[str, Any]:
        return run_job(job, arguments, self, self.settings, interpreter)

    def check(self, interpreter: Interpreter, is_ours: bool = True) -> None:
        """In a Python of the user's, what merely has not been tested only gets a warning."""
        modules = [each.module for each in self.requirements if each.is_essential]
        optional = [each.module for each in self.requirements if not each.is_essential]
        versions = self.run("setup.check", interpreter, modules=modules, optional=optional)
        for each in self.requirements:
            version = versions.get(each.module)
            facts = {"package": each.name, "version": version, "needed": each.oldest}
            if version is None:
                flaw = Message("{package} is missing, so workbooks cannot be read.", facts)
            elif each.is_too_old(version):
                flaw = Message(
                    "{package} {version} is too old: IndiKrig needs {needed} or later.", facts
                )
            elif each.is_untested(version):
                flaw = Message("{package} {version} is newer than any that was tested.", facts)
            else:
                continue
            if is_ours or (version and each.is_essential and each.is_too_old(version)):
                raise EngineError(flaw.key, **facts)
            warn(flaw.key, **facts)

    def works(self, interpreter: Interpreter) -> bool:
        try:
            self.check(interpreter)
        except InputError as error:
            self.journal.write(str(error))
            note("The private environment is damaged or out of date, so it is built again.")
            return False
        return True

    def check_chosen(self, interpreter: Interpreter) -> None:
        note(
            "Checking {python}. Nothing is installed into a Python that you chose.",
            python=interpreter.path,
        )
        try:
            self.check(interpreter, is_ours=False)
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

    def build(self, base: str, wheels: Path | None) -> Interpreter:
        """Build beside the present environment, which is replaced only by one that works."""
        place = self.settings.environment_folder
        _check_idle()
        if self.settings.proxy.startswith("socks") and not wheels:
            warn("pip cannot use QGIS's SOCKS proxy, so it tries a direct connection.")
        note("Building a private environment in {folder}.", folder=str(place))
        try:
            place.parent.mkdir(parents=True, exist_ok=True)
            with hidden_folder(place.parent) as folder, private_folder() as scratch:
                session = Session(self.settings, self.feedback, self.journal, scratch, wheels)
                builder = Builder(session, folder, self.requirements, self.check)
                new = builder.from_chosen(named_interpreter(base)) if base else builder.from_any()
                stop_idle_workers()
                retire = [(place, folder / "retired")] if os.path.lexists(place) else []
                _move([*retire, (new, place)])
        except OSError as error:
            raise file_error(error) from error
        return Interpreter(str(python_in(place)))
