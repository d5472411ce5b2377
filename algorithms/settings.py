"""Reads the provider's settings, in the desktop and in qgis_process alike."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsSettings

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


def _stored(name: str, default: Any) -> Any:
    return QgsSettings().value(f"Processing/Configuration/{name}", default, type(default))
