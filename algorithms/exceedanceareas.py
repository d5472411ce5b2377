"""Polygons around the land that exceeds a limit."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import area_rule, stack_and_cutoff


class ExceedanceAreas(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Areas above a limit")

    def shortDescription(self) -> str:
        return tr("Outlines the land that exceeds a limit, and gives its area with P10 and P90.")

    def shortHelpString(self) -> str:
        return tr(
            "Draws smooth polygons around the land whose chance of exceeding the cutoff is above "
            "the probability, and a band of “uncertain” land beside them. Specks and pinholes are "
            "left out.\n\n"
            "The polygons' area is not the area that truly exceeds: some land inside is clean, and "
            "some outside is not. The report gives both, and the area that the polygons are "
            "expected to miss. P10 and P90 need realizations.\n\n"
            "With further rasters, land is marked where any variable exceeds its own cutoff. "
            "Variables that were simulated together are counted together. For others, the "
            "correlation is estimated from their maps, and the log gives it."
        )

    def keywords(self) -> str:
        return tr("exceedance, threshold, clean-up, contour, polygons, hectares, hot spot")

    def parts(self) -> list[parts.Part]:
        return [
            stack_and_cutoff(distributions=True),
            parts.Raster(
                "OTHER_INPUTS",
                tr("Further variables, of which any may exceed"),
                tr("Their distributions or realizations, each with the cutoff it was made with."),
                optional=True,
                multiple=True,
            ),
            parts.Text(
                "OTHER_CUTOFFS",
                tr("Further cutoffs (the rasters' own if empty)"),
                tr("One for each further variable, in their order, such as 200 5."),
                advanced=True,
            ),
            area_rule(),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Areas above the limit"),
                tr("Polygons with their status, their area, and the mean chance within them."),
                polygons=True,
            ),
            parts.reports(),
            parts.NumberOutput("POLYGON_AREA", tr("Area of the polygons marked as above")),
            parts.NumberOutput("MISSED_AREA", tr("Area expected to exceed outside them")),
            parts.NumberOutput("AREA", tr("Area expected to exceed")),
            parts.NumberOutput("AREA_P10", tr("P10 of the area that exceeds")),
            parts.NumberOutput("AREA_P90", tr("P90 of the area that exceeds")),
        ]
