"""Indicator kriging: a local distribution in every cell."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import indicators
from .parts.boundaries import boundaries


class IndicatorKriging(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Indicator kriging")

    def shortDescription(self) -> str:
        return tr("Maps the chance of exceeding a cutoff, whatever the distribution.")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the chance that each cell exceeds a cutoff, without assuming any shape of "
            "distribution. It suits skewed values, outliers and many zeros.\n\n"
            "Each sample is coded as at most, or above, each of several thresholds, and these "
            "indicators are kriged. Samples, a field and a cutoff are enough: the thresholds, "
            "variograms and grid are chosen for you, and the report shows them. “Risk maps” "
            "makes quantiles and further maps from the distribution.\n\n"
            "Text such as &lt;0.5 is an interval. Under Advanced, bounds, prior distributions "
            "and covariate rasters add further soft data. For soil or rock types, tick “The field "
            "holds classes”.\n\n"
            "The result holds for each cell on its own. For the area or the total above a "
            "cutoff, use “Indicator simulation”."
        )

    def keywords(self) -> str:
        return tr(
            "probability, exceedance, threshold, cutoff, interpolation, risk, ik3d, "
            "cokriging, soft data, non-detects, categorical, facies"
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
                    "indicators of the adjacent thresholds, or of all, and probability kriging "
                    "the samples' ranks."
                ),
                {**indicators.shared_methods(), "probability": tr("Probability kriging")},
            ),
            parts.kriging_type("ordinary"),
            indicators.coregionalization(),
            parts.thresholds(),
            *indicators.soft_data(),
            indicators.model(),
            boundaries(),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.targets(),
            parts.distribution_outputs(),
            parts.class_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
