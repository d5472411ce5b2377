"""Reads the provider's settings, in the desktop and in qgis_process alike."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyFactory, QNetworkProxyQuery

from ..engine.settings import COMPRESSIONS, DEFAULT_MEMORY_MB, Settings

INTERPRETER = "INDIKRIG_PYTHON"
THREADS = "INDIKRIG_THREADS"
MEMORY_MB = "INDIKRIG_MEMORY_MB"
SCHEDULER = "INDIKRIG_SCHEDULER"
COMPRESSION = "INDIKRIG_COMPRESSION"  # stored as its number among the choices


def engine_settings() -> Settings:
    return Settings(
        home=Path(QgsApplication.qgisSettingsDirPath(), "indikrig").absolute(),
        interpreter=_stored(INTERPRETER, "").strip(),
        threads=_stored(THREADS, 0),
        memory_mb=_stored(MEMORY_MB, DEFAULT_MEMORY_MB),
        scheduler=_stored(SCHEDULER, "").strip(),
        compression=dict(enumerate(COMPRESSIONS)).get(_stored(COMPRESSION, 0), COMPRESSIONS[0]),
    )


def download_settings() -> Settings:
    """With QGIS's proxy, whose password may have to be unlocked, and its trusted certificates."""
    network = QgsNetworkAccessManager.instance()
    hosts = (QUrl.fromUserInput(address).host() for address in network.noProxyList())
    return replace(
        engine_settings(),
        proxy=_address(_proxy(network)),
        proxy_exceptions=tuple(filter(None, hosts)),
        certificates=bytes(QgsApplication.authManager().trustedCaCertsPemText()).decode("ascii"),
    )


def _proxy(network: QgsNetworkAccessManager) -> QNetworkProxy:
    if not network.useSystemProxy():
        return network.fallbackProxy()
    # The system's script may choose by address. Any outside one will do, and it is not contacted.
    query = QNetworkProxyQuery(QUrl("https://www.python.org"))
    return next(iter(QNetworkProxyFactory.systemProxyForQuery(query)), QNetworkProxy())


def _address(proxy: QNetworkProxy) -> str:
    kinds = QNetworkProxy.ProxyType
    schemes = {kinds.HttpProxy: "http", kinds.HttpCachingProxy: "http", kinds.Socks5Proxy: "socks5"}
    if proxy.type() not in schemes or not proxy.hostName():
        return ""
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    return f"{schemes[proxy.type()]}://{login}{proxy.hostName()}:{proxy.port()}"


def _stored(name: str, default: Any) -> Any:
    return QgsSettings().value(f"Processing/Configuration/{name}", default, type(default))
