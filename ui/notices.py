"""Offers in QGIS's message bar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBarItem
from qgis.PyQt.QtWidgets import QPushButton

_MARK = "indikrig-offer"


def offer(iface: Any, text: str, label: str, action: Callable[[], object]) -> None:
    """Show a text with one button, until that is pressed or another offer takes its place."""
    withdraw_offers(iface)
    item = iface.messageBar().createMessage("IndiKrig", text)
    item.setObjectName(_MARK)
    button = QPushButton(label)
    button.clicked.connect(lambda: withdraw_offers(iface))
    button.clicked.connect(lambda: action())
    item.layout().addWidget(button)
    iface.messageBar().pushWidget(item, Qgis.MessageLevel.Info, 0)


def open_offers(iface: Any) -> list[QgsMessageBarItem]:
    return [item for item in iface.messageBar().items() if item.objectName() == _MARK]


def withdraw_offers(iface: Any) -> None:
    for item in open_offers(iface):
        iface.messageBar().popWidget(item)
