"""The object through which QGIS starts and stops the plugin."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication

from ..engine import stop_workers
from ..engine.language import use_language
from .provider import IndiKrigProvider
from .settings import hide_settings, show_settings

if TYPE_CHECKING:
    from .menu import Menu


class IndiKrigPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface  # None in qgis_process and in scripts
        self.provider: IndiKrigProvider | None = None
        self.menu: Menu | None = None
        use_language(os.environ.get("INDIKRIG_LANGUAGE") or QgsApplication.locale())

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = IndiKrigProvider()
            self.provider.register()

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is not None:
            from .menu import Menu  # only the desktop pays for the windows

            show_settings(self.provider)
            self.menu = Menu(self.iface, self.provider)
            self.menu.offer_engine()

    def unload(self) -> None:
        if self.menu is not None:
            self.menu.remove()
            self.menu = None
            hide_settings()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("indikrig")
            self.provider = None
        stop_workers()
