"""The parameters of `parts.boundaries`."""

from __future__ import annotations

from dataclasses import dataclass

from .layers import SentLayer


@dataclass(frozen=True)
class BoundaryOptions:
    zones: SentLayer | None = None
    barriers: SentLayer | None = None

    @property
    def given(self) -> bool:
        return self.zones is not None or self.barriers is not None
