"""Runs the programs of one set-up, with QGIS's network settings, progress, Cancel and a log."""

from __future__ import annotations

import os
import subprocess  # nosec B404
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ...core.messages import note, progress
from ...jobs.setup.waiting import steady
from ..diagnostics import Journal, without_logins
from ..errors import Cancelled
from ..interpreter import Interpreter
from ..process import NO_CONSOLE_WINDOW, Feedback, end
from ..settings import Settings
from .advice import UNTRUSTED, last_lines

Arguments = Sequence[Union[str, Path]]

_USUAL_SECONDS = 40
_LOGGED_LINES = 25
# A pip.conf must not send the packages to the user's own site, nor forbid a plain download.
_PIP = {"PIP_USER": "0", "PIP_REQUIRE_VIRTUALENV": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    output: str


class Session:
    """With a folder of `wheels`, nothing is downloaded. `scratch` is for temporary files."""

    def __init__(
        self,
        settings: Settings,
        feedback: Feedback,
        journal: Journal,
        scratch: Path,
        wheels: Path | None = None,
    ) -> None:
        self.settings, self.journal, self.scratch, self.wheels = settings, journal, scratch, wheels
        self._feedback = feedback
        self._start = time.monotonic()
        temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
        self._variables = {**_PIP, **temporary, **_proxy_variables(settings)}

    def run(
        self,
        program: Interpreter,
        arguments: Arguments,
        variables: Mapping[str, str] | None = None,
        seconds: float = float("inf"),
    ) -> Outcome:
        command = [program.path, *map(str, arguments)]
        environment = {**program.environment(self.settings), **self._variables, **(variables or {})}
        try:
            status, output = self._finish(command, environment, time.monotonic() + seconds)
        except OSError as error:
            status, output = 1, str(error)
        if status:
            output = output.strip() or f"exit status {status}"
            self.journal.write(f"Failed: {' '.join(command)}\n{last_lines(output, _LOGGED_LINES)}")
        return Outcome(status == 0, without_logins(output))

    def download(
        self, program: Interpreter, arguments: Arguments, variables: Mapping[str, str] | None = None
    ) -> Outcome:
        """As `run`. An office that inspects traffic has a certificate which pip may not know."""
        outcome = self.run(program, arguments, variables)
        if outcome.succeeded or not (
            self.settings.certificates and UNTRUSTED.search(outcome.output)
        ):
            return outcome
        note("Trying again with the certificates that QGIS trusts.")
        bundle = self.scratch / "trusted.pem"
        bundle.write_text(self.settings.certificates, "ascii")
        for name in ("PIP_CERT", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
            self._variables[name] = str(bundle)
        return self.run(program, arguments, variables)

    def _finish(
        self, command: list[str], environment: dict[str, str], deadline: float
    ) -> tuple[int, str]:
        with tempfile.TemporaryFile(dir=self.scratch) as output:
            process = subprocess.Popen(  # nosec B603  # no shell, and our own arguments
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=self.scratch,  # `python -m` imports from there
                env=environment,
                start_new_session=True,
                creationflags=NO_CONSOLE_WINDOW,
            )
            try:
                while process.poll() is None and time.monotonic() < deadline:
                    if self._feedback.cancelled():
                        raise Cancelled
                    progress(steady((time.monotonic() - self._start) / _USUAL_SECONDS))
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.1)
            finally:
                end(process)
            output.seek(0)
            return process.returncode, output.read().decode("utf-8", "replace")


def _proxy_variables(settings: Settings) -> dict[str, str]:
    """QGIS's proxy, unless the environment names one."""
    present = {name.lower(): value for name, value in os.environ.items()}
    if not settings.proxy.startswith("http") or present.get("https_proxy"):
        return {}
    direct = ",".join(filter(None, [present.get("no_proxy"), *settings.proxy_exceptions]))
    variables = {"https_proxy": settings.proxy, "http_proxy": settings.proxy, "no_proxy": direct}
    # Windows has one variable for both spellings, which Python keeps in capitals.
    return {(n.upper() if os.name == "nt" else n): value for n, value in variables.items() if value}
