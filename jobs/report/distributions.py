"""The report sections of declustering and of the normal-score transform."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.distributions import Histogram, back_transform
from ...core.messages import tr
from ...core.samples import Samples
from .content import Table
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..inputs import Survey

_MOST_POINTS = 20_000
_GREY = "#8c959f"


def report_cell_sizes(
    report: Report, data: Survey, sizes: np.ndarray, means: np.ndarray, size: float, mean: float
) -> None:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.axhline(data.samples.mean, color=_GREY, linestyle="--", label=tr("Equal weights"))
        axes.plot(sizes, means, marker="o", markersize=3, label=tr("Declustered"))
        axes.plot(size, mean, "o", markersize=9, label=tr("Used: {size:.4g}", size=size))
        axes.set(
            xlabel=tr("Cell size"), ylabel=report.with_unit(tr("Mean of {field}", field=data.field))
        )
        axes.set_xlim(left=0)
        axes.grid()
        axes.legend()

    report.heading(tr("Cell size"))
    caption = tr(
        "The mean against the cell size. Clusters in high values make it dip, and clusters in low "
        "values make it peak, near the spacing of the sparsest sampling. At much larger sizes it "
        "reflects the shape of the area instead."
    )
    report.plot(draw, caption, (7, 3.6), Table.of_columns({"cell_size": sizes, "mean": means}))


def report_weights(report: Report, data: Survey, weighted: Samples) -> None:
    levels = np.linspace(0, 1, 201)
    versions = {tr("Equal weights"): data.samples, tr("Declustered"): weighted}
    low, high = weighted.values.min(), weighted.values.max()
    curves = [
        Histogram.of(one, minimum=low, maximum=high).quantile(levels) for one in versions.values()
    ]

    def draw(figure: Figure) -> None:
        places, cumulative = figure.subplots(1, 2)
        step = -(-len(weighted) // _MOST_POINTS)
        dots = places.scatter(
            *weighted.coordinates[::step, :2].T,
            c=weighted.weights[::step] * len(weighted),
            s=np.clip(4000 / len(weighted), 1, 20),
            linewidths=0,
            cmap="viridis_r",
            vmin=0,
        )
        figure.colorbar(dots, ax=places, label=tr("Weight"), shrink=0.8)
        places.set_aspect("equal", "datalim")
        places.locator_params(nbins=4)
        places.ticklabel_format(style="plain")
        for name, curve, colour in zip(versions, curves, (_GREY, "C0")):
            cumulative.plot(curve, levels, color=colour, label=name)
        cumulative.set(
            xlabel=report.with_unit(data.field), ylabel=tr("Share at or below"), ylim=(0, 1)
        )
        cumulative.grid()
        cumulative.legend(loc="lower right")

    report.heading(tr("Weights"))
    numbers = Table.of_columns({"probability": levels, "equal": curves[0], "weighted": curves[1]})
    caption = tr("Each sample's weight, and what the weights do to the cumulative histogram.")
    report.plot(draw, caption, (9, 4.2), numbers)
    header = ["", tr("Mean"), tr("Standard deviation"), "P10", "P50", "P90"]
    rows = [
        [name, one.mean, one.variance**0.5, *np.interp([0.1, 0.5, 0.9], levels, curve)]
        for (name, one), curve in zip(versions.items(), curves)
    ]
    report.table(Table(header, rows))


def report_scores(report: Report, data: Survey, scores: np.ndarray, histogram: Histogram) -> None:
    samples = data.declustered
    line = np.linspace(-4, 4, 321)
    values = back_transform(line, histogram)

    def draw(figure: Figure) -> None:
        before, transform, after = figure.subplots(1, 3)
        bars = {"weights": samples.weights, "edgecolor": "white", "linewidth": 0.5}
        before.hist(samples.values, 20, **bars)
        before.set(xlabel=report.with_unit(data.field), ylabel=tr("Declustered share"))
        step = -(-len(samples) // _MOST_POINTS)
        transform.plot(line, values, color=_GREY, linewidth=1)
        transform.plot(scores[::step], samples.values[::step], ".", markersize=3)
        transform.set(xlabel=tr("Normal score"), ylabel=report.with_unit(data.field))
        transform.grid()
        after.hist(scores, np.linspace(-4, 4, 17), **bars)
        after.plot(line, 0.5 * np.exp(-(line**2) / 2) / np.sqrt(2 * np.pi), color="C1")
        after.set(xlabel=tr("Normal score"), ylabel=tr("Declustered share"))

    report.heading(tr("Transform"))
    caption = tr(
        "The values, the transform with its tails beyond the samples, and the scores against the "
        "standard normal curve. A flat stretch of the transform is a tie."
    )
    report.plot(draw, caption, (9.5, 3.3), Table.of_columns({"score": line, "value": values}))
