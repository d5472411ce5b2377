"""How far the models agree, and what their overlap does to the uncertainty."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import tr
from ..inputs.overlap import Local
from .content import Table
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def report_overlap(
    report: Report, field: str, names: list[str], models: list[Local], common: Any
) -> None:
    """From the models and their `common` distribution in a sample of the cells."""
    if not report.wanted:
        return
    met = np.isfinite(common.mean())
    keys, names, every = [*names, "overlap"], [*names, tr("Overlap")], [*models, common]
    low, middle, high = (np.array([m.quantile(p)[met] for m in every]) for p in (0.1, 0.5, 0.9))
    report.heading(tr("The models and their overlap"))
    columns = {
        tr("Model"): names,
        tr("Mean"): [each.mean()[met].mean() for each in every],
        tr("Mean variance"): [each.variance()[met].mean() for each in every],
        tr("Mean width of the 80% interval"): (high - low).mean(axis=1),
    }
    report.table(Table.of_columns(columns))
    areas = common.area[met]
    cells = np.argsort(areas)[np.linspace(0.05 * len(areas), 0.95 * len(areas), 5).astype(int)]

    def draw(figure: Figure) -> None:
        left, right = figure.subplots(1, 2, gridspec_kw={"width_ratios": [2, 3]})
        left.hist(areas, np.linspace(0, 1, 26), weights=np.full(len(areas), 100 / len(areas)))
        left.set(xlabel=tr("Overlap"), ylabel=tr("Cells (%)"), xlim=(0, 1))
        for index, name in enumerate(names):
            centre = middle[index, cells]
            right.errorbar(
                np.arange(len(cells)) + 0.6 * (index / len(models) - 0.5),
                centre,
                np.abs([centre - low[index, cells], high[index, cells] - centre]),
                fmt="o",
                color="black" if index == len(models) else f"C{index}",
                label=name[:30],
            )
        right.set_xticks(range(len(cells)), [f"{area:.2f}" for area in areas[cells]])
        right.set(xlabel=tr("Overlap in the cell"), ylabel=report.with_unit(field))
        right.legend(loc="upper left", bbox_to_anchor=(1, 1))

    caption = tr(
        "Left: how much the models overlap. Right: their medians and 80% intervals in five cells, "
        "from one of the worst agreements to one of the best."
    )
    numbers = {
        "overlap": np.tile(areas[cells], len(names)),
        "model": np.repeat(keys, len(cells)).tolist(),
        **{f"p{p}": v[:, cells].ravel() for p, v in ((10, low), (50, middle), (90, high))},
    }
    report.plot(draw, caption, (9.6, 3.8), Table.of_columns(numbers))
