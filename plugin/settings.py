"""The provider's section of Settings > Options > Processing.

Only the desktop shows it, so the Processing plugin, which is slow to import, is imported late.
"""

from __future__ import annotations

from qgis.core import QgsProcessingProvider

from ..algorithms.settings import COMPRESSION, INTERPRETER, MEMORY_MB, SCHEDULER, THREADS
from ..core.messages import tr
from ..engine.settings import DEFAULT_MEMORY_MB

_SMALLEST_MEMORY_MB = 64


def show_settings(provider: QgsProcessingProvider) -> None:
    from processing.core.ProcessingConfig import ProcessingConfig, Setting

    ProcessingConfig.settingIcons[provider.name()] = provider.icon()
    rows = [
        (INTERPRETER, tr("Python interpreter (empty: automatic)"), "", Setting.FILE, None),
        (THREADS, tr("Threads (0: all cores)"), 0, Setting.INT, _check_threads),
        (MEMORY_MB, tr("Memory budget in MB"), DEFAULT_MEMORY_MB, Setting.INT, _check_memory),
        (SCHEDULER, tr("Dask scheduler (empty: this computer)"), "", Setting.STRING, None),
    ]
    settings = [
        Setting(provider.name(), name, label, default, valuetype=kind, validator=check)
        for name, label, default, kind, check in rows
    ]
    choices = [tr("None (fastest)"), tr("Lossless"), tr("Cloud optimized (lossless)")]
    chooser = {"valuetype": Setting.SELECTION, "options": choices}
    label = tr("Compression of rasters")
    settings.append(Setting(provider.name(), COMPRESSION, label, choices[0], **chooser))
    for setting in settings:
        setting.read()
        ProcessingConfig.addSetting(setting)


def hide_settings() -> None:
    from processing.core.ProcessingConfig import ProcessingConfig

    for name in (INTERPRETER, THREADS, MEMORY_MB, SCHEDULER, COMPRESSION):
        ProcessingConfig.settings.pop(name, None)


def _check_threads(value: object) -> None:
    _check_at_least(value, 0)


def _check_memory(value: object) -> None:
    _check_at_least(value, _SMALLEST_MEMORY_MB)


def _check_at_least(value: object, least: int) -> None:
    if not str(value).isdecimal() or int(str(value)) < least:
        raise ValueError(tr("Enter a whole number of at least {least}.", least=least))
