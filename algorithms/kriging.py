"""Kriging: the best linear estimate, and its variance."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.boundaries import boundaries
from .parts.distributions import bounds
from .parts.kriging import classes, drift, error_field, error_method
from .parts.strings import max_per_string, string_correction, string_field, weights_location


class Kriging(parts.Algorithm):
    section = parts.Group.ESTIMATION

    def displayName(self) -> str:
        return tr("Kriging")

    def shortDescription(self) -> str:
        return tr("Estimates a value in every cell, with the variance of its error.")

    def shortHelpString(self) -> str:
        return tr(
            "Estimates a value in every cell, or at given points, and the variance of its error. "
            "Samples and a field are enough: the variogram and grid are chosen for you, and the "
            "report shows them.\n\n"
            "Ordinary kriging suits most data. Use universal kriging where there is a trend, and "
            "external drift where the values follow a raster, such as elevation. Classes, such as "
            "land use, can have a mean each, under Advanced. "
            "“Cross-validation” tells which does best.\n\n"
            "A kriged map is smoother than the truth, so it understates the area above a high "
            "limit. For the chance of exceeding one, use indicator or multi-Gaussian kriging, or "
            "a simulation.\n\n"
            "Along drillholes or lines, kriging gives large weights to the samples at the ends. A "
            "string correction, under Advanced, helps only where those are unusual, and always "
            "raises the variance. Cross-validate by whole strings before you trust one."
        )

    def keywords(self) -> str:
        return tr(
            "interpolation, ordinary, simple, universal, drift, block, lognormal, kt3d, "
            "drillholes, string effect"
        )

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(error_field(), string_field()),
            parts.Choice(
                "METHOD",
                tr("Method"),
                tr(
                    "What the mean is: unknown but locally constant (ordinary), known (simple), a "
                    "trend in the coordinates (universal), a linear function of the drift rasters, "
                    "or one raster itself."
                ),
                {
                    "ordinary": tr("Ordinary"),
                    "simple": tr("Simple"),
                    "universal": tr("Universal"),
                    "external drift": tr("External drift"),
                    "local mean": tr("Local mean"),
                },
            ),
            *drift(),
            classes(),
            parts.Flag(
                "BLOCK",
                tr("Estimate the average of each cell (block kriging)"),
                tr("Averages are surer than points. At target points, the block is one cell."),
                advanced=True,
            ),
            parts.Flag(
                "LOGNORMAL",
                tr("Krige the logarithms (lognormal kriging)"),
                tr(
                    "For skewed, positive values. The model is that of the natural logarithms, and "
                    "the estimates are transformed back without bias."
                ),
                advanced=True,
            ),
            error_method(),
            string_correction(),
            max_per_string(),
            weights_location(),
            bounds(),
            boundaries(),
            parts.model(),
            parts.grid(),
            parts.search(),
            parts.targets(),
            parts.estimate_outputs(),
            parts.model_output(),
            parts.reports(),
        ]
