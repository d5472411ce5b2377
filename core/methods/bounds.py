"""The least and the most that a variable can be."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages import InputError, warn


@dataclass(frozen=True)
class Bounds:
    minimum: float | None = None
    maximum: float | None = None

    def __post_init__(self) -> None:
        if not self.lowest < self.highest:
            raise InputError("MIN_VALUE must be less than MAX_VALUE.")

    @property
    def lowest(self) -> float:
        return -np.inf if self.minimum is None else self.minimum

    @property
    def highest(self) -> float:
        return np.inf if self.maximum is None else self.maximum

    def clip(self, values: np.ndarray) -> np.ndarray:
        return values if self == Bounds() else values.clip(self.lowest, self.highest)

    def check(self, values: np.ndarray, name: str) -> None:
        if count := np.count_nonzero(self.clip(values) != values):
            warn(
                "{count:,} samples of “{field}” lie beyond MIN_VALUE or MAX_VALUE. They count as "
                "they are, and only the estimates are cut off.",
                count=int(count),
                field=name,
            )
