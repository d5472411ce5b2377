"""The report of a cross-validation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import tr
from ...core.methods.validation import Validation
from ...core.validation import Scores
from .content import Table, legend_columns
from .report import Report
from .verdicts import calibration, usefulness

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PROBABILITIES = np.arange(0, 100, 5) / 100
_MOST_DOTS = 5000
_WIDTH = 9.6


@dataclass(frozen=True)
class Contender:
    key: str  # for tables and scripts, the same in every language
    name: str


def report_ranking(
    report: Report, results: Mapping[Contender, Validation], cutoffs: Sequence[float], field: str
) -> None:
    """`results` holds each method's scores on the same samples, the best first."""
    ranked = {method: result.scores for method, result in results.items()}
    winner, best = next(iter(ranked.items()))
    report.heading(tr("How well the methods predict"))
    if len(ranked) > 1:
        report.verdict(_comparison(ranked))
    for method, result in results.items():
        verdict = f"{usefulness(method.name, result)} {calibration(result.scores)}"
        (report.verdict if method == winner else report.text)(verdict)
    header = [tr("Method"), tr("Skill"), tr("CRPS"), tr("RMSE")]
    header += [tr("Mean absolute error"), tr("Bias")]
    header += [tr("RMS standardised error"), tr("Within 90% interval (%)")]
    header += [tr("Brier score at {cutoff:.4g}", cutoff=cutoff) for cutoff in cutoffs]
    flat = results[winner].baseline
    last = [tr("The histogram alone"), 0, flat.crps.mean(), flat.rmse, np.abs(flat.errors).mean()]
    rows = [_row(method.name, result) for method, result in results.items()]
    report.table(Table(header, [*rows, last + [None] * (len(header) - len(last))]))
    report.text(
        tr(
            "Skill is the share of the histogram's CRPS that a method removes: 0 is no better than "
            "ignoring where the samples lie, and 1 is perfect. Errors are the estimate minus the "
            "truth. Standardised errors should have a root mean square near 1. Kriging's "
            "intervals take its errors to be Gaussian. Models and histograms come from all the "
            "samples, and are not fitted again for each fold."
        )
    )
    coverages = {
        method: [scores.coverage(each) for each in PROBABILITIES]
        for method, scores in ranked.items()
    }
    across = legend_columns([method.name for method in ranked], _WIDTH)
    legend_height = 0.2 * math.ceil(len(ranked) / across) if len(ranked) > 1 else 0

    def draw(figure: Figure) -> None:
        scatter, errors, accuracy = figure.subplots(1, 3)
        draw_estimates(scatter, best, report.with_unit(field))
        _draw_standardised(errors, best.standardised)
        draw_accuracy(accuracy, {method.name: shares for method, shares in coverages.items()})
        if len(ranked) > 1:
            figure.legend(loc="outside lower center", ncols=across)
        figure.suptitle(winner.name, fontsize=11)

    caption = tr(
        "The best method's estimates and errors. In the accuracy plot, a curve below the diagonal "
        "has intervals that are too narrow, and one above it has wider ones than it needs."
    )
    columns = {method.key: shares for method, shares in coverages.items()}
    numbers = Table.of_columns({"interval": PROBABILITIES, **columns})
    report.plot(draw, caption, (_WIDTH, 3.7 + legend_height), numbers)


def _row(method: str, result: Validation) -> list[object]:
    scores = result.scores
    known = scores.standardised[np.isfinite(scores.standardised)]
    return [
        method,
        round(result.skill, 3),
        scores.crps.mean(),
        scores.rmse,
        np.abs(scores.errors).mean(),
        scores.bias,
        np.sqrt(np.mean(known**2)) if len(known) else None,
        round(100 * scores.coverage(), 1),
        *scores.brier.mean(axis=1),
    ]


def _comparison(ranked: Mapping[Contender, Scores]) -> str:
    (first, best), (second, next_best), *_ = ranked.items()
    gains = next_best.crps - best.crps
    values = {
        "first": first.name,
        "second": second.name,
        "percent": 100 * gains.mean() / next_best.crps.mean(),
    }
    if gains.mean() > 2 * gains.std() / np.sqrt(len(gains)):
        return tr(
            "{first} does best: its CRPS is {percent:.1f}% below that of the next, {second}.",
            **values,
        )
    return tr(
        "{first} does best, but its CRPS is only {percent:.1f}% below that of the next, {second}, "
        "which could be chance.",
        **values,
    )


def draw_accuracy(axes: Axes, coverages: Mapping[str, Sequence[float]]) -> None:
    """By each method's name, the shares of samples inside the intervals of PROBABILITIES."""
    axes.plot([0, 1], [0, 1], color="#888888", linewidth=1)
    for index, (name, shares) in enumerate(coverages.items()):
        axes.plot([*PROBABILITIES, 1], [*shares, 1], ("-", "--", ":")[index // 7 % 3], label=name)
    axes.set(xlim=(0, 1), ylim=(0, 1), box_aspect=1, title=tr("Accuracy plot"))
    axes.set(xlabel=tr("Probability of the interval"), ylabel=tr("Share of samples inside"))


def draw_estimates(axes: Axes, scores: Scores, field: str) -> None:
    shown = slice(None, None, 1 + len(scores.truth) // _MOST_DOTS)
    ends = [function([scores.truth, scores.estimate]) for function in (np.min, np.max)]
    axes.plot(ends, ends, color="#888888", linewidth=1)
    axes.plot(scores.estimate[shown], scores.truth[shown], ".", alpha=0.6)
    axes.set(xlabel=tr("Estimate"), ylabel=tr("Measured"), title=field, box_aspect=1)
    axes.locator_params(nbins=5)


def _draw_standardised(axes: Axes, errors: np.ndarray) -> None:
    known, line = errors[np.isfinite(errors)], np.linspace(-5, 5, 200)
    if len(known):
        axes.hist(np.clip(known, -4.9, 4.9), 25, range=(-5, 5), density=True, alpha=0.75)
    axes.plot(line, np.exp(-(line**2) / 2) / np.sqrt(2 * np.pi), color="#555555", linewidth=1)
    axes.set(xlabel=tr("Standard deviations, cut off at 5"), ylabel=tr("Density"), box_aspect=1)
    axes.set_title(tr("Standardised errors"))
