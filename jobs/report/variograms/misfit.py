"""The section of a report that compares how well each kind of model fits the indicators."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....core.bigaussian.indicator_curves import ThresholdModel, model_name
from ....core.messages import tr
from ..content import Table
from ..report import Report
from .direct import MARKERS
from .indicator import Matrix

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_misfits(report: Report, matrix: Matrix, models: Sequence[ThresholdModel]) -> None:
    """Each model's mean misfit, by how many thresholds apart a variogram's indicators are."""
    count = len(matrix.thresholds)
    means = {}
    for model in models:
        own = replace(matrix, model=model)
        table = [[own.misfit(a, a + gap) for a in range(count - gap)] for gap in range(count)]
        means[model_name(model)] = np.array([100 * np.mean(row) for row in table])
    report.heading(tr("The fits compared"))
    report.text(
        tr(
            "Near values rarely jump across several thresholds, so the cross variogram of distant "
            "thresholds starts flat, while a direct one starts steeply. A linear model of "
            "coregionalization (LMC) must build both from the same structures, and the full LMC "
            "often fails at one end. Adjacent LMCs avoid the distant pairs. Gaussian fields give "
            "both shapes by nature. With a few hundred samples, much of any misfit is noise."
        )
    )
    caption = tr("The mean misfit of each kind of model. At 0 are the direct variograms.")
    report.plot(partial(_draw, means=means), caption, (7, 3.4))
    rounded = {name: values.round(1) for name, values in means.items()}
    report.table(Table.of_columns({tr("Thresholds apart"): range(count), **rounded}))


def _draw(figure: Figure, means: dict[str, np.ndarray]) -> None:
    axes = figure.add_subplot()
    for index, (name, values) in enumerate(means.items()):
        axes.plot(values, marker=MARKERS[index], label=name, zorder=9 - index, clip_on=False)
    axes.set(xlabel=tr("Thresholds apart"), ylabel=tr("Misfit, % of the sill"), ylim=(0, None))
    axes.set_xticks(range(len(values)))
    axes.grid(True)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=4, borderaxespad=0)
