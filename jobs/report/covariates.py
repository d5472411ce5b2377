"""The sections of a collocated method's report: its covariates, and its one variogram."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import tr
from ...core.methods.merged import Described, Merged
from ...core.models import Model
from ..inputs import Survey
from .content import Cells, Table
from .report import Report
from .variograms.direct import report_variogram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PLOTTED = 3000


def report_covariates(report: Report, merged: Merged, quantity: str) -> None:
    """`quantity` names the primary's values."""
    report.heading(tr("Covariates"))
    report.verdict(
        tr(
            "The correlation with {name} is {correlation:.2f}, which explains {share:.0%} of "
            "the variance.",
            name=merged.name,
            correlation=merged.correlation,
            share=merged.correlation**2,
        )
    )
    if merged.primary is None:
        return
    if len(merged.parts) > 1:
        columns: dict[str, Cells] = {
            tr("Covariate"): [part.name for part in merged.parts],
            tr("Correlation"): merged.secondary.correlations.round(3),
            tr("Weight in the merged variable"): merged.secondary.weights.round(3),
        }
        report.table(Table.of_columns(columns))
    primary, step = merged.primary, 1 + len(merged.primary) // _MOST_PLOTTED
    x, y = merged.at_samples[::step], primary.values[::step]
    label = tr("{name}, standardised", name=merged.name)
    if merged.secondary.tables is not None:
        label = tr("Normal scores of {name}", name=merged.name)

    def draw(figure: Figure) -> None:
        axes, ends = figure.add_subplot(), np.array([x.min(), x.max()])
        axes.scatter(x, y, s=12, alpha=0.7, linewidths=0)
        slope = merged.correlation * primary.variance**0.5
        axes.plot(ends, primary.mean + slope * ends, color="C1")
        axes.set(xlabel=label, ylabel=quantity)
        axes.grid(True)

    caption = tr(
        "The samples against the secondary variable. The methods take the straight line as "
        "their relation. If the marks curve away from it, transform the field or the raster."
    )
    report.plot(draw, caption, (6.5, 4.2), Table.of_columns({"secondary": x, "primary": y}))


def report_described(
    report: Report, data: Survey, described: Described, model: Model, transform: str = "none"
) -> None:
    if described.share < 1:
        data = replace(data, field=tr("{field}, less the covariates' part", field=data.field))
    shown = model.with_sill(described.share * model.sill)
    report_variogram(report, data, described.samples, shown, transform)
