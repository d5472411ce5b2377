"""Fixtures for tests that run inside the QGIS desktop. run.py starts it."""

import os
import sys
import traceback

import pytest
from qgis import utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication, QDialog

from support.desktop import settle
from support.running import run_algorithm


@pytest.fixture(scope="session")
def iface():
    utils.iface.mainWindow().setGeometry(0, 0, 1600, 1000)
    return utils.iface


@pytest.fixture
def plugin():
    return utils.plugins["indikrig"]


@pytest.fixture(autouse=True)
def project(iface, monkeypatch):
    """An empty project. An exception in a slot fails the test, where QGIS would only show it."""
    escaped = []
    monkeypatch.setattr(
        sys, "excepthook", lambda *e: escaped.extend(traceback.format_exception(*e))
    )
    yield QgsProject.instance()
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QDialog) and window.isVisible():
            window.close()
    iface.messageBar().clearWidgets()
    QgsProject.instance().clear()
    settle()
    assert not escaped, "".join(escaped)


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call():
    # A warm worker is kept only while the environment stays the same.
    os.environ.pop("PYTEST_CURRENT_TEST", None)


@pytest.fixture(scope="session")
def run():
    return run_algorithm


@pytest.fixture
def soil(project, iface, examples):
    """The synthetic example, as the project's active layer."""
    address = (examples / "soil.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32631"
    layer = project.addMapLayer(QgsVectorLayer(address, "soil", "delimitedtext"))
    iface.setActiveLayer(layer)
    return layer
