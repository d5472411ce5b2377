"""Multi-Gaussian kriging: a local distribution in every cell, from one variogram."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.boundaries import boundaries
from .parts.kriging import error_field


class MultiGaussianKriging(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Multi-Gaussian kriging")

    def shortDescription(self) -> str:
        return tr("Maps the chance of exceeding a cutoff, from one variogram.")

    def shortHelpString(self) -> str:
        return tr(
            "Maps the chance that each cell exceeds a cutoff, from the kriged normal scores of the "
            "samples. Samples, a field and a cutoff are enough, and “Risk maps” makes quantiles "
            "and further maps from the distribution.\n\n"
            "It needs one variogram, that of the normal scores, and so is steadier than indicator "
            "kriging where samples are few. It assumes that high and low values are equally "
            "continuous, which “Bi-Gaussian check” tests.\n\n"
            "The probability and the mean are exact. The stored distribution has one band "
            "per threshold, so give more of those for finer quantiles."
        )

    def keywords(self) -> str:
        return tr("probability, exceedance, normal score, gaussian, interpolation, risk")

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(error_field()),
            parts.cutoff(),
            parts.kriging_type("simple"),
            parts.thresholds(),
            boundaries(barriers=False),
            parts.model(),
            parts.grid(),
            parts.search(),
            parts.tails(),
            parts.targets(),
            parts.distribution_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
