"""The section of a report on the choice of inverse distance's power."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.inverse_distance import POWERS, ValidatedChoices
from ...core.messages import tr
from .content import Table
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_choices(report: Report, choices: ValidatedChoices) -> None:
    (power, count), counts = choices.best, choices.counts

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        others = {int(each) for each in np.geomspace(max(counts[0], 2), counts[-1], 4).round()}
        for each in sorted(others.intersection(counts) | {count}):
            colour, width = ("black", 2) if each == count else (None, 1.2)
            axes.plot(
                POWERS, choices.errors[:, each - counts[0]], label=str(each), c=colour, lw=width
            )
        axes.plot(power, choices.errors.min(), "o", color="black", markersize=7)
        axes.set(
            xlabel=tr("Power"),
            ylabel=report.with_unit(tr("Root mean square error")),
            xlim=(0, POWERS[-1]),
        )
        axes.legend(title=tr("Neighbours"), loc="upper left", bbox_to_anchor=(1, 1))
        axes.grid()

    powers, neighbours = np.meshgrid(POWERS, counts, indexing="ij")
    columns = {"power": powers, "neighbours": neighbours, "rmse": choices.errors}
    report.heading(tr("Choice of the power"))
    report.verdict(tr("Best: power {power:g}, {count} neighbours.", power=power, count=count))
    report.plot(
        draw,
        tr("The error of predicting each sample from the others. The dot is the best choice."),
        (7.5, 4),
        Table.of_columns({name: column.ravel() for name, column in columns.items()}),
    )
