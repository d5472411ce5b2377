"""The workers that a scheduler has now, each checked before it is used."""

from __future__ import annotations

import platform
import time

from distributed import Client

from ...core.messages import InputError, note, warn
from . import tasks
from .shipping import ByValue

_FIRST_WAIT_SECONDS = 3
# Long enough for a worker that died to be started again.
_LATER_WAIT_SECONDS = 60


class Workers:
    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self._checked: set[str] = set()
        self._require("Python", _python(), _minor(client.run_on_scheduler(platform.python_version)))
        note(
            "Computing on the Dask cluster at {address}, with {count} worker(s).",
            address=address,
            count=len(self.present(_FIRST_WAIT_SECONDS)),
        )

    def present(self, patience: float = _LATER_WAIT_SECONDS) -> list[str]:
        """Their addresses. There is at least one."""
        deadline = time.monotonic() + patience
        while not (found := self._look()):
            if time.monotonic() > deadline:
                raise InputError(
                    "The Dask scheduler at {address} has no workers. Start some with "
                    "“dask worker”, and run this again.",
                    address=self._address,
                )
            time.sleep(0.2)
        return found

    def _look(self) -> list[str]:
        listed = set(self._client.nthreads())
        for worker in sorted(self._checked - listed):
            warn("The Dask worker {worker} has gone. Others take over its work.", worker=worker)
        self._checked &= listed
        if new := sorted(listed - self._checked):
            self._check(new)
        return sorted(self._checked)

    def _check(self, workers: list[str]) -> None:
        """Those that do not answer are left for the next look."""
        # Python comes first: a function sent by value runs only on the version that sent it.
        pythons = self._client.run(platform.python_version, workers=workers, on_error="ignore")
        for worker, version in pythons.items():
            self._require("Python", _python(), _minor(version), worker)
        answers = self._client.run(
            ByValue(tasks.versions), workers=list(pythons), on_error="return"
        )
        for worker, theirs in answers.items():
            if isinstance(theirs, OSError):
                continue
            if isinstance(theirs, Exception):
                raise InputError(
                    "The Dask worker {worker} cannot load IndiKrig ({cause}). Install this "
                    "version of the package there, and start the worker again.",
                    worker=worker,
                    cause=str(theirs),
                )
            for package, ours in tasks.versions().items():
                self._require(package, ours, theirs[package], worker)
            self._checked.add(worker)

    def _require(self, package: str, ours: str, theirs: str, where: str | None = None) -> None:
        if ours != theirs:
            raise InputError(
                "The Dask process at {where} has another version of {package} ({theirs}) than "
                "this computer ({ours}). Install the same one there, and start it again.",
                where=where or self._address,
                package=package,
                theirs=theirs,
                ours=ours,
            )


def _python() -> str:
    return _minor(platform.python_version())


def _minor(version: str) -> str:
    return ".".join(version.split(".")[:2])
