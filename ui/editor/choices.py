"""What the form asks for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...core.messages import tr


@dataclass(frozen=True)
class Subject:
    """What a model is the model of. Each subject keeps its own."""

    layer_id: str
    field: str
    transform: str
    z_field: str
    geometry_z: int | None
    thresholds: tuple[str, ...]

    def renamed(self, names: Mapping[str, str]) -> Subject:
        """`names` has the new name of each field that got one."""
        field, z_field = (names.get(name, name) for name in (self.field, self.z_field))
        return replace(self, field=field, z_field=z_field)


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
    def subject(self) -> Subject:
        thresholds = self.thresholds.split() if self.transform == "indicator" else []
        heights = self.samples.get("Z_FIELD", ""), self.samples.get("GEOMETRY_Z")
        field = self.samples["FIELD"]
        return Subject(self.layer_id, field, self.transform, *heights, tuple(thresholds))

    @property
    def name(self) -> str:
        return tr("{field} of {layer}", field=self.samples["FIELD"], layer=self.layer_name)

    @property
    def map_lags(self) -> tuple[float | None, int | None]:
        """The map's lag and number of lags, which are automatic together."""
        return self.map_lag, None if self.map_lag is None else self.lags["LAG_COUNT"]

    def reads_as(self, other: Choices) -> bool:
        """Whether both make the same samples of a layer."""
        return (self.selected_only, self.samples) == (other.selected_only, other.samples)
