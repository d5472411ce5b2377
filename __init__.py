"""IndiKrig: a QGIS plugin, and in `indikrig.core` the geostatistics library behind it."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late because the library works without QGIS."""
    from .plugin.plugin import IndiKrigPlugin

    return IndiKrigPlugin(iface)
