"""The report of a multivariate simulation: the correlations wanted and reached, and the models."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import note, tr, warn
from ...core.multivariate import CorrelatedResiduals, JointSimulation, LmcSimulation
from ...core.multivariate.local import LocalCorrection
from ...core.multivariate.residuals import GlobalCorrection
from ..inputs import Survey
from .content import Cells, Table
from .report import Report
from .variograms.cross import report_coregionalization
from .variograms.direct import report_variogram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOTABLE_MISS = 0.05
_MET = 0.01


def report_correlations(report: Report, joint: JointSimulation, names: Sequence[str]) -> float:
    """Gives the largest difference between a target and the mean correlation reached."""
    pairs = np.triu_indices(len(names), 1)
    labels = [" × ".join(pair) for pair in combinations(names, 2)]
    target, each = joint.target[pairs], joint.reached()[:, pairs[0], pairs[1]]
    reached, (low, high) = each.mean(axis=0), np.quantile(each, [0.05, 0.95], axis=0)
    misses = np.abs(reached - target)
    for label, wanted, found in zip(labels, target.tolist(), reached.tolist()):
        note(
            "Correlation of {pair}: target {target:.3f}, reached {reached:.3f}.",
            pair=label,
            target=wanted,
            reached=found,
        )
    if len(each) > 4 and (misses > _NOTABLE_MISS + 2 * each.std(axis=0) / len(each) ** 0.5).any():
        warn(
            "The correlation of {pair} misses its target by {miss:.2f}. The samples or the "
            "variograms do not allow it: compare the methods, or check the target.",
            pair=labels[int(misses.argmax())],
            miss=float(misses.max()),
        )

    def draw(figure: Figure) -> None:
        axes, rows = figure.add_subplot(), np.arange(len(labels))
        axes.hlines(
            rows, low, high, color="C0", alpha=0.35, lw=6, label=tr("90% of the realizations")
        )
        axes.plot(reached, rows, "o", color="C0", label=tr("Reached, on average"))
        axes.plot(target, rows, "|", color="C1", markersize=16, mew=2, label=tr("Target"))
        axes.set_yticks(rows, labels)
        axes.set(xlabel=tr("Correlation of the normal scores"), ylim=(len(rows) - 0.5, -0.5))
        axes.grid(True, axis="x")
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=3)

    report.heading(tr("Correlations"))
    report.verdict(tr("The targets are met to within {miss:.3f}.", miss=float(misses.max())))
    firsts, seconds = zip(*combinations(names, 2))
    numbers = {"first": firsts, "second": seconds, "target": target, "reached": reached}
    caption = tr(
        "The correlation between two variables over the map, in the first {count} realizations.",
        count=len(each),
    )
    table = Table.of_columns({**numbers, "lower": low, "upper": high})
    report.plot(draw, caption, (7.5, 1.5 + 0.32 * len(labels)), table)
    columns: dict[str, Cells] = {tr("Pair"): labels}
    columns.update({tr("Target"): target.round(3), tr("Reached"): reached.round(3)})
    if isinstance(joint, CorrelatedResiduals):
        found = joint.correction
        if isinstance(found, GlobalCorrection):
            columns.update(_global_columns(report, found, pairs, labels))
        else:
            columns.update(_local_columns(found, joint.watched, pairs))
    report.table(Table.of_columns(columns))
    return float(misses.max())


def _global_columns(
    report: Report, found: GlobalCorrection, pairs: Any, labels: list[str]
) -> dict[str, Any]:
    a, b, wanted, used = (each[pairs] for each in (found.a, found.b, found.wanted, found.used))
    for index in np.flatnonzero(b * (np.abs(wanted) - 1) > _MET):
        warn(
            "With these samples and variograms, the correlation of {pair} can only lie from "
            "{lowest:.2f} to {highest:.2f}. The nearer limit is used.",
            pair=labels[index],
            lowest=float(a[index] - b[index]),
            highest=float(a[index] + b[index]),
        )
    if found.smallest_eigenvalue < -1e-6:
        warn(
            "The residuals' correlation matrix is not positive definite: its smallest eigenvalue "
            "is {eigenvalue:.4f}. The nearest valid one is used, which differs by up to "
            "{change:.3f}.",
            eigenvalue=found.smallest_eigenvalue,
            change=float(np.abs(used - wanted.clip(-1, 1)).max()),
        )
    report.text(
        tr(
            "Residuals of correlation r give variables of correlation a + b r. The term a comes "
            "from the samples. The slope b falls as the two variograms differ, and as the samples "
            "grow denser."
        )
    )
    shown = {"a": a, "b": b, tr("r needed"): wanted, tr("r used"): used}
    return {name: values.round(3) + 0.0 for name, values in shown.items()}


def _local_columns(found: LocalCorrection, cells: np.ndarray, pairs: Any) -> dict[str, Any]:
    misses = np.abs(found.reached[cells][:, pairs[0], pairs[1]] - found.target[pairs])
    shares = 1 - (misses > _MET).mean(axis=0)
    if shares.min() < 0.5:
        warn(
            "The variograms differ too much for the targets to be met in most cells. The global "
            "correction may come nearer to them over the whole map."
        )
    return {
        tr("Target in a cell, given the samples"): found.target[pairs].round(3),
        tr("Cells within 0.01 of it, %"): (100 * shares).round(1),
    }


def report_models(report: Report, joint: JointSimulation, surveys: Sequence[Survey]) -> None:
    if isinstance(joint, LmcSimulation) and surveys:
        data = surveys[0], joint.places, joint.values
        report_coregionalization(report, *data, joint.model, transform="normal score")
    elif isinstance(joint, CorrelatedResiduals):
        for survey, variable, model in zip(surveys, joint.variables, joint.models):
            if variable.scores is not None:
                report_variogram(report, survey, variable.scores, model, "normal score")
