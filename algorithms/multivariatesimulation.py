"""Multivariate simulation: equally likely maps of several correlated fields."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class MultivariateSimulation(parts.Algorithm):
    section = parts.Group.SIMULATION

    def displayName(self) -> str:
        return tr("Multivariate simulation")

    def shortDescription(self) -> str:
        return tr("Draws equally likely maps of several correlated fields.")

    def shortHelpString(self) -> str:
        return tr(
            "Draws equally likely maps of several fields together. Each keeps its samples, "
            "histogram and variogram, and each pair its correlation. Samples and fields are "
            "enough, and the fields need not be known at the same points.\n\n"
            "The folder gets one raster for each field. Bands of the same number belong together: "
            "use them for sums, ratios, or the chance that any of several limits is exceeded. The "
            "cutoff and the summary maps are those of the first field.\n\n"
            "To type models, give one for each field, separated by |; for an LMC of two fields, "
            "give first | cross | second. They are models of normal scores. Without samples, the "
            "simulation is unconditional, and needs models, correlations and an extent."
        )

    def keywords(self) -> str:
        return tr("cosimulation, realizations, correlation, several variables, lmc, sgs")

    def parts(self) -> list[parts.Part]:
        fields = parts.Field(
            "FIELDS",
            tr("Fields"),
            tr("Two or more measured variables. A point may lack some of them."),
            multiple=True,
        )
        return [
            parts.samples(fields, optional=True, field=False),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "Corrected residuals are fast, and meet the correlations over the whole map. "
                    "The local correction aims at them in each cell, for up to 250,000 cells. "
                    "Only an LMC lets one field's samples inform another, so choose it where a "
                    "field is sampled much more sparsely than the rest."
                ),
                {
                    "global": tr("Corrected residuals"),
                    "local": tr("Locally corrected residuals"),
                    "LMC": tr("Linear model of coregionalization (LMC)"),
                },
            ),
            parts.cutoff(),
            parts.simulation(),
            parts.Text(
                "CORRELATIONS",
                tr("Target correlations (measured if empty)"),
                tr("Of the normal scores, pair by pair. For three fields: 1×2, 1×3, 2×3."),
                advanced=True,
            ),
            parts.model(),
            parts.grid(),
            parts.search(),
            parts.FolderOutput(
                "OUTPUT",
                tr("Folder for the realizations"),
                tr("One raster for each field, with one band per realization."),
            ),
            parts.risk_outputs(),
            parts.model_output(),
            parts.reports(),
            parts.NumberOutput("CORRELATION_ERROR", tr("Largest miss of a target correlation")),
        ]
