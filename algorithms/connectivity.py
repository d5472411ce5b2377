"""How high or low values hang together in realizations."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import stack_and_cutoff


class Connectivity(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Connectivity")

    def shortDescription(self) -> str:
        return tr("Maps the chance that a cell is joined to a source by high or low values.")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the chance that a cell is joined to a source, such as a well or a river, by an "
            "unbroken chain of cells above the cutoff, or of cells at or below it. The chain "
            "includes a cell that the source touches. Without sources, it maps the chance of "
            "belonging to a realization's largest connected body.\n\n"
            "The report plots the multi-step function of Journel and Alabert (1989): the chance "
            "that n cells in a row, along an azimuth, are all on that side of the cutoff. Use it "
            "to compare simulation methods.\n\n"
            "Connectivity depends on the cell size, so compare only results on the same grid."
        )

    def keywords(self) -> str:
        return tr("connected, flow path, barrier, plume, geobody, percolation, multi-step")

    def parts(self) -> list[parts.Part]:
        return [
            stack_and_cutoff(distributions=False),
            parts.Choice(
                "SIDE",
                tr("Cells that connect"),
                tr("High values for plumes and flow paths, low values for barriers."),
                {"above": tr("Above the cutoff"), "below": tr("At or below the cutoff")},
            ),
            parts.Shapes(
                "SOURCES",
                tr("Sources (the largest body if empty)"),
                tr("Points, lines or polygons. In 3-D they reach through all levels."),
                optional=True,
            ),
            parts.Text(
                "AZIMUTHS",
                tr("Azimuths (of the multi-step function)"),
                tr("Directions in degrees clockwise from north, such as 0 45 90 135."),
                default="0 45 90 135",
                advanced=True,
            ),
            parts.Number(
                "STEPS",
                tr("Most cells in a row"),
                tr("The length of the multi-step function."),
                20,
                minimum=2,
                maximum=1000,
                integer=True,
                advanced=True,
            ),
            parts.Flag(
                "DIAGONAL",
                tr("Cells that meet at a corner connect"),
                tr("Otherwise they must share a side, as flow between cells usually requires."),
                advanced=True,
            ),
            parts.RasterOutput(
                "OUTPUT",
                tr("Probability of being connected"),
                tr("The share of the realizations in which a cell is connected."),
            ),
            parts.reports(),
        ]
