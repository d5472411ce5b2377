"""The object through which QGIS starts and stops the plugin."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import QgsApplication

from ..engine import stop_workers
from ..engine.language import use_language
from .provider import IndiKrigProvider
from .settings import hide_settings, show_settings


class IndiKrigPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface  # None in qgis_process and in scripts
        use_language(os.environ.get("INDIKRIG_LANGUAGE") or QgsApplication.locale())
        self.provider: IndiKrigProvider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = IndiKrigProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.iface is not None:
            show_settings(self.provider)

    def unload(self) -> None:
        if self.iface is not None:
            hide_settings()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("indikrig")
            self.provider = None
        stop_workers()
