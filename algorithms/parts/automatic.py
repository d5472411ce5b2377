"""The covariates of the automatic map, which cross-validation takes too."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...core.messages import tr
from .part import Part, Run
from .rasters import Raster
from .vectors import Field, Points


def covariates(advanced: bool = False) -> list[Part]:
    rasters = Raster(
        "COVARIATES",
        tr("Covariates: rasters of numbers"),
        tr(
            "Anything that may go with the field, such as elevation or distance to a river, in any "
            "CRS and resolution. Where one has no value, the map does without it."
        ),
        optional=True,
        multiple=True,
        advanced=advanced,
    )
    return [rasters]


def covariate_fields() -> Field:
    return Field(
        "COVARIATE_FIELDS",
        tr("Covariates: fields"),
        tr(
            "Fields that both the samples and the points to estimate at have. Text fields are "
            "classes. They cannot inform a raster."
        ),
        multiple=True,
        advanced=True,
    )


@dataclass(frozen=True)
class SameFields(Points):
    """Points that also bring the fields which COVARIATE_FIELDS names in the samples."""

    def read(self, run: Run) -> dict[str, Any]:
        return Points.read(replace(self, fields=[*self.fields, covariate_fields()]), run)
