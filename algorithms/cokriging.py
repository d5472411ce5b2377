"""Cokriging: kriging that draws on a second variable."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import secondary
from .parts.boundaries import boundaries
from .parts.distributions import bounds


class Cokriging(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Cokriging")

    def shortDescription(self) -> str:
        return tr("Estimates a field with the help of rasters or of other fields.")

    def shortHelpString(self) -> str:
        return tr(
            "Estimates a field with the help of related data: rasters such as elevation or a "
            "distance, or cheaper measurements at more points. Samples, a field and the secondary "
            "data are enough. The correlation and the variograms are found for you.\n\n"
            "With rasters, keep the intrinsic collocated method, which needs one variogram. With "
            "secondary fields, choose an LMC (linear model of coregionalization). These help most "
            "where they are known at places that lack the field.\n\n"
            "To type an LMC, give its variograms in the order field | field × secondary | "
            "secondary, with the same structures in each. “Cross-validation” shows whether "
            "cokriging beats kriging on your data."
        )

    def keywords(self) -> str:
        return tr("covariate, secondary, auxiliary, collocated, coregionalization, lmc, cokb3d")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "Intrinsic collocated uses the raster in the cell and at the samples. The "
                    "Markov models use it in the cell alone: MM2 suits a raster that is much "
                    "smoother than the field. An LMC gives each variable its own variogram."
                ),
                {
                    "intrinsic": tr("Intrinsic collocated"),
                    "MM1": tr("Collocated, Markov model I"),
                    "MM2": tr("Collocated, Markov model II"),
                    "simple LMC": tr("Simple, with an LMC"),
                    "ordinary LMC": tr("Ordinary, with an LMC"),
                },
            ),
            secondary.rasters(),
            secondary.fields(),
            secondary.raster_transform(),
            secondary.correlation(),
            parts.Number(
                "MEAN",
                tr("Mean (the declustered mean if empty)"),
                tr("What estimates return to far from samples. Ordinary cokriging needs none."),
                advanced=True,
                measured=True,
            ),
            parts.Number(
                "VARIANCE",
                tr("Variance (the declustered variance if empty)"),
                tr("For the collocated methods: with the correlation, it sets the raster's pull."),
                minimum=0,
                advanced=True,
                measured=True,
            ),
            parts.Text(
                "SECONDARY_MEANS",
                tr("Means of the secondary data (measured if empty)"),
                tr("One number for each raster or secondary field, after any transform."),
                advanced=True,
            ),
            parts.Text(
                "SECONDARY_VARIANCES",
                tr("Variances of the secondary rasters (measured if empty)"),
                tr("For the collocated methods: one number for each raster, after any transform."),
                advanced=True,
            ),
            bounds(),
            boundaries(barriers=False),
            parts.model(),
            parts.Text(
                "SECONDARY_MODEL",
                tr("Model of the secondary raster (fitted if empty)"),
                tr("For Markov model II. The main model is then that of what the raster leaves."),
                advanced=True,
            ),
            parts.grid(),
            parts.search(),
            parts.targets(),
            parts.estimate_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
