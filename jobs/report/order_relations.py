"""The section of an indicator method's report on its order corrections."""

from __future__ import annotations

from ...core.kriging import OrderCorrections
from ...core.messages import note, tr, warn
from ...core.models import IndicatorModel, JointIndicatorModel
from .content import Table
from .report import Report

_LARGE_CORRECTION = 0.05


def report_corrections(
    report: Report, model: IndicatorModel | JointIndicatorModel, made: OrderCorrections
) -> None:
    """Say whether the corrections matter: their size tells, and not their number."""
    if not made.total:
        return
    total, count, moved = made.total * len(model), int(made.counts.sum()), float(made.sums.sum())
    if moved > _LARGE_CORRECTION * count and count > _LARGE_CORRECTION * total:
        warn(
            "Order relations: the corrections are large. They move {share:.0%} of the "
            "probabilities, by {mean:.2f} on average. Use fewer thresholds, or variograms that "
            "change more gradually from one threshold to the next.",
            share=count / total,
            mean=moved / count,
        )
    else:
        note(
            "Order relations: the corrections are small, and need no action. They move the "
            "{total:,} probabilities by {mean:.4f} on average.",
            total=total,
            mean=moved / total,
        )
    report.heading(tr("Order relations"))
    report.text(
        tr(
            "Kriging knows nothing of probabilities, so an estimate can leave 0 to 1, or fall "
            "below that of a lower threshold. It is then clipped, and an upward and a downward "
            "correction are averaged. Many corrections of about 0.01 are usual and harmless."
        )
    )
    columns = {
        tr("Threshold"): model.thresholds,
        tr("Share of the samples at or below"): model.proportions.round(3),
        tr("Probabilities corrected (%)"): (100 * made.shares).round(1),
        tr("Mean correction"): made.means.round(4),
        tr("Largest correction"): made.largest.round(4),
    }
    report.table(Table.of_columns(columns))
