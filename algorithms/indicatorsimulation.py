"""Sequential indicator simulation: equally likely maps that honour the samples."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import indicators
from .parts.boundaries import boundaries


class IndicatorSimulation(parts.Algorithm):
    section = parts.Group.SIMULATION

    def displayName(self) -> str:
        return tr("Indicator simulation")

    def shortDescription(self) -> str:
        return tr("Draws equally likely maps, with a variogram for each threshold or class.")

    def shortHelpString(self) -> str:
        return tr(
            "Draws equally likely maps (realizations) that honour the samples, their histogram "
            "and a variogram for each of several thresholds, and maps the chance of exceeding a "
            "cutoff. High and low values may each have their own continuity.\n\n"
            "Samples, a field and a cutoff are enough: the thresholds, variograms and grid are "
            "chosen for you, and the report shows them.\n\n"
            "Text such as &lt;0.5 is an interval. Under Advanced, bounds, prior distributions "
            "and covariate rasters add further soft data. For soil or rock types, tick “The field "
            "holds classes”.\n\n"
            "Unlike a kriged map, a realization is as rough as the real thing. Use the set for "
            "questions about areas and totals, with “Zonal risk” and “Risk maps”."
        )

    def keywords(self) -> str:
        return tr(
            "realizations, probability, exceedance, uncertainty, monte carlo, sis, sisim, "
            "ordered, soft data, non-detects, categorical, facies"
        )

    def parts(self) -> list[parts.Part]:
        return [
            indicators.samples(),
            parts.cutoff(),
            indicators.categorical(),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "Direct gives each threshold its own variogram. Median shares one among all, "
                    "which is faster and steadier with few samples. Cokriging also weighs the "
                    "indicators of the adjacent thresholds, or of all, and puts highs beside lows "
                    "less often. Ordered does so least of all, and is fast."
                ),
                {**indicators.shared_methods(), "ordered": tr("Ordered")},
            ),
            parts.kriging_type("simple"),
            parts.simulation(),
            indicators.coregionalization(),
            parts.thresholds(),
            *indicators.soft_data(),
            indicators.model(),
            boundaries(),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.realization_outputs(),
            parts.class_outputs(simulated=True),
            parts.model_output(),
            parts.reports(),
        ]
