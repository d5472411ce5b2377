"""Inverse distance weighting of a point layer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.inverse_distance import POWERS, ValidatedChoices
from ..core.messages import InputError, stage, tr
from ..core.variograms import fit_model
from . import inputs
from .estimation.distance_plan import DistancePlan
from .outputs import Layer, Outputs, job, styles, write_estimates
from .report import Report, Table
from .variography import report_variogram

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@job
def run(
    outputs: Outputs,
    samples: dict[str, Any],
    weighting: dict[str, Any],
    model: dict[str, Any],
    grid: dict[str, Any],
    search: dict[str, Any],
    targets: dict[str, Any] | None,
) -> dict[str, Any]:
    data = inputs.read_samples(samples, grid)
    neighbourhood = inputs.read_search(search, data)
    points = inputs.read_points(targets, data)
    site = inputs.read_grid(grid, data, outputs)
    with stage(0, 0.2):
        used = inputs.read_model(model, data.crs, outputs, lambda: fit_model(data.samples))
    if outputs.wants("OUTPUT_MISSING_VARIANCE") and not used.bounded:
        raise InputError(
            "The missing variance needs a model with a sill, and pow has none. Use another "
            "structure, or skip that output."
        )
    with stage(0.2, 0.3):
        plan = DistancePlan.read(weighting, data.samples, used, neighbourhood)
    missing = Layer(tr("{field}: missing variance", field=data.field), styles.UNCERTAINTY)
    extra = {
        "OUTPUT_MISSING_VARIANCE": ("missing_variance", missing),
        "OUTPUT_POWER": ("power", Layer(tr("{field}: power", field=data.field))),
        "OUTPUT_COUNT": ("count", Layer(tr("{field}: neighbours", field=data.field))),
    }
    with stage(0.3, 1):
        write_estimates(outputs, plan.estimator(data.samples).at, data, site, points, extra)
    if plan.choices is not None:
        _report_choices(outputs.report, plan.choices)
    report_variogram(outputs.report, data, data.samples, used)
    return dict(zip(("BEST_POWER", "BEST_COUNT"), plan.choices.best if plan.choices else ()))


def _report_choices(report: Report, choices: ValidatedChoices) -> None:
    (power, count), counts = choices.best, choices.counts

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        others = {int(each) for each in np.geomspace(max(counts[0], 2), counts[-1], 4).round()}
        for each in sorted(others.intersection(counts) | {count}):
            look: dict[str, Any] = {"color": "black", "lw": 2} if each == count else {"lw": 1.2}
            axes.plot(POWERS, choices.errors[:, each - counts[0]], label=str(each), **look)
        axes.plot(power, choices.errors.min(), "o", color="black", markersize=7)
        axes.set(xlabel=tr("Power"), ylabel=tr("Root mean square error"), xlim=(0, POWERS[-1]))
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
