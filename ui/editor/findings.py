"""What the editor's jobs send back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..plots.experimental import Panel, Series
from .document import Draft


@dataclass(frozen=True, eq=False)
class Variograms:
    """Of the field, or of the indicators of `thresholds`, with `shares` of the samples at or below.

    `curves` (threshold, angle) are for `gaussian_indicator_curve`.
    """

    panels: list[Panel]
    thresholds: tuple[float, ...]
    shares: tuple[float, ...]
    curves: Any

    @classmethod
    def of(cls, result: dict[str, Any]) -> Variograms:
        panels = [
            Panel(panel["lag"], [Series(**each) for each in panel["series"]])
            for panel in result["panels"]
        ]
        thresholds, shares = (
            tuple(map(float, result.get(k, ()))) for k in ("thresholds", "shares")
        )
        return cls(panels, thresholds, shares, result.get("curves"))

    @property
    def titles(self) -> list[str]:
        return [f"≤ {t:.4g} ({share:.0%})" for t, share in zip(self.thresholds, self.shares)]


@dataclass(frozen=True, eq=False)
class Findings:
    """The samples, and their experimental variograms."""

    quantity: str
    unit: str
    distance_label: str
    count: int
    dimensions: int
    tolerance: float
    variance: float
    variograms: Variograms
    bigaussian: Variograms | None

    @classmethod
    def of(cls, result: dict[str, Any]) -> Findings:
        plain = "quantity unit distance_label count dimensions tolerance variance"
        return cls(
            **{name: result[name] for name in plain.split()},
            variograms=Variograms.of(result),
            bigaussian=Variograms.of(result["bigaussian"]) if result.get("bigaussian") else None,
        )


@dataclass(frozen=True, eq=False)
class Validation:
    """A model's cross-validation. `scores` has the algorithm's numbers, and MSSE."""

    draft: Draft
    scores: dict[str, float]
    measured: np.ndarray
    estimate: np.ndarray

    @classmethod
    def of(cls, draft: Draft, result: dict[str, Any]) -> Validation:
        columns = result["OUTPUT"]["columns"]
        scored = np.isfinite(columns["estimate"])
        errors = columns["std_error"][np.isfinite(columns["std_error"])]
        scores = {name: result[name] for name in ("RMSE", "BIAS", "COVERAGE", "CRPS")}
        scores["MSSE"] = float(np.mean(errors**2)) if errors.size else np.nan
        return cls(draft, scores, columns["measured"][scored], columns["estimate"][scored])
