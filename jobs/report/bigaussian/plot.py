"""The matrix of experimental against theoretical indicator variograms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....core.bigaussian import indicator_sill
from ....core.messages import tr
from ..content import legend_columns
from ..variograms.direct import FEW_PAIRS
from .curves import Curves, Observed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_SHOWN = 7
_MARKERS = "osD^vP*X<>"
_LOWEST_TOP, _HIGHEST_TOP = 1.25, 3.0  # of a panel, in sills


def draw_matrix(
    figure: Figure,
    curves: Sequence[Curves],
    names: Sequence[str],
    standardised: bool,
    title: str,
    distance: str,
) -> None:
    """`names` label the thresholds, and `distance` the horizontal axis."""
    count = min(len(names), MOST_SHOWN)
    shown = np.linspace(0, len(names) - 1, count).round().astype(int)
    side, reach = max(count, 2), max(each.sweep.lags.reach for each in curves)
    # Automatic layout takes seconds for this many panels.
    figure.set_layout_engine("none")
    figure.set_size_inches(min(9.6, 5 + side), min(9.0, 3.6 + side) if count > 1 else 4.4)
    labels = [each.sweep.label(each.direction) for each in curves]
    columns = legend_columns(labels, 1.1 * figure.get_figwidth())
    heading = 0.68 + 0.17 * math.ceil(len(labels) / columns)  # in inches
    grid = figure.add_gridspec(
        count,
        side,
        left=0.085,
        right=0.98,
        bottom=0.65 / figure.get_figheight(),
        top=1 - heading / figure.get_figheight(),
        wspace=0.12 if standardised and count > 2 else 0.36,
        hspace=0.16,
    )
    pair_numbers = np.zeros((len(names), len(names)), int)
    pair_numbers[np.triu_indices(len(names))] = np.arange(len(curves[0].shares[0]))
    tops = _tops(curves)
    along = reach * np.linspace(1e-3, 1, 80) ** 2

    for row, column in np.transpose(np.tril_indices(count)).tolist():
        axes, pair = figure.add_subplot(grid[row, column]), pair_numbers[shown[column], shown[row]]
        p, q = (each[[pair]] for each in curves[0].shares)
        sill = float(indicator_sill(p, q)[0])
        scale = sill if standardised else 1.0
        for index, each in enumerate(curves):
            seen = each.indicators and Observed(*(part[pair] / scale for part in each.indicators))
            _draw_direction(
                axes, index, each, along, each.theoretical(along, p, q)[0] / scale, seen
            )
        _frame(axes, reach, sill / scale, tops.max() if standardised else tops[pair])
        axes.tick_params(labelbottom=row == count - 1, labelleft=column == 0 or not standardised)
        if row == column:
            axes.set_facecolor("#f3f6fa")
            axes.set_title(names[shown[row]], fontsize=8.5, weight="bold", pad=3)

    span = max(1, (side - 1) // 2)
    axes = figure.add_subplot(grid[:span, side - span :])
    for index, each in enumerate(curves):
        theory = 1 - each.correlations(along).mean(axis=1)
        _draw_direction(axes, index, each, along, theory, each.scores)
    _frame(axes, reach, 1.0, tops.max() if standardised else tops[-1])
    axes.set_title(tr("Normal scores"), fontsize=8.5, pad=3)
    axes.tick_params(labelbottom=side != 2 or count == 1)
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="upper center",
        ncol=columns,
        fontsize=8,
        bbox_to_anchor=(0.5, 1 - 0.3 / figure.get_figheight()),
    )
    figure.suptitle(title, fontsize=11, y=1 - 0.1 / figure.get_figheight())
    figure.supxlabel(distance, fontsize=9, y=0.12 / figure.get_figheight())
    figure.supylabel(
        tr("Semivariance / sill") if standardised else tr("Semivariance"), fontsize=9, x=0.008
    )


def _draw_direction(
    axes: Axes,
    index: int,
    curves: Curves,
    along: np.ndarray,
    theory: np.ndarray,
    seen: Observed | None,
) -> None:
    colour, label = f"C{index % 7}", curves.sweep.label(curves.direction)
    dashes = "-" if index < 7 else ":"
    axes.plot(along, theory, color=colour, linewidth=1.2, linestyle=dashes, label=label)
    if seen is None or curves.pairs is None:
        return
    axes.fill_between(curves.distances, seen.lower, seen.upper, color=colour, alpha=0.17, lw=0)
    faces = np.where(curves.pairs >= FEW_PAIRS, colour, "white")
    marker, sizes = _MARKERS[index], {"linewidth": 0.6, "zorder": 3}
    dots = axes.scatter(curves.distances, seen.values, 10, faces, marker=marker, edgecolors=colour)
    dots.update(sizes)


def _tops(curves: Sequence[Curves]) -> np.ndarray:
    """In sills, to hold the well-founded marks: of each pair of thresholds, then of the scores."""
    sills = np.append(indicator_sill(*curves[0].shares), 1.0)
    tops = np.full(len(sills), _LOWEST_TOP)
    for each in curves:
        if each.indicators and each.scores and each.pairs is not None:
            marks = np.vstack([each.indicators.values, each.scores.values])
            solid = each.pairs >= min(FEW_PAIRS, each.pairs.max())
            tops = np.maximum(tops, 0.15 + marks[:, solid].max(axis=1) / sills)
    return np.minimum(tops, _HIGHEST_TOP)


def _frame(axes: Axes, reach: float, sill: float, top: float) -> None:
    axes.axhline(sill, color="#57606a", linestyle="--", linewidth=0.5)
    axes.set(xlim=(0, reach), ylim=(0, top * sill))
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    axes.tick_params(labelsize=7.5, length=2.5, pad=1.5)
