"""Weights that undo clustered sampling."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class Declustering(parts.Algorithm):
    section = parts.Group.DATA

    def displayName(self) -> str:
        return tr("Declustering")

    def shortDescription(self) -> str:
        return tr("Weighs clustered samples so that they represent the whole area.")

    def shortHelpString(self) -> str:
        return tr(
            "Samples often crowd where values are high, so their plain mean and histogram "
            "misrepresent the area. This gives each sample a weight: below 1 where samples are "
            "dense, and above 1 where they are sparse.\n\n"
            "Cells: each occupied cell of a grid counts equally, averaged over many grid origins. "
            "The automatic size is the spacing of the sparsest sampling. It depends on the "
            "locations alone, so it suits clusters in highs and in lows.\n\n"
            "Polygons: each sample counts by the area that is nearer to it than to any other. "
            "The outer samples' weights depend on the boundary, so give a mask if you have one. "
            "2-D only.\n\n"
            "The other algorithms decluster by cells on their own. Pass them the weight field to "
            "use another method or size."
        )

    def keywords(self) -> str:
        return tr("weights, clustered, preferential sampling, mean, Voronoi, Thiessen, declus")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(weights=False),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr("Cells need no boundary. Polygons are more exact where the boundary is known."),
                {"cell": tr("Cells"), "polygon": tr("Polygons (Voronoi)")},
            ),
            parts.Number(
                "CELL_SIZE",
                tr("Cell size (automatic if empty)"),
                tr("For cells. In the layer's unit, or in metres if that is degrees."),
                minimum=0,
            ),
            parts.Number(
                "PASSES",
                tr("Number of passes (for cells)"),
                tr("1 is the classic method. More take further weight from the edges of clusters."),
                3,
                minimum=1,
                maximum=20,
                integer=True,
                advanced=True,
            ),
            parts.Polygons(
                "MASK",
                tr("Mask (the study area, for polygons)"),
                tr("Bounds the polygons. By default, the samples' convex hull with a margin."),
                optional=True,
            ),
            parts.FeatureOutput(
                "OUTPUT",
                tr("Weighted samples"),
                tr("The samples with a field “weight”, whose mean is 1."),
                copies="INPUT",
                field_name=parts.TextOutput("WEIGHT_FIELD", tr("Name of the weight field")),
            ),
            parts.reports(),
            parts.NumberOutput("MEAN", tr("Declustered mean")),
        ]
