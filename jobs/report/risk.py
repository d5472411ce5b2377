"""The report sections of connectivity and of the choice of further samples."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.messages import tr
from .content import Cells, Table, shown
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .picture import Picture

Columns = Mapping[str, np.ndarray]
_MOST_LABELS = 40


def report_multistep(
    report: Report,
    azimuths: list[float],
    distances: np.ndarray,
    chances: np.ndarray,
    cutoff: float,
    above: bool,
) -> None:
    """`distances` is (azimuths, steps), and `chances` (azimuths, realizations, steps)."""
    mean = chances.mean(axis=1)
    low, high = np.percentile(chances, [10, 90], axis=1)
    steps = np.arange(1, chances.shape[-1] + 1)
    independent = mean[:, :1] ** steps

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for index, azimuth in enumerate(azimuths):
            label = tr("Azimuth {azimuth:g}°", azimuth=azimuth)
            (line,) = axes.plot(
                distances[index], mean[index], marker="o", markersize=3, label=label
            )
            band: dict[str, Any] = {"color": line.get_color(), "alpha": 0.12, "linewidth": 0}
            axes.fill_between(distances[index], low[index], high[index], **band)
        axes.plot(
            distances[0], independent[0], "--", color="#8c959f", label=tr("Independent cells")
        )
        axes.set_xlabel(tr("Distance from the first cell to the last"))
        sign = ">" if above else "≤"
        axes.set_ylabel(tr("Chance that all cells are {sign} {cutoff:g}", sign=sign, cutoff=cutoff))
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.grid()
        axes.legend()

    numbers = {
        "azimuth": np.repeat(azimuths, len(steps)),
        "cells": np.tile(steps, len(azimuths)),
        "distance": distances.ravel(),
        "mean": mean.ravel(),
        "p10": low.ravel(),
        "p90": high.ravel(),
        "independent": independent.ravel(),
    }
    report.heading(tr("Multi-step connectivity"))
    caption = tr(
        "The chance of an unbroken row of cells (Journel and Alabert 1989): the mean of the "
        "realizations, and their P10 to P90. The slower a curve falls, the better connected that "
        "direction is."
    )
    report.plot(draw, caption, (7.5, 4.2), Table.of_columns(numbers))


def report_sites(
    report: Report,
    chance: Picture,
    sites: np.ndarray,
    columns: Columns,
    misclassified: float,
    unit: str,
    cutoff: float,
) -> None:
    left = np.append(misclassified, columns["remaining"])

    def draw(figure: Figure) -> None:
        from matplotlib.colors import LinearSegmentedColormap
        from matplotlib.patheffects import withStroke

        places, gains = figure.subplots(1, 2, width_ratios=[3, 2])
        west, south, east, north = chance.site.grid.bounds
        ramp = LinearSegmentedColormap.from_list("", [colour for _, colour in chance.stops])
        image = places.imshow(
            chance.previews[0],
            ramp,
            vmin=0,
            vmax=1,
            extent=(west, east, south, north),
            interpolation="nearest",
        )
        label = tr("Probability above {cutoff:g}", cutoff=cutoff)
        figure.colorbar(image, ax=places, label=label, shrink=0.7)
        places.plot(*sites[:, :2].T, "o", color="white", markeredgecolor="black", markersize=6)
        halo = [withStroke(linewidth=2.5, foreground="white")]
        for rank, site in reversed(list(zip(columns["rank"][:_MOST_LABELS], sites))):
            places.annotate(
                str(rank), site[:2], (4, 4), textcoords="offset points", path_effects=halo, size=8
            )
        places.locator_params(nbins=4)
        places.ticklabel_format(style="plain")
        gains.bar(columns["rank"], columns["gain"])
        gains.set(xlabel=tr("Sample"), ylabel=tr("Expected gain ({unit})", unit=unit))
        gains.locator_params(axis="x", integer=True)
        gains.yaxis.set_major_formatter(lambda value, _: shown(value))
        gains.grid(axis="y")

    report.heading(tr("Proposed samples"))
    report.verdict(
        tr(
            "{count} further samples are expected to cut the misclassification by {share:.0%}, "
            "from {before} to {after} {unit}.",
            unit=unit,
            count=len(sites),
            share=1 - left[-1] / misclassified,
            before=shown(misclassified),
            after=shown(left[-1]),
        )
    )
    axes = dict(zip("xyz", sites.T))
    caption = tr(
        "The samples in their order of choice, and the misclassification that each should remove."
    )
    report.plot(draw, caption, (9.5, 5), Table.of_columns({**axes, **columns}))
    table: dict[str, Cells] = {
        tr("Rank"): columns["rank"],
        **{name: [f"{value:.9g}" for value in values] for name, values in axes.items()},
        tr("Probability"): columns["prob"].round(2),
        tr("Gain"): columns["gain"],
        tr("Remaining"): columns["remaining"],
    }
    report.table(Table.of_columns(table))
