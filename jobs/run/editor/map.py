"""The map of “Variogram map”. That of an indicator is divided by its sill."""

from __future__ import annotations

from ...arguments import SentLayer, typed
from ...inputs.variogram_maps import map_of_points
from .subject import read_survey


@typed
def run(
    samples: SentLayer,
    transform: str,
    threshold: float | None,
    lag: float | None,
    lag_count: int | None,
) -> dict[str, object]:
    text = None if threshold is None else repr(threshold)
    placed = map_of_points(read_survey(samples, transform), transform, text, lag, lag_count)
    found, sill = placed.map, 1.0
    if threshold is not None and placed.samples is not None:
        sill = float(placed.samples.values.var())
    return {"values": found.values / sill, "pairs": found.pairs, "cell": found.cell_width}
