"""The uncertainty of totals over polygons."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import measure, stack_and_cutoff


class ZonalRisk(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Zonal risk")

    def shortDescription(self) -> str:
        return tr("Gives the uncertainty of means, areas and totals in polygons.")

    def shortHelpString(self) -> str:
        return tr(
            "For each polygon and each realization, finds the mean, the area above the cutoff, and "
            "the quantity there (value times area). The polygons come back with the average, P10, "
            "P50 and P90 of each over the realizations, and with “prob”, the chance that their "
            "mean exceeds the cutoff. P10 is the low figure. The report adds all zones "
            "together, since their percentiles cannot be summed.\n\n"
            "A cell counts by the part of it that lies in the polygon, and polygons may overlap. "
            "“covered” is the share of a polygon that has values. In 3-D, a polygon reaches "
            "through all levels and areas become volumes.\n\n"
            "It needs realizations: a distribution does not say how cells vary together."
        )

    def keywords(self) -> str:
        return tr("zonal statistics, parcels, blocks, volume, tonnage, resources, P10, P90")

    def parts(self) -> list[parts.Part]:
        return [
            stack_and_cutoff(distributions=False),
            parts.Polygons(
                "ZONES",
                tr("Zones"),
                tr("Parcels, blocks or any other polygons."),
                fields=[
                    parts.Field(
                        "NAME_FIELD",
                        tr("Names of the zones"),
                        tr("Labels the zones in the report. If empty, they are numbered in order."),
                        labels=True,
                    )
                ],
            ),
            measure(advanced=True),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Zonal risk"),
                tr("The zones with their statistics. The log and the report give the units."),
                copies="ZONES",
                polygons=True,
            ),
            parts.reports(),
            parts.NumberOutput("AREA", tr("Area above the cutoff in all zones")),
            parts.NumberOutput("AREA_P10", tr("P10 of that area")),
            parts.NumberOutput("AREA_P90", tr("P90 of that area")),
            parts.NumberOutput("QUANTITY", tr("Quantity above the cutoff in all zones")),
            parts.NumberOutput("QUANTITY_P10", tr("P10 of that quantity")),
            parts.NumberOutput("QUANTITY_P90", tr("P90 of that quantity")),
        ]
