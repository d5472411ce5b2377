"""The ways in which a job can end without a result, and what the user is told of each."""

from __future__ import annotations

import errno
import traceback

from ..core.messages import InputError


class Cancelled(Exception):
    """The user cancelled the job."""


class EngineError(InputError):
    """A failure that does not lie in the data. It is shown to the user in the same way."""


class MissingEngine(EngineError):
    """No engine has been set up."""


def explain(error: Exception, python: str) -> InputError:
    """The error to show for an exception that a job raised."""
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return EngineError(
            "The engine ran out of memory. Choose a larger cell size or fewer realizations, or "
            "lower the memory budget in the IndiKrig settings."
        )
    if isinstance(error, ImportError) and not (error.name or "").startswith("indikrig"):
        return broken_engine(python, str(error))
    if isinstance(error, OSError) and error.errno is not None:
        return file_error(error)
    return EngineError(
        "IndiKrig met an internal error. Please report it with these details:\n{details}",
        details="".join(traceback.format_exception(type(error), error, error.__traceback__)),
    )


def file_error(error: OSError) -> EngineError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return EngineError(
            "There is no room left for the output or its temporary files ({cause}). Free some "
            "disk space, or write to another disk.",
            cause=str(error),
        )
    return EngineError("A file could not be read or written: {cause}", cause=str(error))


def broken_engine(python: str, cause: str) -> EngineError:
    return EngineError(
        "The engine at {python} does not work. Repair it, or choose another Python, under Plugins "
        "> IndiKrig > Engine. In a script, run indikrig:setupengine. The cause:\n{cause}",
        python=python,
        cause=cause,
    )


def crashed(status: int, output: str) -> EngineError:
    return EngineError(
        "The engine stopped in the middle of the job (exit status {status}). If memory ran out, "
        "lower the memory budget in the IndiKrig settings or choose a larger cell size. "
        "No output was changed.\n{output}",
        status=status,
        output=output,
    )
