"""The automatic map: several models, weighed by cross-validation."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.automatic import SameFields, covariate_fields
from .parts.boundaries import boundaries
from .parts.distributions import bounds
from .parts.kriging import classes, covariates, error_field
from .parts.shared_outputs import error_output, points_output, probability_output


class AutomaticMap(parts.Algorithm):
    section = parts.Group.START

    def displayName(self) -> str:
        return tr("Automatic map")

    def shortDescription(self) -> str:
        return tr("The most accurate map, its error and the chance of exceeding a limit.")

    def shortHelpString(self) -> str:
        return tr(
            "Maps a field from its samples, with no method or variogram to choose. It fits several "
            "models, and weighs them by how well they predict samples that they have not seen.\n\n"
            "Give a cutoff to get the chance of exceeding it. Give covariates, such as elevation "
            "or land use, if you have any: useless ones do little harm. Non-detects count as lying "
            "below their limits.\n\n"
            "Read the report first: it says how good the map is, and where it only guesses. For "
            "the area above a limit, write the realizations and give them to “Areas above a limit”."
        )

    def keywords(self) -> str:
        return tr(
            "interpolate, interpolation, contour, limit, contamination, soil, probability, "
            "empirical Bayesian kriging, covariates, surface"
        )

    def parts(self) -> list[parts.Part]:
        return [
            parts.samples(error_field(), covariate_fields()),
            parts.cutoff(),
            covariates(),
            classes(),
            boundaries(),
            parts.grid(automatic_clip=True),
            SameFields(
                "TARGETS",
                tr("Points to estimate at"),
                tr("These points are copied with the estimates added. In 3-D they need Z values."),
                optional=True,
                advanced=True,
            ),
            parts.Text(
                "QUANTILES",
                tr("Quantiles"),
                tr("Such as 0.1 0.5 0.9, or p10 p50 p90. If empty, those three."),
                advanced=True,
            ),
            bounds(),
            parts.Bundle("simulation", [_realizations(), parts.seed()]),
            *_outputs(),
            parts.reports(),
            parts.NumberOutput("RMSE", tr("Root mean square error")),
            parts.NumberOutput("CRPS", tr("Mean continuous ranked probability score")),
            parts.NumberOutput("COVERAGE", tr("Share of the samples within their 90% intervals")),
            parts.NumberOutput("SKILL", tr("Skill against the histogram alone")),
        ]


def _realizations() -> parts.Part:
    return parts.Number(
        "REALIZATIONS",
        tr("Number of realizations"),
        tr(
            "Equally likely maps, at most 10,000. They are drawn only if their output is asked for."
        ),
        100,
        minimum=1,
        integer=True,
        advanced=True,
    )


def _outputs() -> list[parts.Part]:
    return [
        parts.RasterOutput("OUTPUT", tr("Estimate"), tr("The estimated value of each cell.")),
        error_output(),
        probability_output(),
        parts.RasterOutput(
            "OUTPUT_QUANTILES",
            tr("Quantile maps"),
            tr("One band for each quantile. A high P10 is surely high; a low P90 is surely low."),
            default=False,
        ),
        parts.RasterOutput(
            "OUTPUT_DISTRIBUTION",
            tr("Distribution"),
            tr(
                "One band per threshold, with the chance of not exceeding it. “Risk maps” reads it."
            ),
            default=False,
        ),
        parts.RasterOutput(
            "OUTPUT_REALIZATIONS",
            tr("Realizations"),
            tr("One band per realization, for the uncertainty of areas, totals and zones."),
            default=False,
        ),
        points_output(),
    ]
