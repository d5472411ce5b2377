"""The uncertainty that several methods have in common."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.shared_outputs import error_outputs


class OverlapUncertainty(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Overlap of uncertainties")

    def shortDescription(self) -> str:
        return tr("Combines several models of uncertainty into the part that they share.")

    def shortHelpString(self) -> str:
        return tr(
            "Combines two or more models of a cell's uncertainty into the distribution that they "
            "share: the least of their densities, scaled to an area of 1.\n\n"
            "Give each model as an estimate and a variance, which are read as a normal "
            "distribution, or as the distribution from indicator or multi-Gaussian kriging. "
            "The first one sets the grid.\n\n"
            "Read the result beside the map of the overlap. Near 1, the models agree. Near 0 they "
            "contradict each other, and the result is narrow without being sure. Overlap only "
            "models that are honest by themselves, and do not use it for classes. "
            "“Cross-validation” can score the overlap of kriging and inverse distance."
        )

    def keywords(self) -> str:
        return tr("combine, merge, ensemble, agreement, distributions, uncertainty")

    def parts(self) -> list[parts.Part]:
        def rasters(name: str, label: str, help: str) -> parts.Part:
            return parts.Raster(name, label, help, optional=True, multiple=True)

        return [
            rasters(
                "ESTIMATES",
                tr("Estimates"),
                tr("Maps of one variable, such as those of kriging and of inverse distance."),
            ),
            rasters(
                "VARIANCES",
                tr("Variances"),
                tr(
                    "One for each estimate, and in the same order. A standard error that IndiKrig "
                    "wrote serves too."
                ),
            ),
            rasters(
                "DISTRIBUTIONS",
                tr("Distributions"),
                tr("Results of indicator or multi-Gaussian kriging, best at the same thresholds."),
            ),
            parts.cutoff(),
            parts.thresholds(),
            parts.distribution_outputs(points=False),
            parts.RasterOutput(
                "OUTPUT_OVERLAP",
                tr("Overlap"),
                tr("The probability that the models share, from 0 (none) to 1 (they are equal)."),
            ),
            error_outputs(
                tr("Variance"),
                tr("The variance of each cell's combined distribution."),
                default=False,
            ),
            parts.reports(),
            parts.NumberOutput("MEAN_OVERLAP", tr("Mean overlap")),
        ]
