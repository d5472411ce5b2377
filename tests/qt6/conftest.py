"""QGIS 4 cannot be run here, but PyQt6 can, under the names by which QGIS 4 offers it."""

import pytest

MODULES = ("QtCore", "QtGui", "QtNetwork", "QtSvg", "QtTest", "QtWidgets", "QtXml", "sip")
# The only classes that QGIS 4 also keeps in their Qt 5 module (python/PyQt/PyQt in its source).
KEPT = {"QtWidgets": ("QAction", "QActionGroup", "QShortcut")}


@pytest.fixture(scope="session")
def qgis_4_pyqt(tmp_path_factory):
    """A folder that holds `qgis.PyQt`, and nothing else of QGIS."""
    folder = tmp_path_factory.mktemp("qt6")
    package = folder / "qgis" / "PyQt"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    (package.parent / "__init__.py").touch()
    for module in MODULES:
        lines = [f"from PyQt6.{module} import *"]
        lines += [f"from PyQt6.QtGui import {name}" for name in KEPT.get(module, ())]
        (package / f"{module}.py").write_text("\n".join(lines))
    return folder
