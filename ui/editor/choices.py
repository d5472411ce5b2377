"""What the form asks for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Choices:
    """`samples` and `lags` hold parameters of the algorithm “Variogram”, by their names."""

    layer_id: str
    layer_name: str
    selected_only: bool
    samples: Mapping[str, Any]
    transform: str
    thresholds: str
    lags: Mapping[str, Any]
    map_lag: float | None
    anisotropy: bool

    @property
    def subject(self) -> tuple[Any, ...]:
        """What a model is the model of. Each subject keeps its own."""
        thresholds = self.thresholds.split() if self.transform == "indicator" else []
        heights = self.samples.get("Z_FIELD"), self.samples.get("GEOMETRY_Z")
        return self.layer_id, self.samples["FIELD"], self.transform, *heights, *thresholds

    @property
    def map_lags(self) -> tuple[float | None, int | None]:
        """The map's lag and number of lags, which are automatic together."""
        return self.map_lag, None if self.map_lag is None else self.lags["LAG_COUNT"]

    def reads_as(self, other: Choices) -> bool:
        """Whether both make the same samples of a layer."""
        return (self.selected_only, self.samples) == (other.selected_only, other.samples)
