"""Sequential indicator simulation: equally likely maps that honour the samples."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class IndicatorSimulation(parts.Algorithm):
    section = parts.Group.SIMULATION

    def displayName(self) -> str:
        return tr("Indicator simulation")

    def shortHelpString(self) -> str:
        return tr(
            "Draws equally likely maps (realizations) that honour the samples, their histogram "
            "and a variogram for each of several thresholds, and maps the chance of exceeding a "
            "cutoff. High and low values may each have their own continuity.\n\n"
            "Samples, a field and a cutoff are enough: the thresholds, variograms and grid are "
            "chosen for you, and the report shows them.\n\n"
            "Unlike a kriged map, a realization is as rough as the real thing. Use the set for "
            "questions about areas and totals, with “Zonal risk” and “Risk maps”."
        )

    def keywords(self) -> str:
        return tr("realizations, probability, exceedance, uncertainty, monte carlo, sis, sisim")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(),
            parts.cutoff(),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "Direct gives each threshold its own variogram. Median shares one among all, "
                    "which is faster and steadier with few samples."
                ),
                {"direct": tr("Direct"), "median": tr("Median")},
            ),
            parts.Choice(
                "KRIGING_TYPE",
                tr("Kriging type"),
                tr(
                    "Simple kriging reproduces the histogram and variograms best. Ordinary "
                    "kriging follows local changes in the proportions."
                ),
                {"simple": tr("Simple"), "ordinary": tr("Ordinary")},
                advanced=True,
            ),
            parts.simulation(),
            parts.thresholds(),
            parts.model(indicators=True),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.realization_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
