"""The variogram map of a point layer or a raster, and the anisotropy that it suggests."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...core.messages import InputError, note, stage, tr
from ...core.models import Structure
from ...core.variograms import fit_map, fit_model
from .. import inputs
from ..arguments import GridOptions, SentLayer, SentRaster
from ..inputs.variogram_maps import PlacedMap, map_of_points, map_of_raster
from ..outputs import Layer, Outputs, job, styles
from ..report import Report, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEARLY_ISOTROPIC = 1.2


@job
def run(
    outputs: Outputs,
    samples: SentLayer | None,
    raster: SentRaster | None,
    band: int,
    transform: str,
    threshold: str | None,
    lag: float | None,
    lag_count: int | None,
    target_crs: str | None,
) -> dict[str, object]:
    if threshold is not None and len(inputs.parse_list(threshold, "THRESHOLD")) > 1:
        raise InputError("THRESHOLD takes one value or percentile, such as 500 or p90.")
    if threshold is not None and transform != "none":
        note("The threshold is in the data's own units, so the transform plays no part.")
    with stage(0, 0.6):
        if samples is not None and raster is None:
            data = inputs.read_samples(samples, GridOptions(target_crs=target_crs))
            outputs.report.about(data)
            placed = map_of_points(data, transform, threshold, lag, lag_count)
        elif raster is not None and samples is None:
            if target_crs is not None:
                raise InputError("A raster is mapped in its own CRS. Leave TARGET_CRS empty.")
            with inputs.InputRaster(raster) as source:
                placed = map_of_raster(source, band, transform, threshold, lag, lag_count)
        else:
            raise InputError("Give either samples (INPUT) and a field, or a raster (RASTER).")

    model = fit_map(placed.map)
    (structure,) = model.continuous
    note("Model fitted to the map: {model}", model=model.text(3))
    name = tr("Variogram map: {quantity}", quantity=placed.quantity)
    layer = Layer(
        name, styles.VARIANCE, items=(tr("Semivariance"), tr("Pairs")), facts={"model": str(model)}
    )
    with outputs.raster("OUTPUT", placed.site, layer) as writer:
        writer.write_items(0, np.array([placed.map.values, placed.map.pairs]))
    outputs.report.maps.clear()  # the plot below shows it, on axes of offsets
    with stage(0.6, 1):
        _report(outputs.report, placed, structure)
    major, minor, _ = structure.axes
    return {"AZIMUTH": structure.azimuth, "MAJOR_RANGE": major, "MINOR_RANGE": minor}


def _report(report: Report, placed: PlacedMap, structure: Structure) -> None:
    if not report.wanted:
        return
    major, minor, _ = structure.axes
    report.heading(tr("Anisotropy"))
    if major < _NEARLY_ISOTROPIC * minor:
        report.verdict(tr("The map suggests much the same range in all directions."))
    else:
        report.verdict(
            tr(
                "The map suggests that values are most continuous along azimuth {azimuth:.0f}°, "
                "where the range is {ratio:.1f} times that across it.",
                azimuth=structure.azimuth,
                ratio=major / minor,
            )
        )
        if placed.samples is not None:
            report.text(_second_opinion(fit_model(placed.samples).continuous))
    if major > max(placed.map.reach):
        report.text(
            tr(
                "The longer range lies beyond the map, and so is a rough guess. Longer lags would "
                "show it, unless the values have a trend."
            )
        )
    filled = placed.map.pairs > 0
    east, north = placed.map.offsets[filled].T
    columns = {"east": east, "north": north, "pairs": placed.map.pairs[filled]}
    numbers = Table.of_columns({**columns, "experimental": placed.map.values[filled]})
    caption = tr("North is up. The ellipse joins the fitted ranges. Blank cells have no pairs.")
    report.plot(partial(_draw, placed=placed, structure=structure), caption, (9.6, 4.4), numbers)


def _second_opinion(structures: tuple[Structure, ...]) -> str:
    main = max(structures, key=lambda structure: structure.sill)
    if main.axes[0] == main.axes[1]:
        return tr(
            "That may be chance: the automatic fit of “Variogram” finds too little evidence of "
            "anisotropy in these samples."
        )
    return tr(
        "The automatic fit of “Variogram” finds anisotropy too: azimuth {azimuth:.0f}°, and a "
        "ratio of {ratio:.1f}.",
        azimuth=main.azimuth,
        ratio=main.axes[0] / main.axes[1],
    )


def _draw(figure: Figure, placed: PlacedMap, structure: Structure) -> None:
    found = placed.map
    east, north = found.reach
    filled = found.pairs > 0
    # Cells of a few pairs at the rim would otherwise take most of the colours.
    trusted = found.values[found.pairs >= np.median(found.pairs[filled]) / 4]
    limits = trusted.min(), np.percentile(trusted, 99)
    left, right = figure.subplots(1, 2, sharey=True)
    panels = [
        (left, found.values, "viridis_r", limits, tr("Semivariance")),
        (right, np.where(filled, found.pairs, np.nan), "cividis_r", (0, None), tr("Pairs")),
    ]
    suffix = f" ({inputs.unit_symbol(placed.unit)})" if placed.unit else ""
    for axes, values, colours, (low, high), title in panels:
        image = axes.imshow(
            values, colours, vmin=low, vmax=high, extent=(-east, east, -north, north)
        )
        bar = figure.colorbar(image, cax=axes.inset_axes((1.03, 0.1, 0.04, 0.8)))
        bar.outline.set_visible(False)
        axes.set(title=title, xlabel=tr("Offset east") + suffix)
    turn = np.linspace(0, 2 * np.pi, 200)
    ellipse = np.linalg.solve(structure.scaling(2), [np.cos(turn), np.sin(turn)])
    left.plot(*ellipse, color="#d55e00", linewidth=1.8)
    left.plot(*np.outer(ellipse[:, 0], [-1, 1]), color="white", linestyle="--", linewidth=1)
    left.set(xlim=(-east, east), ylim=(-north, north), ylabel=tr("Offset north") + suffix)
    figure.suptitle(tr("Variogram map: {quantity}", quantity=placed.quantity), fontsize=11)
