"""The report of an automatic map, for a reader who is no geostatistician."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.automatic import FittedMap, importance, members, validation
from ...core.automatic.diagnostics import MemberSummary
from ...core.automatic.warps import Scale
from ...core.messages import tr
from ...core.methods.protocol import Constant, Fitted
from ...core.methods.validation import Validation
from ..inputs import Site, Survey
from .content import Table
from .report import Report
from .validation import PROBABILITIES, draw_accuracy, draw_estimates
from .verdicts import calibration, usefulness

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MATTERS = 0.02  # the rise in squared error, without a covariate, from which it is said to matter
_COLOURS = ("#e3e9ee", "#e08214", "#8073ac")
_MOST_DOTS = 2000


@dataclass(frozen=True, eq=False)
class Guesses:
    """A thinned grid of 0 among the samples, 1 far from them, and 2 where a covariate is unlike."""

    site: Site
    kinds: np.ndarray


def report_map(
    report: Report, survey: Survey, fitted: Fitted, result: Validation, guesses: Guesses | None
) -> None:
    if isinstance(fitted, Constant):
        return
    stack = fitted if isinstance(fitted, FittedMap) else None
    report_quality(report, survey, result, validation(stack).stretch if stack else 0.0)
    if stack is None or not report.wanted:
        return
    if stack.data.covariates:
        report_importance(report, stack)
    if guesses is not None:
        report_guesses(report, survey, guesses)
    report_members(report, stack)


def report_quality(report: Report, survey: Survey, result: Validation, stretch: float) -> None:
    scores = result.scores
    report.heading(tr("How good the map is"))
    report.verdict(f"{usefulness(tr('The map'), result)} {calibration(scores)}")
    report.text(
        tr(
            "Samples were hidden in turn, and predicted from the others by models whose weights "
            "they had no part in. “The histogram alone” gives every place the same answer, as if "
            "the samples had no coordinates."
        )
    )
    if stretch:
        report.text(
            tr(
                "The samples lie along lines or in clusters, so stretches of {length:.3g} were "
                "hidden together, as wide as the map's gaps.",
                length=stretch,
            )
        )
    shares = [scores.coverage(each) for each in PROBABILITIES]

    def draw(figure: Figure) -> None:
        scatter, accuracy = figure.subplots(1, 2)
        draw_estimates(scatter, scores, report.with_unit(survey.field))
        draw_accuracy(accuracy, {"": shares})

    caption = tr(
        "Left: the nearer the dots lie to the line, the better the estimates. Right: the stated "
        "uncertainty is honest where the curve follows the line, and too small where it runs below."
    )
    numbers = Table.of_columns({"measured": scores.truth, "estimate": scores.estimate})
    report.plot(draw, caption, (7.4, 3.7), numbers)


def report_importance(report: Report, fitted: FittedMap) -> None:
    found = importance(fitted)
    names = ", ".join(f"“{each.name}”" for each in found if each.loss >= _MATTERS)
    report.heading(tr("Which covariates mattered"))
    if names:
        report.verdict(tr("The map draws on {names}.", names=names))
    else:
        report.verdict(tr("No covariate adds much by itself."))
    header = [tr("Covariate"), tr("Rise in squared error without it (%)")]
    report.table(Table(header, [[each.name, round(100 * each.loss)] for each in found]))
    report.text(tr("Two covariates that can stand in for each other both score low."))


def report_guesses(report: Report, survey: Survey, guesses: Guesses) -> None:
    kinds, known = guesses.kinds, guesses.kinds[np.isfinite(guesses.kinds)]
    far, unlike = float(np.mean(known == 1)), float(np.mean(known == 2))
    report.heading(tr("Where the map extrapolates"))
    if far + unlike < 0.005:
        report.text(tr("Nowhere to speak of: the whole map lies among the samples."))
        return
    parts = []
    if far >= 0.005:
        parts.append(tr("{share:.0%} of the map lies far from any sample.", share=far))
    if unlike >= 0.005:
        parts.append(
            tr(
                "In {share:.0%} of the map, a covariate lies beyond its sampled range.",
                share=unlike,
            )
        )
    advice = tr("The scores above do not vouch for these places. Sample there before you decide.")
    report.verdict(" ".join([*parts, advice]))
    labels = [tr("Among the samples"), tr("Far from any sample"), tr("Covariate beyond its range")]
    west, south, east, north = guesses.site.grid.bounds
    aspect = float(np.clip((north - south) / (east - west), 0.3, 1.5))
    dots = guesses.site.on_grid(
        survey.samples.coordinates[:: 1 + len(survey.samples) // _MOST_DOTS]
    )

    def draw(figure: Figure) -> None:
        from matplotlib.colors import ListedColormap
        from matplotlib.patches import Patch

        axes, plan = figure.subplots(), kinds[len(kinds) // 2] if kinds.ndim == 3 else kinds
        colours, extent = ListedColormap(_COLOURS), (west, east, south, north)
        axes.imshow(plan, colours, vmin=-0.5, vmax=2.5, extent=extent, interpolation="nearest")
        axes.scatter(dots[:, 0], dots[:, 1], s=6, c="black", linewidths=0)
        axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
        keys = [Patch(color=_COLOURS[k], label=labels[k]) for k in range(3) if (known == k).any()]
        figure.legend(handles=keys, loc="outside right center")

    report.plot(draw, tr("North is up. Dots are samples."), (6.6, 4 * aspect + 0.3))


def report_members(report: Report, fitted: FittedMap) -> None:
    report.heading(tr("For the specialist: the models and their weights"))
    header = [tr("Gaussian process on"), tr("Weight in the distribution"), tr("Weight in the mean")]
    header += [tr("CRPS"), tr("RMSE"), tr("Variogram")]
    rows = [
        [
            _described(each),
            round(each.weight, 2),
            round(each.mean_weight, 2),
            each.crps,
            each.rmse,
            each.variogram.text(2),
        ]
        for each in sorted(members(fitted), key=lambda each: -each.weight)
    ]
    report.table(Table(header, rows))


def _described(member: MemberSummary) -> str:
    scale = {
        Scale.VALUES: tr("The values"),
        Scale.NORMAL_SCORES: tr("Normal scores"),
        Scale.POWER: tr("A power of the values"),
    }[member.scale]
    if member.covariate_structure:
        return tr("{scale}, with any shape of relation to the covariates", scale=scale)
    return tr("{scale}, with a linear drift", scale=scale) if member.drift else scale
