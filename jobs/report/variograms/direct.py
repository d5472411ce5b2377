"""The section of a report that sets one variable's variogram against its model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.messages import InputError, tr
from ....core.models import Model
from ....core.samples import Samples
from ....core.variograms import Estimator, Variogram, drift_residuals, experimental_variograms
from ...inputs import Survey, length_unit, unit_symbol
from ...inputs.sweeps import Sweep, plan_sweeps
from ...inputs.transforms import quantity_name
from ..content import Table, grouped, legend_columns
from ..report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FEW_PAIRS = 30
MARKERS = "osD^vP*"


@dataclass(frozen=True, eq=False)
class Panel:
    """A sweep's experimental variograms, with the model and variance that compare with them."""

    sweep: Sweep
    variograms: list[Variogram]
    estimator: Estimator
    model: Model | None
    level: float | None

    @classmethod
    def of(cls, sweep: Sweep, values: np.ndarray, model: Model, estimator: Estimator) -> Panel:
        found = experimental_variograms(
            sweep.points, values[sweep.rows], sweep.lags, sweep.directions, estimator=estimator
        )
        if estimator is Estimator.PAIRWISE_RELATIVE:
            return cls(sweep, found, estimator, None, None)
        if estimator is Estimator.CORRELOGRAM:
            return cls(sweep, found, estimator, model.with_sill(1) if model.bounded else None, 1.0)
        return cls(sweep, found, estimator, model, float(values.var()))


def report_variogram(
    report: Report,
    data: Survey,
    samples: Samples,
    model: Model,
    transform: str = "none",
    drift: np.ndarray | None = None,
    sweeps: Sequence[Sweep] | None = None,
    estimator: Estimator = Estimator.CLASSICAL,
) -> None:
    """Plot the variogram of `samples`, which hold the values under `transform`, and the model.

    With `drift` (sample, term) it is the residuals'. By default it follows the model's axes.
    """
    if not report.wanted or len(samples) < 3:
        return
    values = samples.values if drift is None else drift_residuals(samples.values, drift)
    planned = sweeps or plan_sweeps(samples.coordinates, model)
    panels = [Panel.of(sweep, values, model, estimator) for sweep in planned]
    if sweeps:
        require_pairs([variogram for panel in panels for variogram in panel.variograms], sweeps)
    report.heading(tr("Variogram"))
    report.verdict(tr("Model: {model}", model=model.text()))
    field = data.field if transform == "normal score" else report.with_unit(data.field)
    quantity = quantity_name(field, transform, drift is not None)
    plot_panels(report, data, panels, tr("Variogram: {quantity}", quantity=quantity))


def plot_panels(report: Report, data: Survey, panels: Sequence[Panel], title: str) -> None:
    def draw(figure: Figure) -> None:
        grid = figure.subplots(
            2, len(panels), sharex="col", squeeze=False, gridspec_kw={"height_ratios": [4, 1]}
        )
        top = 1.12 * max(map(_highest, panels))
        for panel, (above, below) in zip(panels, grid.T):
            draw_panel(above, panel, top or 1.0)
            draw_pairs(below, panel.sweep, panel.variograms, distance_label(data))
        grid[0, 0].set_ylabel(_axis_label(panels[0].estimator))
        figure.suptitle(title, fontsize=11, wrap=True)

    if panels[0].model is None:
        caption = tr(
            "Hollow marks rest on fewer than {count} pairs. The model is in other units than this "
            "estimator, and is not drawn.",
            count=FEW_PAIRS,
        )
    else:
        caption = tr(
            "Marks are the samples' variogram, hollow below {count} pairs. Lines are the model. "
            "The dotted line is the variance of the samples.",
            count=FEW_PAIRS,
        )
    report.plot(draw, caption, (7.5 if len(panels) == 1 else 9.6, 5), _numbers(panels))


def require_pairs(variograms: Sequence[Variogram], sweeps: Sequence[Sweep]) -> None:
    if not any(variogram.pairs.any() for variogram in variograms):
        raise InputError(
            "No two samples lie within {reach:g} of each other in the chosen directions. "
            "Use a longer LAG, more lags or wider tolerances.",
            reach=sweeps[0].lags.reach,
        )


def distance_label(data: Survey) -> str:
    return distance_in(length_unit(data.crs))


def distance_in(unit: str) -> str:
    return tr("Distance ({unit})", unit=unit_symbol(unit)) if unit else tr("Distance")


def draw_panel(axes: Any, panel: Panel, top: float) -> None:
    sweep = panel.sweep
    distances = np.linspace(1e-6, 1, 200) * sweep.lags.reach
    for index, variogram in enumerate(panel.variograms):
        style = {"color": f"C{index}", "marker": MARKERS[index], "markersize": 5}
        # Marks may overlap the frame. The layout would take an empty series for one at the corner.
        style.update(clip_on=False, in_layout=False)
        line = "none" if panel.model else ":"
        shown = np.where(variogram.values <= top, variogram.values, np.nan)
        solid = variogram.pairs >= FEW_PAIRS
        axes.plot(variogram.distances, shown, linestyle=line, markerfacecolor="white", **style)
        label = sweep.label(variogram.direction)
        axes.plot(variogram.distances[solid], shown[solid], linestyle="none", label=label, **style)
        if panel.model:
            curve = sweep.curve(panel.model, variogram.direction, distances)
            # Directions often share a curve. Dashes let the one below show through.
            dashes = "-" if index == 0 else (3 * index, (3, 2))
            axes.plot(distances, curve, color=style["color"], linestyle=dashes)
    if panel.level is not None:
        axes.axhline(panel.level, color="#57606a", linestyle=":", linewidth=1)
    axes.set(xlim=(0, sweep.lags.reach), ylim=(0, top))
    axes.grid(True)
    labels = axes.get_legend_handles_labels()[1]
    columns = legend_columns(labels, 7.5) if axes.get_gridspec().ncols == 1 else 1
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=columns, handletextpad=0, borderpad=0)


def draw_pairs(axes: Axes, sweep: Sweep, variograms: Sequence[Variogram], label: str) -> None:
    width = 0.8 * sweep.lags.width / len(variograms)
    starts = (np.arange(sweep.lags.count) + 0.1) * sweep.lags.width
    for index, variogram in enumerate(variograms):
        edges = np.add.outer(starts + index * width, [0, width]).ravel()
        heights = np.outer(variogram.pairs, [1, 0]).ravel()[:-1]
        name = sweep.label(variogram.direction)
        axes.stairs(heights, edges, fill=True, color=f"C{index}", alpha=0.7, lw=0, label=name)
    axes.set(xlabel=label, ylabel=tr("Pairs"), xlim=(0, sweep.lags.reach))
    axes.set_ylim(0, 1.05 * max(3, *(variogram.pairs.max() for variogram in variograms)))
    axes.yaxis.set_major_formatter(lambda value, _: grouped(value))
    axes.locator_params(axis="y", nbins=3, integer=True)


def _highest(panel: Panel) -> float:
    """The top of what is worth seeing. A lag of a few pairs may lie far above it."""
    heights = [panel.level or 0.0]
    for variogram in panel.variograms:
        trusted = variogram.pairs >= min(FEW_PAIRS, variogram.pairs.max())
        heights.extend(variogram.values[trusted])
        if panel.model:
            reach = np.array([panel.sweep.lags.reach])
            heights.extend(panel.sweep.curve(panel.model, variogram.direction, reach))
    return float(np.nanmax(heights))


def _axis_label(estimator: Estimator) -> str:
    return {
        Estimator.CLASSICAL: tr("Semivariance"),
        Estimator.CRESSIE_HAWKINS: tr("Semivariance (Cressie-Hawkins)"),
        Estimator.PAIRWISE_RELATIVE: tr("Pairwise relative semivariance"),
        Estimator.CORRELOGRAM: tr("1 − correlation"),
    }[estimator]


def _numbers(panels: Sequence[Panel]) -> Table:
    rows = []
    for panel in panels:
        for found in panel.variograms:
            curve = np.full(len(found.pairs), np.nan)
            if panel.model:
                curve = panel.sweep.curve(panel.model, found.direction, found.distances)
            lags = zip(found.distances, found.pairs, found.values, curve)
            rows += [(*panel.sweep.cells(found.direction), *lag) for lag in lags if lag[1]]
    return Table(["direction", "azimuth", "dip", "lag", "pairs", "experimental", "model"], rows)
