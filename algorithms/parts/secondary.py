"""The parameters of methods that use covariates or further fields."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import QgsProcessingAlgorithm

from ...core.messages import tr
from .part import Part, Run
from .rasters import Raster
from .values import Choice, Number
from .vectors import Field, Points, open_source


def rasters(optional: bool = True, advanced: bool = False) -> Part:
    """The job's `secondary`, for `jobs.inputs.methods`."""
    return Raster(
        "SECONDARY",
        tr("Secondary rasters (covariates)"),
        tr(
            "Rasters that correlate with the field, in any CRS and resolution. Several are merged "
            "into one. Where one has no value, samples are skipped and cells stay empty."
        ),
        optional=optional,
        multiple=True,
        advanced=advanced,
    )


def raster_transform() -> Part:
    return Choice(
        "SECONDARY_TRANSFORM",
        tr("Transform of the secondary rasters"),
        tr("Normal scores tame a skewed raster, such as a distance, and often correlate better."),
        {"none": tr("None"), "normal score": tr("Normal score")},
        advanced=True,
    )


def correlation() -> Part:
    return Number(
        "CORRELATION",
        tr("Correlation with the secondary (measured if empty)"),
        tr(
            "Give it where the samples are too few to measure it. With several rasters it is "
            "that of their merged variable."
        ),
        minimum=-1,
        maximum=1,
        advanced=True,
    )


def fields(advanced: bool = False) -> Part:
    """The job's `secondary_input`, for `jobs.inputs.variables.read_secondary_fields`."""
    values = Field(
        "SECONDARY_FIELDS",
        tr("Secondary fields"),
        tr("Other measured variables. They need not be known at the same points as the field."),
        multiple=True,
        advanced=advanced,
    )
    height = Field(
        "SECONDARY_Z_FIELD",
        tr("3-D: height field of the secondary points"),
        tr("If empty, the field of the same name as the samples', or the points' Z."),
        advanced=True,
    )
    return _SecondaryPoints(
        "SECONDARY_INPUT",
        tr("Points with secondary fields"),
        tr("Another layer, or the samples again. Scripts may leave it out to mean the samples."),
        fields=[values, height],
        optional=True,
        advanced=advanced,
    )


@dataclass(frozen=True)
class _SecondaryPoints(Points):
    def read(self, run: Run) -> dict[str, Any]:
        if run.given("SECONDARY_FIELDS") and not run.given(self.name):
            run.parameters[self.name] = run.parameters["INPUT"]
        if run.given(self.name) and run.given("Z_FIELD") and not run.given("SECONDARY_Z_FIELD"):
            height = run.value(QgsProcessingAlgorithm.parameterAsString, "Z_FIELD")
            if open_source(run, self.name).fields().lookupField(height) >= 0:
                run.parameters["SECONDARY_Z_FIELD"] = height
        return super().read(run)


def validation() -> list[Part]:
    """What cross-validation needs for cokriging."""
    return [rasters(advanced=True), fields(advanced=True), raster_transform(), correlation()]
