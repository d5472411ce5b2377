"""What dragging a handle asks of a model."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.models import Model, Structure


@dataclass(frozen=True, eq=False)
class Pull:
    """A change to the structure numbered `index`, or else the nugget, since the drag began.

    The range along the unit vectors `axes` is multiplied by `stretch`, the level at which the
    structure ends goes up by `rise`, and it turns clockwise by `turn` degrees. A structure that is
    round in plan stays round, unless it is pulled `apart`.
    """

    model: Model
    index: int | None
    axes: np.ndarray
    stretch: float = 1.0
    rise: float = 0.0
    turn: float = 0.0
    apart: bool = False


def range_along(structure: Structure, axes: np.ndarray) -> float:
    """Along unit vectors (m, 3); of several, the harmonic mean."""
    return float(1 / np.linalg.norm(axes @ structure.scaling(3).T, axis=1).mean())
