"""What a report keeps of a raster."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..inputs.site import Site


@dataclass(frozen=True, eq=False)
class Picture:
    """`previews` are thinned copies of some items, whose `titles` are those of all.

    In 3-D they show the level at `height`, and `sections` cut along `row`.
    """

    site: Site
    titles: Sequence[str]
    rank: int
    stops: list[tuple[float, str]]
    labels: Sequence[str]  # of the stops
    classes: Sequence[str]
    previews: Mapping[int, np.ndarray]
    sections: Mapping[int, np.ndarray]
    row: int
    height: float
