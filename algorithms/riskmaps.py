"""Maps of probability, estimates and risk from local uncertainty."""

from __future__ import annotations

from ..core.messages import tr
from . import parts
from .parts.decisions import costs, stack_and_cutoff
from .parts.shared_outputs import error_outputs


class RiskMaps(parts.Algorithm):
    section = parts.Group.DECISIONS

    def displayName(self) -> str:
        return tr("Risk maps")

    def shortDescription(self) -> str:
        return tr("Maps probabilities, quantiles and risks from a distribution or realizations.")

    def shortHelpString(self) -> str:
        return tr(
            "Summarises each cell's uncertainty, from a distribution or from realizations "
            "(Journel 1989, Lesson IV). For more maps, give their outputs a file.\n\n"
            "The mean is the estimate with the least squared error. Where an error costs more one "
            "way than the other, give the two costs per unit of error and "
            "ask for the least-loss estimate.\n\n"
            "Alpha is the chance that a cell estimated above the cutoff is not above it: a "
            "needless clean-up. Beta is the chance that a cell estimated below it exceeds it: a "
            "missed hazard. They classify by the least-loss estimate if you give a cost, and "
            "otherwise by the mean.\n\n"
            "Beyond a distribution's highest threshold, probabilities and quantiles rest on the "
            "global histogram more than on the nearby samples."
        )

    def keywords(self) -> str:
        return tr("probability, exceedance, E-type, quantile, loss, uncertainty, postik, postsim")

    def parts(self) -> list[parts.Part]:
        return [stack_and_cutoff(distributions=True), *_options(), *_maps()]


def _options() -> list[parts.Part]:
    return [
        parts.Text(
            "QUANTILES",
            tr("Quantiles"),
            tr("For the quantile maps: such as 0.1 0.5 0.9, or p10 p50 p90."),
            default="p10 p50 p90",
        ),
        parts.Number(
            "UPPER_CUTOFF",
            tr("Upper end of the interval"),
            tr("For the chance of a value above the cutoff and at most this."),
            advanced=True,
            measured=True,
        ),
        costs(),
    ]


def _maps() -> list[parts.Part]:
    return [
        parts.risk_outputs(summary=True),
        error_outputs(
            tr("Variance (conditional)"),
            tr("The spread of each cell's distribution, which depends on the nearby values."),
        ),
        parts.RasterOutput(
            "OUTPUT_QUANTILES",
            tr("Quantile maps"),
            tr("One band for each quantile. A high P10 is surely high; a low P90 is surely low."),
            default=False,
        ),
        parts.RasterOutput(
            "OUTPUT_INTERVAL",
            tr("Probability of the interval"),
            tr("The chance of a value above the cutoff and at most the interval's upper end."),
            default=False,
            needs="UPPER_CUTOFF",
        ),
        parts.RasterOutput(
            "OUTPUT_MODE", tr("Mode"), tr("The most plausible value of each cell."), default=False
        ),
        parts.RasterOutput(
            "OUTPUT_ESTIMATE",
            tr("Least-loss estimate"),
            tr("The estimate with the lowest expected cost. With equal costs it is the median."),
            default=False,
        ),
        parts.RasterOutput(
            "OUTPUT_ALPHA",
            tr("Risk of a false alarm (alpha)"),
            tr("Where the estimate is above the cutoff, the chance that the value is not."),
            default=False,
        ),
        parts.RasterOutput(
            "OUTPUT_BETA",
            tr("Risk of a miss (beta)"),
            tr("Where the estimate is not above the cutoff, the chance that the value is."),
            default=False,
        ),
    ]
