"""Reads the provider's settings, in the desktop and in qgis_process alike."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

from ..engine.settings import DEFAULT_MEMORY_MB, Settings

INTERPRETER = "INDIKRIG_PYTHON"
THREADS = "INDIKRIG_THREADS"
MEMORY_MB = "INDIKRIG_MEMORY_MB"
SCHEDULER = "INDIKRIG_SCHEDULER"


def engine_settings() -> Settings:
    return Settings(
        home=Path(QgsApplication.qgisSettingsDirPath(), "indikrig").absolute(),
        interpreter=_stored(INTERPRETER, "").strip(),
        threads=_stored(THREADS, 0),
        memory_mb=_stored(MEMORY_MB, DEFAULT_MEMORY_MB),
        scheduler=_stored(SCHEDULER, "").strip(),
    )


def download_settings() -> Settings:
    """With QGIS's web proxy, whose password may have to be unlocked."""
    proxy, kinds = QgsNetworkAccessManager.instance().fallbackProxy(), QNetworkProxy.ProxyType
    if proxy.type() not in (kinds.HttpProxy, kinds.HttpCachingProxy):
        return engine_settings()
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    return replace(engine_settings(), proxy=f"http://{login}{proxy.hostName()}:{proxy.port()}")


def _stored(name: str, default: Any) -> Any:
    return QgsSettings().value(f"Processing/Configuration/{name}", default, type(default))
