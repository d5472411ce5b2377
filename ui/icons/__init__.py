"""The icons of the plugin's windows."""

from pathlib import Path

from qgis.PyQt.QtGui import QIcon


def icon(name: str) -> QIcon:
    return QIcon(str(Path(__file__).with_name(f"{name}.svg")))
