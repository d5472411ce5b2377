"""A real QGIS without a window, with an empty profile and the plugin loaded."""

import atexit
import os
import shutil
import sys
import traceback

import pytest
from qgis.core import QgsApplication, QgsProcessingUtils, QgsProject

import indikrig
from support.running import run_algorithm
from support.windows import forbid_renaming_open_files

_finished = {}


@pytest.fixture(scope="session", autouse=True)
def plugin(request, tmp_path_factory):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    # With Python's own hook, PyQt aborts at an exception in a method that QGIS called.
    sys.excepthook = traceback.print_exception
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    loaded = indikrig.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()
    shutil.rmtree(QgsProcessingUtils.tempFolder(), ignore_errors=True)
    _finished.update(session=request.session, application=application)


@atexit.register
def leave():
    """Exit with the application still alive: layers that pytest holds would crash without it."""
    if _finished:
        sys.stdout.flush()
        os._exit(_finished["session"].exitstatus)


@pytest.fixture(scope="session", autouse=True)
def as_on_windows():
    """A handle that is left open on an output fails the run there, and so it does here."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        forbid_renaming_open_files(monkeypatch)
        yield


@pytest.fixture(autouse=True)
def project(plugin):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture(scope="session")
def run(plugin):
    """`run("riskmaps", INPUT=...)` gives the outputs, and the log as `.log` and `.warnings`."""
    return run_algorithm
