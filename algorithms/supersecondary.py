"""The super secondary variable: several rasters merged into one."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import secondary


class SuperSecondary(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Merge covariates (super secondary)")

    def shortDescription(self) -> str:
        return tr("Merges several rasters into the one that best follows a field.")

    def shortHelpString(self) -> str:
        return tr(
            "Merges several rasters into the one that correlates best with a field, and tells how "
            "much each contributes. The result has a mean of 0 and a variance of 1 at the samples, "
            "and by default the cells of the first raster. A raster that repeats others is left "
            "out, with a warning.\n\n"
            "“Cokriging” and “Gaussian simulation” merge their rasters in the same way by "
            "themselves. Use this to see the merged variable, or to give it to another tool."
        )

    def keywords(self) -> str:
        return tr("covariates, secondary, merge, regression, correlation, attributes")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(),
            secondary.rasters(optional=False),
            parts.Choice(
                "TRANSFORM",
                tr("Transform"),
                tr(
                    "Of the field and of each raster. Simulation merges normal scores, and "
                    "cokriging by default the values as they are."
                ),
                {"normal score": tr("Normal score"), "none": tr("None")},
                advanced=True,
            ),
            parts.grid(advanced=True),
            parts.RasterOutput(
                "OUTPUT", tr("Merged variable"), tr("It is high where the field tends to be high.")
            ),
            parts.reports(),
            parts.NumberOutput("CORRELATION", tr("Correlation with the field")),
        ]
