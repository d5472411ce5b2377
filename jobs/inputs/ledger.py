"""What the readers ask of a run's outputs, without importing them."""

from __future__ import annotations

from typing import Any, Protocol

from rasterio.crs import CRS

from ...core.grid import Grid


class Ledger(Protocol):
    """`jobs.outputs.Outputs` is one."""

    facts: dict[str, Any]

    def wants(self, *names: str) -> bool: ...

    def check_room(self, grid: Grid, bands: int = 1) -> None: ...

    def save_model(self, model: object, crs: CRS | None, transform: str = "none") -> None: ...
