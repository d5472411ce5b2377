"""The land above a cutoff, as a client reads it: the answer, a map, and the areas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely.ops import polylabel

from ...core.decisions.areas import Interval, Rule
from ...core.messages import tr
from ..inputs.site import Site
from .content import Table
from .plans import draw_shape, finish_plan, plan_height, rough
from .report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ABOVE, UNCERTAIN = "above", "uncertain"
COLOURS = {ABOVE: "#c0272d", UNCERTAIN: "#f2b134"}
_MOST_ROWS, _MOST_NAMES, _PICTURE_SIDE = 40, 15, 600
_CHANCES = ["#fcfdbf", "#fec287", "#fb8761", "#e55064", "#b5367a", "#812581", "#4f127b", "#1c1044"]


@dataclass(frozen=True)
class Patch:
    name: str  # A1, A2, ... and U1, U2, ..., the largest first
    status: str
    shape: shapely.Polygon
    area: float
    chance: float  # the mean over the patch, and so the share of it that is expected to exceed


@dataclass(frozen=True)
class Areas:
    """What `jobs.outputs.areas.delineate` finds. All areas are in `unit`."""

    patches: Sequence[Patch]
    land: shapely.Geometry  # all that was mapped
    rule: Rule  # with the smallest area that was used
    unit: str
    mapped: float
    expected: float  # above the cutoff, anywhere
    missed: float  # of that, outside the polygons that are above
    true_area: Interval | None  # from realizations

    def having(self, status: str) -> list[Patch]:
        return [patch for patch in self.patches if patch.status == status]

    def total(self, status: str) -> float:
        return float(sum(patch.area for patch in self.having(status)))


def status_labels(rule: Rule) -> dict[str, str]:
    return {
        ABOVE: tr("Above: chance over {high:.0%}", high=rule.probability),
        UNCERTAIN: tr("Uncertain: {low:.0%} to {high:.0%}", low=rule.doubt, high=rule.probability),
    }


def answer(areas: Areas, condition: str) -> str:
    """The result in plain words. `condition` is such as "zinc above 500 mg/kg"."""
    found = tr(
        "{area} {unit} of the {mapped} {unit} mapped are marked for {condition}.",
        area=rough(areas.total(ABOVE)),
        mapped=rough(areas.mapped),
        unit=areas.unit,
        condition=condition,
    )
    if not areas.having(ABOVE):
        found = tr("No patch of land is marked for {condition}.", condition=condition)
    if areas.true_area is None:
        truth = tr(
            "In all, {area} {unit} are expected to exceed.",
            area=rough(areas.expected),
            unit=areas.unit,
        )
    else:
        truth = tr(
            "In all, {area} {unit} are expected to exceed, and with 80% confidence {low} to "
            "{high}.",
            area=rough(areas.true_area.mean),
            low=rough(areas.true_area.p10),
            high=rough(areas.true_area.p90),
            unit=areas.unit,
        )
    missed = tr(
        "Of those, {area} {unit} lie outside the marked land, in places that the samples cannot "
        "pin down.",
        area=rough(areas.missed),
        unit=areas.unit,
    )
    return " ".join([found, truth, missed] if areas.missed > 0 else [found, truth])


def draw_areas(axes: Any, areas: Areas, site: Site) -> None:
    """The polygons on the mapped land, with names, a legend, a scale bar and a north arrow."""
    from matplotlib.patches import Patch as Key
    from matplotlib.patheffects import withStroke

    draw_shape(axes, areas.land, facecolor="#eef1f4", edgecolor="#8c959f", linewidth=0.6)
    for patch in areas.patches:
        draw_shape(axes, patch.shape, facecolor=COLOURS[patch.status], linewidth=0)
    halo = [withStroke(linewidth=2.5, foreground="white")]
    for patch in areas.having(ABOVE)[:_MOST_NAMES]:
        x, y = polylabel(patch.shape, patch.shape.area**0.5 / 50).coords[0]
        axes.text(x, y, patch.name, ha="center", va="center", size=8, path_effects=halo)
    keys = [Key(color=COLOURS[key], label=text) for key, text in status_labels(areas.rule).items()]
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0))
    finish_plan(axes, areas.land.bounds, site.crs)


def report_areas(
    report: Report, areas: Areas, chance: np.ndarray, site: Site, condition: str
) -> None:
    step = 1 + max(chance.shape) // _PICTURE_SIDE
    picture = chance[::step, ::step].copy()

    def draw(figure: Figure) -> None:
        from matplotlib.colors import LinearSegmentedColormap

        polygons, chances = figure.subplots(1, 2)
        draw_areas(polygons, areas, site)
        west, south, east, north = site.grid.bounds
        ramp = LinearSegmentedColormap.from_list("", _CHANCES)
        image = chances.imshow(picture, ramp, vmin=0, vmax=1, extent=(west, east, south, north))
        for patch in areas.having(ABOVE):
            draw_shape(chances, patch.shape, fill=False, edgecolor="#00c2d1", linewidth=1)
        finish_plan(chances, areas.land.bounds, site.crs)
        bar = figure.colorbar(
            image, cax=chances.inset_axes((0.15, -0.06, 0.7, 0.03)), orientation="horizontal"
        )
        bar.set_label(tr("Chance of exceeding"))
        bar.set_ticks([0, 0.5, 1], labels=[tr("{share:.0%}", share=p) for p in (0, 0.5, 1)])

    columns: dict[str, list[Any]] = {
        key: [getattr(patch, field) for patch in areas.patches]
        for key, field in (("name",) * 2, ("status",) * 2, ("area",) * 2, ("prob", "chance"))
    }
    report.heading(tr("Result"))
    report.verdict(answer(areas, condition))
    caption = tr("The polygons, and beside them the map of chances that they were drawn from.")
    size = 9.5, plan_height(areas.land.bounds, site.crs, 4.6) + 0.7
    report.plot(draw, caption, size, Table.of_columns(columns))
    report.heading(tr("Areas"))
    report.table(area_table(areas))
    if areas.true_area is None:
        report.text(tr("A distribution gives no P10 or P90 of an area. Realizations do."))
    if areas.patches:
        report.heading(tr("Polygons"))
        if len(areas.patches) > _MOST_ROWS:
            report.text(tr("These are the first {count}.", count=_MOST_ROWS))
        report.table(patch_table(areas))


def area_table(areas: Areas) -> Table:
    labels = status_labels(areas.rule)
    rows = [(labels[status], areas.total(status)) for status in labels]
    rows.append((tr("Expected to exceed, in all"), areas.expected))
    if areas.true_area is not None:
        rows.append((tr("Low figure (P10): one chance in ten of less"), areas.true_area.p10))
        rows.append((tr("High figure (P90): one chance in ten of more"), areas.true_area.p90))
    needless = areas.total(ABOVE) - (areas.expected - areas.missed)
    rows += [
        (tr("Expected to exceed, but not marked as above"), areas.missed),
        (tr("Marked as above, but expected not to exceed"), max(needless, 0.0)),
        (tr("Mapped"), areas.mapped),
    ]
    header = [tr("Land"), tr("Area ({unit})", unit=areas.unit), tr("Share of the map (%)")]
    return Table(
        header,
        [(name, float(f"{area:.3g}"), round(100 * area / areas.mapped, 1)) for name, area in rows],
    )


def patch_table(areas: Areas) -> Table:
    statuses = {ABOVE: tr("Above"), UNCERTAIN: tr("Uncertain")}
    header = [
        tr("Polygon"),
        tr("Status"),
        tr("Area ({unit})", unit=areas.unit),
        tr("Share expected to exceed (%)"),
    ]
    rows = [
        (each.name, statuses[each.status], float(f"{each.area:.3g}"), np.round(100 * each.chance))
        for each in areas.patches[:_MOST_ROWS]
    ]
    return Table(header, rows)
