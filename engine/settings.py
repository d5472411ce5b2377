"""What the user can choose about the engine."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

DEFAULT_MEMORY_MB = 2048
COMPRESSIONS = ("none", "lossless", "cloud")
_KERNELS = "kernels"


@dataclass(frozen=True)
class Settings:
    """The provider's settings. The INDIKRIG_* environment variables override them."""

    home: Path  # holds the private environment and the compiled kernels
    interpreter: str = ""
    threads: int = 0  # 0 means every core
    memory_mb: int = DEFAULT_MEMORY_MB
    scheduler: str = ""  # a Dask scheduler's address; without one, jobs run on this computer
    compression: str = COMPRESSIONS[0]  # of the rasters that jobs write
    proxy: str = field(default="", repr=False)  # the URL of the proxy for downloads, with its login
    proxy_exceptions: tuple[str, ...] = ()  # hosts that are reached without it
    certificates: str = field(default="", repr=False)  # the authorities that QGIS trusts, as PEM

    @property
    def environment_folder(self) -> Path:
        return self.home / "environment"

    @property
    def python_folder(self) -> Path:
        """Holds the standalone Python, where no other would do."""
        return self.home / "python"

    @property
    def log_file(self) -> Path:
        return self.home / "setup.log"

    @property
    def private_folders(self) -> list[Path]:
        """Those of the engine's folders in the profile that exist."""
        folders = (self.environment_folder, self.python_folder, self.home / _KERNELS)
        return [path for path in folders if path.exists()]

    @property
    def cache_folder(self) -> Path:
        return Path(os.environ.get("INDIKRIG_CACHE") or self.home / _KERNELS).absolute()

    def variables(self) -> dict[str, str]:
        """The settings in the form in which a worker reads them."""
        chosen = {"INDIKRIG_THREADS": self.threads, "INDIKRIG_MEMORY_MB": self.memory_mb}
        variables = {name: os.environ.get(name) or str(value) for name, value in chosen.items()}
        if variables["INDIKRIG_THREADS"] == "0":
            del variables["INDIKRIG_THREADS"]
        if scheduler := os.environ.get("INDIKRIG_SCHEDULER") or self.scheduler:
            variables["INDIKRIG_SCHEDULER"] = scheduler
        compression = os.environ.get("INDIKRIG_COMPRESSION") or self.compression
        if compression != COMPRESSIONS[0]:
            variables["INDIKRIG_COMPRESSION"] = compression
        return {**variables, "INDIKRIG_CACHE": str(self.cache_folder)}
