"""The direct and cross variograms of a field's indicators, and their models."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts import indicators, variography
from .parts.strings import string_field


class IndicatorVariograms(parts.Algorithm):
    section = parts.Group.VARIOGRAMS

    def displayName(self) -> str:
        return tr("Indicator variograms")

    def shortDescription(self) -> str:
        return tr("Plots and models the continuity of low, middle and high values.")

    def shortHelpString(self) -> str:
        return tr(
            "Shows how continuous the low, middle and high values each are, and fits the models "
            "that indicator kriging and indicator simulation need. Samples and a field are "
            "enough.\n\n"
            "Each sample is coded as at most, or above, each threshold. The plot is the matrix of "
            "all direct and cross variograms of these indicators, with each model's misfit. The "
            "models change gradually from threshold to threshold, and are anisotropic only where "
            "the data support it. Lags and azimuths change the plot, not the models.\n\n"
            "The saved model holds the thresholds too. Give it to an indicator algorithm as its "
            "variogram model file."
        )

    def keywords(self) -> str:
        return tr("semivariogram, cross variogram, threshold, cutoff, continuity, fit, gamv")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(string_field()),
            parts.thresholds(advanced=False),
            parts.cutoff(),
            parts.Choice(
                "FIT",
                tr("Models to fit"),
                tr(
                    "Direct models each threshold's own variogram. Linear models of "
                    "coregionalization (LMCs) add the cross variograms for adjacent or full "
                    "cokriging. Latent Gaussian models serve ordered simulation and bi-Gaussian "
                    "cokriging. With any but the first, the report compares all four."
                ),
                {
                    "direct": tr("Direct"),
                    "adjacent": tr("Adjacent LMCs"),
                    "full": tr("Full LMC"),
                    "latent": tr("Latent Gaussian"),
                },
            ),
            variography.lags(),
            indicators.model(),
            variography.working_crs(),
            parts.model_output(default=True),
            variography.model_text(),
            parts.reports(),
        ]
