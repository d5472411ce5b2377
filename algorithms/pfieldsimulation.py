"""Realizations drawn from a map of local distributions with correlated random numbers."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class PFieldSimulation(parts.Algorithm):
    section = parts.Group.SIMULATION

    def displayName(self) -> str:
        return tr("P-field simulation")

    def shortDescription(self) -> str:
        return tr("Draws equally likely maps from a kriged distribution.")

    def shortHelpString(self) -> str:
        return tr(
            "Turns a distribution from indicator or multi-Gaussian kriging into equally likely "
            "maps (realizations). A smooth random field says which quantile each cell takes, so "
            "over many maps every cell has exactly its kriged distribution.\n\n"
            "The variogram model is that of the random field's normal scores. If it is left empty, "
            "it follows from the model that the distribution was kriged with.\n\n"
            "The method has two known artefacts. Samples tend to appear as local minima or maxima. "
            "And the variogram is not reproduced near samples, where the maps are too continuous. "
            "Indicator and Gaussian simulation have neither."
        )

    def keywords(self) -> str:
        return tr("probability field, realizations, uncertainty, monte carlo, pfsim")

    def parts(self) -> list[parts.Part]:
        return [
            parts.Raster(
                "INPUT",
                tr("Distribution"),
                tr("The result of indicator or multi-Gaussian kriging: one band per threshold."),
            ),
            parts.cutoff(),
            parts.simulation(samples=False),
            parts.model(),
            parts.realization_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
