"""Covariates that are fields, for the automatic map and its cross-validation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from ...core.messages import tr
from .part import Run
from .vectors import Field, Points


def covariate_fields() -> Field:
    return Field(
        "COVARIATE_FIELDS",
        tr("Covariate fields"),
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
