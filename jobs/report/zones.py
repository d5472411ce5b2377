"""The report of zonal risk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import tr
from ..inputs.sizes import Measure
from .content import Cells, Table, shown
from .plans import rough, with_unit
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ZONES = 25


def report_zones(
    report: Report,
    names: list[str],
    columns: Mapping[str, np.ndarray],
    measure: Measure,
    field: str,
    unit: str,
    cutoff: float,
) -> None:
    """Each column holds the zones' figures, and then that of all zones together."""
    known = np.flatnonzero(np.isfinite(columns["mean"][:-1]))
    top = known[np.argsort(-columns["mean"][known], kind="stable")][:_MOST_ZONES]
    titles = {"mean": with_unit(tr("Mean of {field}", field=field), unit)}
    for key, scale in (("area", measure.extent), ("qty", measure.quantity)):
        name = tr("{name} above {cutoff:g}", name=scale.name, cutoff=cutoff)
        titles[key] = with_unit(name, scale.unit)

    def draw(figure: Figure) -> None:
        panels, rows = figure.subplots(1, 3, sharey=True), np.arange(len(top))
        for axes, (name, title) in zip(panels, titles.items()):
            low, middle, high = (columns[f"{name}_p{level}"][top] for level in (10, 50, 90))
            axes.hlines(rows, low, high, linewidth=4, alpha=0.45)
            axes.plot(middle, rows, "o")
            axes.set_xlabel(title)
            axes.locator_params(axis="x", nbins=3)
            axes.xaxis.set_major_formatter(lambda value, _: shown(value))
            axes.grid()
        panels[0].axvline(cutoff, color="C1", linestyle="--", linewidth=1)
        panels[0].set_yticks(rows, [names[zone][:24] for zone in top])
        panels[0].set(ylabel=tr("Zone"), ylim=(len(top) - 0.5, -0.5))

    report.heading(tr("Zones"))
    report.verdict(
        tr(
            "In all zones together, {area} {unit} are expected to exceed {cutoff}, and with 80% "
            "confidence {low} to {high}.",
            area=rough(columns["area"][-1]),
            unit=measure.extent.unit,
            cutoff=f"{cutoff:g} {unit}".strip(),
            low=rough(columns["area_p10"][-1]),
            high=rough(columns["area_p90"][-1]),
        )
    )
    if len(top) < len(known):
        report.text(tr("These are the {count} zones with the highest means.", count=len(top)))
    caption = tr(
        "P10 to P90 over the realizations, with a dot at P50. The dashed line is the cutoff."
    )
    numbers = Table.of_columns({"zone": names, **{key: c[:-1] for key, c in columns.items()}})
    report.plot(draw, caption, (9.5, 1.2 + 0.22 * len(top)), numbers)
    rows = np.append(top, -1)
    table: dict[str, Cells] = {
        tr("Zone"): [*(names[zone] for zone in top), tr("All zones")],
        tr("Chance of a mean above {cutoff:g}", cutoff=cutoff): columns["prob"][rows].round(3),
    }
    for key, title in titles.items():
        figures = zip(*(map(rough, columns[key + end][rows]) for end in ("", "_p10", "_p90")))
        table[title] = [f"{mean} ({low} – {high})" for mean, low, high in figures]
    table[tr("Share with values")] = columns["covered"][rows].round(2)
    report.table(Table.of_columns(table))
    report.text(
        tr("In brackets are P10 and P90. Those of the zones do not add up to those of all.")
    )
