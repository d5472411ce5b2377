"""Gaussian simulation: equally likely maps from one variogram."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import secondary
from .parts.boundaries import boundaries


class GaussianSimulation(parts.Algorithm):
    section = parts.Group.SIMULATION

    def displayName(self) -> str:
        return tr("Gaussian simulation")

    def shortDescription(self) -> str:
        return tr("Draws equally likely maps from one variogram.")

    def shortHelpString(self) -> str:
        return tr(
            "Draws equally likely maps (realizations) that honour the samples, their histogram "
            "and their variogram, and maps the chance of exceeding a cutoff. Samples and a field "
            "are enough. Without samples it is unconditional, and needs a model and an extent.\n\n"
            "With secondary rasters, such as elevation, the maps also follow those as closely as "
            "the samples do.\n\n"
            "It assumes that high and low values are equally continuous. “Bi-Gaussian check” tests "
            "that, and “Indicator simulation” does without it.\n\n"
            "Use the set of realizations for questions about areas and totals, with “Zonal risk” "
            "and “Risk maps”."
        )

    def keywords(self) -> str:
        return tr("realizations, uncertainty, monte carlo, random field, sgs, sgsim, lusim")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(optional=True),
            parts.cutoff(),
            parts.simulation(),
            secondary.rasters(),
            parts.Choice(
                "SECONDARY_METHOD",
                tr("Use of the secondary rasters"),
                tr(
                    "The intrinsic form keeps the variance and the correlation. Plain collocated "
                    "cosimulation inflates both, and is here for comparison with other programs."
                ),
                {"intrinsic": tr("Intrinsic collocated"), "collocated": tr("Collocated")},
                advanced=True,
            ),
            secondary.correlation(),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr("LU simulation is exact, but takes at most 10,000 cells and samples together."),
                {"sequential": tr("Sequential"), "lu": tr("LU")},
                advanced=True,
            ),
            parts.Choice(
                "TRANSFORM",
                tr("Transform"),
                tr(
                    "Normal scores reproduce any histogram, and the model is theirs. With none, "
                    "the values are taken to be Gaussian already."
                ),
                {"normal score": tr("Normal score"), "none": tr("None")},
                advanced=True,
            ),
            parts.Number(
                "MEAN",
                tr("Mean"),
                tr("With no transform, or no samples: the mean of the simulated values."),
                0,
                advanced=True,
                measured=True,
            ),
            parts.Flag(
                "HISTOGRAM_UNCERTAINTY",
                tr("Include the uncertainty of the histogram"),
                tr(
                    "Each realization gets its own histogram, drawn by the spatial bootstrap. "
                    "Without it, totals over large areas look surer than they are."
                ),
                advanced=True,
            ),
            boundaries(),
            parts.model(),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.realization_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
