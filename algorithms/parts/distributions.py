"""The values that divide and bound a distribution."""

from __future__ import annotations

from ...core.messages import tr
from .part import Bundle, Part
from .values import Choice, Number, Text


def cutoff() -> Part:
    """The job's `cutoff`."""
    return Number(
        "CUTOFF",
        tr("Cutoff"),
        tr("The value that matters, such as a legal limit. Risk is the chance of exceeding it."),
        measured=True,
    )


def thresholds(advanced: bool = True) -> Part:
    """The job's `thresholds`, for `jobs.inputs.read_thresholds`."""
    return Text(
        "THRESHOLDS",
        tr("Thresholds (automatic if empty)"),
        tr(
            "Values or percentiles, such as 200 500 1000 or p10, p50, p90. An indicator is 1 where "
            "the value is at most the threshold. The automatic thresholds include the cutoff."
        ),
        advanced=advanced,
    )


def bounds() -> Part:
    """The job's `tails`, for a method that gives estimates and no distribution."""
    below = tr("No estimate lies below it: 0 for a concentration or for rain.")
    above = tr("No estimate lies above it: 100 for a percentage.")
    return Bundle(
        "tails",
        [
            Number("MIN_VALUE", tr("Lowest possible value"), below, advanced=True, measured=True),
            Number("MAX_VALUE", tr("Highest possible value"), above, advanced=True, measured=True),
        ],
    )


def tails() -> Part:
    """The job's `tails`, for `jobs.inputs.read_histogram`."""
    return Bundle(
        "tails",
        [
            Number(
                "MIN_VALUE",
                tr("Lowest possible value"),
                tr("Where the lower tail ends. By default a little below the lowest sample."),
                advanced=True,
                measured=True,
            ),
            Number(
                "MAX_VALUE",
                tr("Highest possible value"),
                tr("Where the upper tail ends. By default a little above the highest sample."),
                advanced=True,
                measured=True,
            ),
            Choice(
                "TAIL",
                tr("Shape of the tails"),
                tr("How probability thins out beyond the outermost samples."),
                {
                    "exponential": tr("Exponential"),
                    "linear": tr("Linear"),
                    "hyperbolic": tr("Hyperbolic"),
                },
                advanced=True,
            ),
        ],
    )
