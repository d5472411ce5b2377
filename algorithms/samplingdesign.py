"""Where to take the first samples."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class SamplingDesign(parts.Algorithm):
    section = parts.Group.START

    def displayName(self) -> str:
        return tr("Plan a survey")

    def shortDescription(self) -> str:
        return tr("Places samples in an area, with coordinates ready for a GPS.")

    def shortHelpString(self) -> str:
        return tr(
            "Places the first samples, or more beside existing ones. Give their number or their "
            "spacing.\n\n"
            "Even coverage suits a map: every place is near a sample, and one in ten "
            "stands close to another, to show how fast values change. A grid is the easiest to "
            "stake out. Spatially balanced random samples give an unbiased mean, which a "
            "regulator may ask for.\n\n"
            "The points are numbered so that each is near the one before, and have longitude and "
            "latitude in WGS 84. Once there is a map, “Where to sample next” aims at the land "
            "that is in doubt."
        )

    def keywords(self) -> str:
        return tr(
            "sampling design, soil, site investigation, contamination, field work, grid, random, "
            "GPS, GPX, waypoints, boreholes"
        )

    def parts(self) -> list[parts.Part]:
        return [
            parts.Polygons("AREA", tr("Area to sample"), tr("Polygons. Holes get no samples.")),
            parts.Number(
                "COUNT",
                tr("Number of samples"),
                tr("New ones. With neither this nor a spacing, 100: a variogram needs that many."),
                minimum=1,
                maximum=10_000,
                integer=True,
            ),
            parts.Number(
                "SPACING",
                tr("Spacing, in place of a number"),
                tr("Between samples, in the layer's unit, or in metres if that is degrees."),
                minimum=0,
            ),
            parts.Points(
                "EXISTING",
                tr("Existing samples"),
                tr("The new samples fill the gaps between these."),
                optional=True,
            ),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr("Even coverage suits a map, and random samples suit a mean."),
                {
                    "coverage": tr("Even coverage with close pairs"),
                    "grid": tr("Grid"),
                    "balanced": tr("Spatially balanced random"),
                },
            ),
            parts.seed(),
            parts.FeatureOutput(
                "OUTPUT", tr("Planned samples"), tr("Points with their names and coordinates.")
            ),
            parts.FileOutput(
                "OUTPUT_GPX",
                tr("Waypoints for a GPS"),
                tr("The same points as a GPX file, which receivers and phones read."),
                default=False,
                filter="GPX (*.gpx)",
            ),
            parts.reports(),
        ]
