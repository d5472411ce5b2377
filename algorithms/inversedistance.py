"""Inverse distance weighting, with the variance of its error."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.boundaries import boundaries
from .parts.distributions import bounds
from .parts.inverse_distance import weighting


class InverseDistance(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Inverse distance")

    def shortDescription(self) -> str:
        return tr("Estimates by inverse distance weighting, with the variance of the error.")

    def shortHelpString(self) -> str:
        return tr(
            "Estimates each cell as an average of the nearest samples, weighted by a power of the "
            "inverse distance. The estimates never leave the range of the samples.\n\n"
            "A variogram, fitted for you, gives the variance of each estimate's error. It can "
            "also choose the best power and number of neighbours for each cell, which brings the "
            "map close to kriging's. The missing variance is how much less an estimate varies "
            "than true values do: a measure of smoothing, not of error.\n\n"
            "Inverse distance does not know that clustered samples repeat one another, so its "
            "variance is never below kriging's from the same samples. “Cross-validation” "
            "compares the two."
        )

    def keywords(self) -> str:
        return tr("idw, interpolation, weighted, shepard, power, optimal, variance")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(weights=False),
            weighting(),
            bounds(),
            boundaries(barriers=False),
            parts.model(),
            parts.grid(),
            parts.search(),
            parts.targets(),
            parts.estimate_outputs(),
            parts.RasterOutput(
                "OUTPUT_MISSING_VARIANCE",
                tr("Missing variance"),
                tr("The model's sill minus the variance of each estimate."),
                default=False,
            ),
            parts.RasterOutput(
                "OUTPUT_POWER",
                tr("Power"),
                tr("The power that each cell used. It varies where it is optimised locally."),
                default=False,
            ),
            parts.RasterOutput(
                "OUTPUT_COUNT",
                tr("Number of neighbours"),
                tr("How many samples each cell used."),
                default=False,
            ),
            parts.model_output(),
            parts.reports(),
            parts.NumberOutput("BEST_POWER", tr("Globally best power")),
            parts.NumberOutput("BEST_COUNT", tr("Globally best number of neighbours")),
        ]
