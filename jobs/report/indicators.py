"""The parts of a report that all indicator methods share."""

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
    """Say how many probabilities broke the order relations, and by how much."""
    if not made.total:
        return
    count = int(made.counts.sum())
    share, mean = count / made.total / len(model), float(made.sums.sum()) / max(count, 1)
    note(
        "Order relations: {count:,} probabilities ({share:.1%}) were corrected, by {mean:.3f} on "
        "average and {largest:.3f} at most.",
        count=count,
        share=share,
        mean=mean,
        largest=float(made.largest.max()),
    )
    if mean > _LARGE_CORRECTION and share > _LARGE_CORRECTION:
        warn(
            "The order corrections are large. Use fewer thresholds, or variograms that change "
            "more gradually from one threshold to the next."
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
        tr("Corrected"): made.counts,
        tr("Corrected, %"): (100 * made.shares).round(1),
        tr("Mean size"): made.means.round(4),
        tr("Largest"): made.largest.round(4),
    }
    report.table(Table.of_columns(columns))
