"""A sampling plan for the field: a map and a list of coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from rasterio.crs import CRS

from ...core.messages import tr
from ..inputs.crs import length_unit, unit_symbol
from .content import Table
from .plans import draw_shape, finish_plan, plan_height, rough
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = {"coverage": "#0072b2", "grid": "#0072b2", "random": "#0072b2", "pair": "#d55e00"}
_MOST_NAMES, _MOST_ROWS, _MOST_DOTS = 150, 500, 20_000


@dataclass(frozen=True, eq=False)
class Plan:
    """`numbers` are the points' fields. `gaps` run from places all over the area to a sample."""

    area: shapely.Geometry
    crs: CRS | None
    existing: np.ndarray
    points: np.ndarray
    names: Sequence[str]
    kinds: Sequence[str]
    numbers: Mapping[str, np.ndarray]
    gaps: np.ndarray


def kind_labels() -> dict[str, str]:
    return {
        "coverage": tr("Even coverage"),
        "pair": tr("Close pair"),
        "grid": tr("Grid"),
        "random": tr("Random"),
    }


def report_plan(report: Report, plan: Plan) -> None:
    labels = kind_labels()

    def draw(figure: Figure) -> None:
        axes: Any = figure.subplots()
        draw_shape(axes, plan.area, facecolor="#eef1f4", edgecolor="#8c959f", linewidth=0.8)
        size = float(np.clip(3000 / len(plan.points), 2, 22))
        if len(plan.existing):
            label = tr("Existing samples")
            axes.scatter(*plan.existing[:_MOST_DOTS].T, size, "#57606a", "+", lw=0.8, label=label)
        for kind, label in labels.items():
            if kind in plan.kinds:
                own = plan.points[np.array(plan.kinds) == kind]
                axes.scatter(*own.T, size, COLOURS[kind], linewidths=0, label=label)
        for name, kind, point in zip(plan.names, plan.kinds, plan.points):
            if len(plan.points) <= _MOST_NAMES:
                offset = (0, -9) if kind == "pair" else (0, 4)
                style = {"ha": "center", "size": 6.5, "color": COLOURS[kind]}
                axes.annotate(name, point, offset, textcoords="offset points", **style)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
        finish_plan(axes, plan.area.bounds, plan.crs)

    report.heading(tr("The plan"))
    report.verdict(
        tr(
            "New samples: {count}. A place in the area is then {mean} {unit} from the nearest "
            "sample on average, and {most} {unit} at most.",
            count=len(plan.points),
            mean=rough(plan.gaps.mean()),
            most=rough(plan.gaps.max()),
            unit=unit_symbol(length_unit(plan.crs)) or tr("map units"),
        )
    )
    if "weight" in plan.numbers:
        report.text(
            tr("For an unbiased mean of the area, add up each new sample's value times “weight”.")
        )
    table = Table.of_columns({"name": plan.names, "kind": plan.kinds, **plan.numbers})
    size = 8, min(plan_height(plan.area.bounds, plan.crs, 8), 9) + 0.4
    report.plot(draw, tr("The planned samples, by name."), size, table)

    report.heading(tr("Coordinates"))
    if len(plan.points) > _MOST_ROWS:
        report.text(tr("These are the first {count}.", count=_MOST_ROWS))
    columns = {tr("Name"): plan.names, tr("Kind"): [labels[kind] for kind in plan.kinds]}
    span = max(np.ptp(plan.numbers["x"]), np.ptp(plan.numbers["y"]))
    for axis in "xy":
        columns[axis] = [f"{value:.{1 if span > 50 else 6}f}" for value in plan.numbers[axis]]
    if "latitude" in plan.numbers:
        for key, title in (("latitude", tr("Latitude")), ("longitude", tr("Longitude"))):
            columns[f"{title} (WGS 84)"] = [f"{value:.6f}" for value in plan.numbers[key]]
    report.table(Table.of_columns({name: cells[:_MOST_ROWS] for name, cells in columns.items()}))
