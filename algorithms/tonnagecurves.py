"""Grade-tonnage curves with their intervals."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import measure, realizations


class TonnageCurves(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Grade-tonnage curves")

    def shortDescription(self) -> str:
        return tr("Gives the area or tonnage, and the mean grade, above each cutoff.")

    def shortHelpString(self) -> str:
        return tr(
            "Averages each realization over blocks, and finds how much lies above each cutoff, its "
            "mean grade, and the quantity that it holds. The report gives the mean of each over "
            "the realizations, with P10 and P90. P10 is the low figure.\n\n"
            "Choose the smallest block that can be dug or treated on its own. Larger blocks even "
            "out the values, so less lies above a high cutoff. A block should hold several cells "
            "each way.\n\n"
            "Sizes are areas, or in 3-D volumes. A thickness and a density turn them into tonnes. "
            "Where the raster's unit is a share of mass, such as % or mg/kg, the quantity is then "
            "a mass too."
        )

    def keywords(self) -> str:
        return tr("ore, resources, reserves, recoverable, metal, SMU, volume, excavation")

    def parts(self) -> list[parts.Part]:
        return [
            realizations(),
            parts.Text(
                "CUTOFFS",
                tr("Cutoffs (a round series if empty)"),
                tr("Values or percentiles, such as 0.2 0.5 1, or p50 p90."),
            ),
            parts.Text(
                "BLOCK_SIZE",
                tr("Block size (one cell if empty)"),
                tr(
                    "The sides along x, y and, in 3-D, z, such as 20 20 5, in the raster's unit. "
                    "One number is a square, or in 3-D a cube."
                ),
            ),
            measure(),
            parts.reports(),
            parts.RasterOutput(
                "OUTPUT_RANKED",
                tr("Low, middle and high realization"),
                tr(
                    "Those at P10, P50 and P90 of the quantity: above the input's own cutoff if it "
                    "is among the cutoffs, or else above the lowest."
                ),
                default=False,
            ),
        ]
