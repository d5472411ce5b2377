"""Grade-tonnage curves, as a plot and a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.areas import Interval
from ...core.messages import tr
from ..inputs.sizes import Measure
from .content import Table, shown
from .plans import rough, with_unit
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_tonnage(
    report: Report,
    cutoffs: Sequence[float],
    sizes: np.ndarray,
    sums: np.ndarray,
    measure: Measure,
    field: str,
    unit: str,
    main: int,
) -> None:
    """`sizes` and `sums` are (R, 1 + K): of everything, then above each cutoff.

    The conclusion is about the cutoff of index `main`.
    """
    whole, sizes, sums = sizes[:, 0].mean() * measure.size.factor, sizes[:, 1:], sums[:, 1:]
    grades = np.divide(sums, sizes, out=np.full(sums.shape, np.nan), where=sizes > 0)
    curves = {
        "size": _intervals(sizes * measure.size.factor),
        "grade": _intervals(grades),
        "quantity": _intervals(sums * measure.quantity.factor),
    }
    titles = [
        with_unit(measure.size.name, measure.size.unit),
        with_unit(tr("Mean grade"), unit),
        with_unit(measure.quantity.name, measure.quantity.unit),
    ]

    def draw(figure: Figure) -> None:
        for axes, (mean, low, high), title in zip(figure.subplots(1, 3), curves.values(), titles):
            axes.fill_between(cutoffs, low, high, alpha=0.25, linewidth=0)
            if len(cutoffs) == 1:
                axes.vlines(cutoffs, low, high)
            axes.plot(cutoffs, mean, marker="o", markersize=3)
            axes.set(xlabel=with_unit(tr("Cutoff of {field}", field=field), unit), title=title)
            axes.set_ylim(bottom=np.nanmin([0, *low]))
            axes.yaxis.set_major_formatter(lambda value, _: shown(value))
            axes.grid()

    columns = {"cutoff": np.array(cutoffs), "share": curves["size"][0] / whole}
    for name, curve in curves.items():
        columns.update(zip((name, f"{name}_p10", f"{name}_p90"), curve))
    report.heading(tr("Above each cutoff"))
    size, grade, quantity = (curve[:, main] for curve in curves.values())
    if size[0] > 0:
        report.verdict(
            tr(
                "Above {cutoff} lie {size} {size_unit} of {whole}, and with 80% confidence {low} "
                "to {high}. Their mean grade is {grade}, and they hold {quantity} {quantity_unit}.",
                cutoff=f"{cutoffs[main]:g} {unit}".strip(),
                size=rough(size[0]),
                size_unit=measure.size.unit,
                whole=rough(whole),
                low=rough(size[1]),
                high=rough(size[2]),
                grade=f"{rough(grade[0])} {unit}".strip(),
                quantity=rough(quantity[0]),
                quantity_unit=measure.quantity.unit,
            )
        )
    caption = tr("The mean of the realizations, in a band from P10 to P90.")
    report.plot(draw, caption, (9.5, 3.6), Table.of_columns(columns))
    header = [with_unit(tr("Cutoff"), unit)]
    cells: list[Sequence[object]] = [cutoffs]
    for title, (mean, low, high) in zip(titles, curves.values()):
        header += [title, "P10 – P90"]
        spans = [f"{rough(a)} – {rough(b)}" if np.isfinite(a) else "" for a, b in zip(low, high)]
        cells += [[float(f"{each:.3g}") for each in mean], spans]
    report.table(Table(header, list(zip(*cells))))
    report.text(
        tr(
            "The intervals are those of the realizations. They leave out the doubt about the "
            "histogram and the variogram that these were made with."
        )
    )


def _intervals(outcomes: np.ndarray) -> np.ndarray:
    """(3, K): the mean, P10 and P90 of the realizations (R, K) that have a figure."""
    found = np.full((3, outcomes.shape[1]), np.nan)
    for index, column in enumerate(outcomes.T):
        if np.isfinite(column).any():
            interval = Interval.of(column[np.isfinite(column)])
            found[:, index] = interval.mean, interval.p10, interval.p90
    return found
