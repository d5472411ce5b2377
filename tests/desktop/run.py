"""Runs pytest inside the real QGIS desktop, on a virtual screen and in an empty profile.

    python tests/desktop/run.py [pytest's arguments]

It needs QGIS's Python with pytest. Without a path, it runs all of tests/desktop.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(HERE.parent))

from support.programs import installed_in  # noqa: E402

LONGEST_SECONDS = 1500  # against a hang: the other kinds of test run beside these, and slow them


def main(arguments):
    if not any(Path(argument.partition("::")[0]).exists() for argument in arguments):
        arguments = [str(HERE), *arguments]
    with tempfile.TemporaryDirectory(prefix="desktop-") as name:
        folder = Path(name)
        (folder / "plugins").mkdir()
        (folder / "plugins" / "indikrig").symlink_to(ROOT)
        status = folder / "status"
        environment = installed_in(folder / "qgis", folder / "plugins")
        environment["QT_QPA_PLATFORM"] = "xcb"  # the desktop crashes off screen
        environment.setdefault("INDIKRIG_LANGUAGE", "en")  # the plugin loads before any conftest
        environment["DESKTOP_TESTS"] = json.dumps(
            {"arguments": arguments, "site": sysconfig.get_path("purelib"), "status": str(status)}
        )
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24"]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--code", str(HERE / "inside.py")]
        command = [*screen, "timeout", str(LONGEST_SECONDS), *qgis]
        ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL)
        if not status.exists():
            return f"QGIS crashed or hung before the tests ended (status {ended.returncode})."
        return int(status.read_text())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
