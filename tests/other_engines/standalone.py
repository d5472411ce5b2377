"""A whole set-up as on a Mac that has no Python but QGIS's. scripts/test-engines runs it."""

import sys
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest

from indikrig.core.messages import listening
from indikrig.engine import Settings
from indikrig.engine.install import pythons
from indikrig.engine.interpreter import base_folder
from indikrig.engine.setup import set_up
from support.standins import Log, become_bundle, list_for_uv

home = Path(sys.argv[1])
settings, patches, log = Settings(home / "profile"), pytest.MonkeyPatch(), Log()
handler = partial(SimpleHTTPRequestHandler, directory=home / "mirror")
with HTTPServer(("127.0.0.1", 0), handler) as server, listening(log):
    threading.Thread(target=server.serve_forever, daemon=True).start()
    variables = list_for_uv(next(home.glob("mirror/*/*.tar.gz")))
    variables["UV_PYTHON_INSTALL_MIRROR"] = f"http://127.0.0.1:{server.server_port}"
    for name, value in variables.items():
        patches.setenv(name, value)
    patches.setattr(pythons, "installation_folders", list)
    become_bundle(patches, home / "profile", "new")
    set_up(settings, log)
print(*log, sep="\n")
assert settings.python_folder in base_folder(settings.environment_folder).parents
