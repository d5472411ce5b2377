"""The section of a report with the direct and cross variograms of several variables."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.messages import tr
from ....core.models import Coregionalization, Model
from ....core.secondary.correlations import as_correlations
from ....core.secondary.heterotopic import FEWEST_SHARED, cross_covariances, shared_counts
from ....core.variograms import Variogram, cross_variograms
from ...inputs import Survey
from ...inputs.sweeps import Sweep, plan_sweeps
from ...inputs.transforms import quantity_name
from ..content import Table
from ..report import Report
from .direct import FEW_PAIRS, MARKERS, distance_label, require_pairs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SHOWN = 5
# A variable with no more samples than this keeps them all when the places are thinned.
_RARE = 2000

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class _Cross:
    """One entry of the model, as `Sweep.curve` takes it."""

    model: Coregionalization
    pair: Pair

    def variogram(self, lags: np.ndarray) -> np.ndarray:
        return self.model.variogram(lags)[(..., *self.pair)]


def report_coregionalization(
    report: Report,
    data: Survey,
    places: np.ndarray,
    values: np.ndarray,
    model: Coregionalization,
    sweeps: Sequence[Sweep] | None = None,
    transform: str = "none",
) -> None:
    """`values` (V, n) are NaN where missing. By default it follows the first variable's axes."""
    if not report.wanted:
        return
    shared = shared_counts(values)
    planned = sweeps or plan_sweeps(places[np.isfinite(values[0])], model.direct(0))
    found = [_measure(sweep, places, values, model, shared) for sweep in planned]
    if sweeps:
        require_pairs([each for matrix in found for each in matrix[0, 0]], sweeps)
    report.heading(tr("Direct and cross variograms"))
    caption = tr(
        "Direct variograms lie on the diagonal, and cross variograms below it. Lines are the "
        "model. Hollow marks rest on fewer than {count} pairs.",
        count=FEW_PAIRS,
    )
    side = min(len(model), _MOST_SHOWN)
    labels = distance_label(data), quantity_name(", ".join(model.names), transform)
    numbers = _numbers(planned, found, model)
    for sweep, matrix in zip(planned, found):
        draw = partial(_draw, sweep=sweep, matrix=matrix, model=model, labels=labels)
        report.plot(
            draw, caption, (min(9.6, 4.5 + 1.7 * side), min(8.8, 2.4 + 1.6 * side)), numbers
        )
    if len(model) > side:
        report.text(tr("The plot shows the first {count} variables.", count=side))
    if shared[np.triu_indices(len(model), 1)].min() < min(FEWEST_SHARED, len(places)):
        report.text(
            tr(
                "Variables that share fewer than {count} places have no cross variogram of their "
                "own. Their marks are the model's cross sill less the covariance between a sample "
                "of one and a sample of the other.",
                count=FEWEST_SHARED,
            )
        )
    report.text(tr("The sills of each variogram, by structure:"))
    report.table(_sills(model, shared))


def _measure(
    sweep: Sweep, places: np.ndarray, values: np.ndarray, model: Coregionalization, shared: Any
) -> dict[Pair, list[Variogram]]:
    known = np.isfinite(values)
    kept = known[known.sum(axis=1) <= _RARE].any(axis=0)
    budget = max(len(sweep.rows), 4 * _RARE)
    kept[np.random.default_rng(0).permutation(len(places))[:budget]] = True
    points, values = places[kept], values[:, kept]
    matrix = cross_variograms(points, values, sweep.lags, sweep.directions)
    for a, b in matrix:
        if a != b and shared[a, b] < min(FEWEST_SHARED, len(places)):
            matrix[a, b] = [
                Variogram(c.direction, c.distances, model.sill[a, b] - c.values, c.pairs)
                for c in cross_covariances(points, values[[a, b]], sweep.lags, sweep.directions)
            ]
    return matrix


def _curve(sweep: Sweep, model: Coregionalization, pair: Pair, found: Variogram, at: Any) -> Any:
    entry: Any = _Cross(model, pair)
    return sweep.curve(entry, found.direction, at)


def _title(model: Coregionalization, pair: Pair) -> str:
    return " × ".join(model.names[index] for index in dict.fromkeys(pair))


def _draw(
    figure: Figure,
    sweep: Sweep,
    matrix: dict[Pair, list[Variogram]],
    model: Coregionalization,
    labels: tuple[str, str],
) -> None:
    side, along = min(len(model), _MOST_SHOWN), np.linspace(1e-6, 1, 100) * sweep.lags.reach
    for (a, b), variograms in matrix.items():
        if b >= side:
            continue
        axes, heights = figure.add_subplot(side, side, b * side + a + 1), [0.0]
        for index, found in enumerate(variograms):
            style: Any = {"color": f"C{index}", "marker": MARKERS[index], "linestyle": "none"}
            style["markersize"] = 5.5 - 0.5 * side
            solid, curve = found.pairs >= FEW_PAIRS, _curve(sweep, model, (a, b), found, along)
            axes.plot(found.distances, found.values, markerfacecolor="white", **style)
            name = sweep.label(found.direction)
            axes.plot(found.distances[solid], found.values[solid], label=name, **style)
            axes.plot(along, curve, color=style["color"])
            trusted = found.pairs >= max(1, min(FEW_PAIRS, found.pairs.max() // 2))
            heights += [*found.values[trusted], *curve]
        low, high = 1.1 * np.nanmin(heights), 1.1 * np.nanmax(heights)
        axes.set(xlim=(0, sweep.lags.reach), ylim=(low, high if high > low else 1))
        axes.set_title(textwrap.fill(_title(model, (a, b)), 110 // side), fontsize=9)
        axes.tick_params(labelsize=8, labelbottom=b == side - 1)
        axes.locator_params(nbins=4)
        axes.grid(True)
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(), loc="upper right", bbox_to_anchor=(0.98, 0.92)
    )
    figure.suptitle(tr("Variograms: {quantity}", quantity=labels[1]), fontsize=11)
    figure.supxlabel(labels[0], fontsize=10)
    figure.supylabel(tr("Semivariance"), fontsize=10)


def _numbers(
    sweeps: Sequence[Sweep], found: Sequence[dict[Pair, list[Variogram]]], model: Coregionalization
) -> Table:
    rows = []
    for sweep, matrix in zip(sweeps, found):
        for (a, b), variograms in matrix.items():
            for each in variograms:
                which = (model.names[a], model.names[b], *sweep.cells(each.direction))
                curve = _curve(sweep, model, (a, b), each, each.distances)
                lags = zip(each.distances, each.pairs, each.values, curve)
                rows += [(*which, *lag) for lag in lags if lag[1]]
    header = "first second direction azimuth dip lag pairs experimental model"
    return Table(header.split(), rows)


def _sills(model: Coregionalization, shared: np.ndarray) -> Table:
    shapes = [Model((each,)).text(3).partition(" ")[2] for each in model.basis]
    correlations = as_correlations(model.sill)
    rows = [
        [_title(model, (a, b)), shared[a, b], correlations[a, b].round(3), *model.sills[:, a, b]]
        for a, b in combinations_with_replacement(range(len(model)), 2)
    ]
    return Table([tr("Variogram"), tr("Places"), tr("Correlation"), *shapes], rows)
