"""Indicator kriging: a local distribution in every cell."""

from __future__ import annotations

from ..core.messages import tr
from . import parts


class IndicatorKriging(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Indicator kriging")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the chance that each cell exceeds a cutoff, without assuming any shape of "
            "distribution. It suits skewed values, outliers and many zeros.\n\n"
            "Each sample is coded as at most, or above, each of several thresholds, and these "
            "indicators are kriged. Samples, a field and a cutoff are enough: the thresholds, "
            "variograms and grid are chosen for you, and the report shows them. “Risk maps” "
            "makes quantiles and further maps from the distribution.\n\n"
            "The result holds for each cell on its own. For the area or the total above a "
            "cutoff, use “Indicator simulation”."
        )

    def keywords(self) -> str:
        return tr("probability, exceedance, threshold, cutoff, interpolation, risk, ik3d")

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
                    "Far from samples, ordinary kriging follows the nearest ones, and simple "
                    "kriging returns to the declustered histogram."
                ),
                {"ordinary": tr("Ordinary"), "simple": tr("Simple")},
                advanced=True,
            ),
            parts.thresholds(),
            parts.model(indicators=True),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.targets(),
            parts.distribution_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
