"""The groups of parameters that several algorithms have."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelOptions:
    model: str | None = None
    model_file: str | None = None

    @property
    def given(self) -> bool:
        return bool(self.model or self.model_file)


@dataclass(frozen=True)
class SearchOptions:
    max_neighbours: int = 24
    min_neighbours: int = 1
    search_radius: float | None = None
    max_per_sector: int = 0
    search: str = "nearest"


@dataclass(frozen=True)
class TailOptions:
    min_value: float | None = None
    max_value: float | None = None
    tail: str = "exponential"


@dataclass(frozen=True)
class SimulationOptions:
    realizations: int
    seed: int | None = None
    paths: int = 1
    snap: bool = True


@dataclass(frozen=True)
class LagOptions:
    azimuths: str | None = None
    lag: float | None = None
    lag_count: int = 15
    angle_tolerance: float | None = None
    bandwidth: float | None = None
    dip: float | None = None
    dip_tolerance: float | None = None
    vertical_bandwidth: float | None = None
    vertical_lag: float | None = None
