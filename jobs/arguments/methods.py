"""The parameters that set up a method. An algorithm sends those that it has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .boundaries import BoundaryOptions
from .layers import SentLayer, SentRaster
from .options import ModelOptions, SearchOptions, TailOptions


@dataclass(frozen=True)
class Weighting:
    power: float = 2.0
    optimize: str = "no"
    anisotropic_distance: bool = False


@dataclass(frozen=True)
class ClassOptions:
    class_covariates: Sequence[SentRaster] = ()
    class_input: SentLayer | None = None

    @property
    def given(self) -> bool:
        return bool(self.class_covariates) or self.class_input is not None


@dataclass(frozen=True)
class MethodOptions:
    model: ModelOptions = ModelOptions()
    search: SearchOptions = SearchOptions()
    tails: TailOptions = TailOptions()
    weighting: Weighting = Weighting()
    cutoff: float | None = None
    thresholds: str | None = None
    kriging_type: str = "usual"
    categorical: bool = False
    coregionalization: str = "bigaussian"
    prior_input: SentLayer | None = None
    drift: Sequence[SentRaster] = ()
    covariates: Sequence[SentRaster] = ()
    classes: ClassOptions = ClassOptions()
    boundaries: BoundaryOptions = BoundaryOptions()
    trend_degree: int = 1
    mean: float | None = None
    block: bool = False
    lognormal: bool = False
    error_method: str = "filter"
    string_correction: str = "none"
    max_per_string: int = 0
    secondary: Sequence[SentRaster] = ()
    secondary_input: SentLayer | None = None
    secondary_transform: str = "none"
    correlation: float | None = None
    variance: float | None = None
    secondary_means: str | None = None
    secondary_variances: str | None = None
    secondary_model: str | None = None
