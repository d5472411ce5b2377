"""From what a program printed to the cause, and to a remedy for this system.

The first line of each message is the advice. The rest is what the program said.
"""

from __future__ import annotations

import platform
import re

from ...core.messages import Message
from ..errors import EngineError

UNTRUSTED = re.compile(r"CERTIFICATE_VERIFY_FAILED|invalid peer certificate|SSLCertVerification")
_NO_ROOM = re.compile(r"(Errno|os error) (28|122)\b|(WinError|os error) 112\b")
_PROXY_LOGIN = re.compile(r"\b407 |proxy auth\w+ required", re.IGNORECASE)
_NO_CONNECTION = re.compile(
    r"Retrying \(|Could not fetch URL|Connection\w*(Error| reset| refused)|ProxyError|timed out"
    r"|error sending request|Failed to (download|fetch)|HTTP error \d|incomplete-download"
)
_CORRUPT = re.compile(r"Hash mismatch|DO NOT MATCH THE HASHES")
_FORBIDDEN = re.compile(r"WinError (225|1260|4551)\b|Application Control policy|group policy")
_LONG_PATH = re.compile(r"Long Path support|WinError 206\b")
_NO_ROSETTA = re.compile(r"Bad CPU type")


class Unfit(Exception):
    """This Python cannot be the engine, but another may."""

    def __init__(self, error: EngineError) -> None:
        super().__init__(error)
        self.error = error


def last_lines(output: str, count: int = 8) -> str:
    return "\n".join(line[:400] for line in output.strip().splitlines()[-count:])


def check_computer(output: str) -> None:
    """Raise a cause that lies in this computer, which no other Python would escape."""
    said = last_lines(output)
    if _NO_ROOM.search(output):
        raise EngineError(
            "The disk is full. The engine needs about 1 GB while it is installed, in the QGIS "
            "profile and the temporary folder. Free some space and try again."
        )
    if _FORBIDDEN.search(output):
        raise EngineError(
            "A security policy or a virus scanner forbids programs in the QGIS profile. Ask your "
            "administrator to allow the profile's “indikrig” folder, or to install a Python with "
            "IndiKrig's packages that you can choose as the engine.\n{output}",
            output=said,
        )
    if _LONG_PATH.search(output):
        raise EngineError(
            "The path of this QGIS profile is too long for Windows. Make a profile with a short "
            "name under Settings > User Profiles, or have long paths enabled.\n{output}",
            output=said,
        )
    if _NO_ROSETTA.search(output):
        raise EngineError(
            "Before macOS 14, the engine runs on Apple silicon only through Rosetta, which is not "
            "installed. Update macOS, or install Rosetta: macOS offers it when you open any "
            "program made for Intel Macs.\n{output}",
            output=said,
        )


def check_network(output: str) -> None:
    said = last_lines(output)
    if _CORRUPT.search(output):
        raise corrupt_download(said)
    if _PROXY_LOGIN.search(output):
        raise EngineError(
            "The proxy wants a login. Enter your name and password under Settings > Options > "
            "Network. If it takes only your Windows login, set up from a folder of wheels: the "
            "manual's page on installing says how.\n{output}",
            output=said,
        )
    if UNTRUSTED.search(output):
        raise EngineError(
            "The server's certificate is not trusted, as happens where an office inspects "
            "traffic. Import the office's certificate under Settings > Options > Authentication, "
            "or set up from a folder of wheels: the manual's page on installing says "
            "how.\n{output}",
            output=said,
        )
    if _NO_CONNECTION.search(output):
        raise EngineError(
            "The download failed. Check the network connection and try again. Behind a proxy, "
            "enter it under Settings > Options > Network. Where downloads are blocked, set up "
            "from a folder of wheels: the manual's page on installing says how.\n{output}",
            output=said,
        )


def corrupt_download(details: str) -> EngineError:
    return EngineError(
        "A downloaded file does not have its known checksum, so it was not used. It was damaged "
        "or replaced on the way. Try again on another network, or from a new folder of "
        "wheels.\n{output}",
        output=details,
    )


def another_python() -> Message:
    """How a user of this system gets a Python that will do."""
    if platform.system() == "Windows":
        return Message(
            "Install Python 3.12 (64-bit) from python.org, which needs no administrator if it is "
            "for you alone, and try again."
        )
    if platform.system() == "Darwin":
        return Message("Install Python 3.12 from python.org or with Homebrew, and try again.")
    return Message(
        "Install your distribution's Python with venv and pip (python3-venv on Debian and "
        "Ubuntu), and try again."
    )


def not_loading(python: str, cause: str) -> EngineError:
    check_computer(cause)
    remedy = another_python()
    if re.search(r"DLL load failed|msvcp140|llvmlite\.dll", cause, re.IGNORECASE):
        remedy = Message(
            "Install Microsoft's Visual C++ Redistributable (x64), see whether the virus scanner "
            "has removed a file, and try again."
        )
    return EngineError(
        "The packages were installed, but {python} cannot load them. {remedy}\n{output}",
        python=python,
        remedy=remedy,
        output=cause,
    )
