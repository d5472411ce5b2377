"""Builds from the first Python that will do: QGIS's own, an installed one, or a fetched one."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Callable

from ...core.messages import InputError, Message, note, warn
from ..errors import EngineError
from ..interpreter import Interpreter
from ..requirements import Requirement
from .advice import Unfit, another_python, check_computer, not_loading
from .environment import make_environment
from .platforms import this_platform
from .pythons import Python, candidates, examine
from .session import Session
from .standalone import fetch_python, present_python

_MOST_LOCAL_BUILDS = 3  # each may download all the packages


class Builder:
    """Each attempt is a folder in `parent`. `check` raises InputError for an engine that fails."""

    def __init__(
        self,
        session: Session,
        parent: Path,
        requirements: list[Requirement],
        check: Callable[[Interpreter], None],
    ) -> None:
        self._session, self._requirements, self._check = session, requirements, check
        self._folders = (parent / str(number) for number in itertools.count(1))
        self._platform = this_platform()
        self._working: list[Python] = []  # those that start, and so may run pip
        self._failures: list[EngineError] = []
        self._tried: list[Message] = []

    def from_chosen(self, interpreter: Interpreter) -> Path:
        """The user's choice is tried whatever speaks against it, and no other is."""
        python = examine(self._session, interpreter)
        if isinstance(python, Message):
            raise EngineError(
                "{python} cannot be the engine: {reason}.", python=interpreter.path, reason=python
            )
        if reason := python.objection(self._platform, self._session.wheels):
            warn("{python} is unlikely to work: {reason}.", python=interpreter.path, reason=reason)
        try:
            return self._build(python)
        except Unfit as unfit:
            raise unfit.error from None

    def from_any(self) -> Path:
        for interpreter in candidates(self._session.settings.environment_folder):
            if folder := self._attempt(interpreter):
                return folder
            if len(self._failures) == _MOST_LOCAL_BUILDS:
                break
        if self._platform is None:
            raise self._verdict(None)
        present = present_python(self._session, self._platform)
        if present and (folder := self._attempt(present)):
            return folder
        try:
            fetched = fetch_python(self._session, self._platform, self._working)
        except EngineError as obstacle:
            raise self._verdict(obstacle) from obstacle
        if fetched and (folder := self._attempt(fetched)):
            return folder
        raise self._verdict(None)

    def _attempt(self, interpreter: Interpreter) -> Path | None:
        python = examine(self._session, interpreter)
        if isinstance(python, Message):
            return self._pass_over(interpreter, python)
        self._working.append(python)
        if reason := python.objection(self._platform, self._session.wheels):
            return self._pass_over(interpreter, reason)
        try:
            return self._build(python)
        except Unfit as unfit:
            self._failures.append(unfit.error)
            said = str(unfit.error).strip().splitlines()[-1]
            return self._pass_over(interpreter, Message("it failed ({cause})", {"cause": said}))

    def _build(self, python: Python) -> Path:
        note("Building from {python}.", python=python.interpreter.path)
        folder = next(self._folders)
        engine = make_environment(self._session, python, folder, self._requirements)
        try:
            self._check(engine)
        except InputError as error:
            cause = str(error.message.values.get("cause", error))
            raise Unfit(not_loading(python.interpreter.path, cause)) from error
        return folder

    def _pass_over(self, interpreter: Interpreter, reason: Message) -> Path | None:
        values = {"python": interpreter.path, "reason": reason}
        self._tried.append(Message("{python} cannot be the engine: {reason}.", values))
        note("{python} cannot be the engine: {reason}.", **values)
        return None

    def _verdict(self, obstacle: EngineError | None) -> EngineError:
        tried = "\n".join(map(str, self._tried))
        check_computer(str(self._tried[-1]) if self._tried else "")
        if obstacle is not None:
            self._session.journal.write(f"No standalone Python: {obstacle}")
        if self._failures:
            return self._failures[-1]
        if obstacle is not None:
            advice, _, said = str(obstacle).partition("\n")
            return EngineError(
                "No Python on this computer can be the engine, and none could be fetched. "
                "{advice} Or else: {remedy}\n{output}",
                advice=advice,
                remedy=another_python(),
                output=f"{tried}\n{said}",
            )
        if self._session.wheels:
            return EngineError(
                "No Python on this computer suits the folder of wheels, and it holds none of its "
                "own. Build it again with one, or for the version of a Python that is here."
                "\n{output}",
                output=tried,
            )
        return EngineError(
            "No Python on this computer can be the engine. {remedy}\n{output}",
            remedy=another_python(),
            output=tried,
        )
