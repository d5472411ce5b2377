"""Rasters with a band for each date, and the trend through them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405: only writes

import numpy as np

from ...core.grid import Grid
from ...core.messages import note, tr
from ...core.spacetime.method import SIGNIFICANT, FittedSeries
from ...core.threads import memory_budget
from ..inputs.dates.network import Network
from ..inputs.rasters import strips_with_progress
from ..inputs.site import Site
from ..inputs.sizes import AREA_UNITS, row_areas
from ..inputs.stacks import size_unit
from ..report.picture import Picture
from ..report.series import Areas
from .job import Outputs
from .maps import error_layers
from .rasters import Layer
from .styles import DIFFERENCE
from .uncertainty import risk_layers

DATED, TREND = ("OUTPUT", "OUTPUT_ERROR", "OUTPUT_PROBABILITY"), "OUTPUT_TREND"
_BYTES_PER_VALUE, _MOST_STRIP_VALUES = 320, 4_000_000  # the solution may hold most of the budget
_FIXED_RANGE_PER_BAND = "3"  # Qgis.RasterTemporalMode
_TYPICAL_SLOPES = 20_000  # of each strip


def write_series(
    outputs: Outputs, site: Site, fitted: FittedSeries, network: Network, band_times: bool
) -> Areas | None:
    """Gives the areas above the cutoff, if there is one. `band_times` is for QGIS from 3.38."""
    site, cutoff, count = site.delivery or site, outputs.facts["cutoff"], len(fitted.times)
    layers = {name: one for name, one in _layers(outputs, network).items() if outputs.wants(name)}
    sizes, unit = _cell_areas(site) if cutoff is not None else (np.zeros(site.grid.rows), "")
    above, total, slopes = np.zeros((3, count)), 0.0, []
    values = min(memory_budget() // _BYTES_PER_VALUE, _MOST_STRIP_VALUES)
    with ExitStack() as stack:
        writers = {
            n: stack.enter_context(outputs.raster(n, site, one)) for n, one in layers.items()
        }
        for rows, strip in strips_with_progress(site.grid, max(values // count, 1)):
            cells, centres = site.places(strip)
            found = _bands(fitted, network, centres, cutoff, list(layers)) if len(cells) else {}
            for name, writer in writers.items():
                writer.write_rows(rows, _spread(found.get(name), cells, strip, layers[name]))
            if found and cutoff is not None:
                chances, own = found[DATED[2]], sizes[rows][cells // strip.columns]
                above += [chances @ own, (chances >= 0.9) @ own, (chances > 0.1) @ own]
                total += own.sum()
            if TREND in found:
                slopes.append(found[TREND][0, :: len(cells) // _TYPICAL_SLOPES + 1].copy())
        if slopes:  # the p-values must have no say in the legend
            rate = f"{outputs.unit} {network.dates.rate()[1]}".strip()
            writers[TREND].stops = DIFFERENCE.stops(np.concatenate(slopes), rate)
    # The writers closed last to first.
    outputs.report.maps[:] = map(_titled, outputs.report.maps, reversed(layers))
    dated = [outputs.path(name) for name in DATED if name in layers]
    if band_times and network.dates.is_calendar:
        for path in dated:
            _add_band_times(Path(path).with_suffix(".qml"), network.dates.spans())
    elif dated:
        note("Each date is a band. Play them with Plugins > IndiKrig > Realization browser.")
    return None if cutoff is None else Areas(above[0], above[1], above[2], total, unit)


def _layers(outputs: Outputs, network: Network) -> dict[str, Layer]:
    field, dates = network.survey.field, network.dates
    labels = dates.labels()
    facts = {"dates": labels, "times": dates.starts}
    pictured = sorted({0, len(labels) // 2, len(labels) - 1})
    plain = {
        "OUTPUT": Layer(tr("{field}: estimate", field=field), rank=4),
        **error_layers(field),
        **risk_layers(field, outputs.facts["cutoff"], outputs.unit),
    }
    if chance := plain.get("OUTPUT_PROBABILITY"):
        plain["OUTPUT_PROBABILITY"] = replace(chance, facts={"quantity": "probability"})
    layers = {
        name: replace(one, items=labels, shown=pictured, facts={**one.facts, **facts})
        for name, one in plain.items()
        if name in DATED
    }
    rate = dates.rate()[1]
    bands = [
        tr("Change {rate}", rate=rate),
        tr("p-value"),
        tr("Significant change {rate}", rate=rate),
    ]
    name, style = tr("{field}: trend", field=field), replace(DIFFERENCE, power=0)
    return {**layers, TREND: Layer(name, style, bands, shown=(0, 2), rank=-1)}


def _titled(picture: Picture, output: str) -> Picture:
    """A date alone would not say what a picture shows."""
    if output == TREND:
        return picture
    shown = (tr("Estimate"), tr("Standard error"), tr("Probability"))[DATED.index(output)]
    return replace(picture, titles=[f"{shown}, {date}" for date in picture.titles])


def _bands(
    fitted: FittedSeries,
    network: Network,
    centres: np.ndarray,
    cutoff: float | None,
    wanted: Sequence[str],
) -> dict[str, np.ndarray]:
    forecast = fitted.maps(centres)
    found = {"OUTPUT": forecast.mean(), "OUTPUT_ERROR": forecast.error()}
    if cutoff is not None:
        found["OUTPUT_PROBABILITY"] = forecast.exceedance(cutoff)
    if TREND in wanted:
        slope, p_value = fitted.trend(forecast.mean(), centres)
        slope = slope * network.dates.rate()[0]
        found[TREND] = np.array([slope, p_value, np.where(p_value < SIGNIFICANT, slope, np.nan)])
    return found


def _spread(values: np.ndarray | None, cells: np.ndarray, strip: Grid, layer: Layer) -> np.ndarray:
    bands = np.full((len(layer.items), strip.size), np.nan, np.float32)
    if values is not None:
        bands[:, cells] = values
    return bands


def _cell_areas(site: Site) -> tuple[np.ndarray, str]:
    """Of a cell in each row, in a unit that suits the size of the map."""
    if site.crs is None:
        return row_areas(site), size_unit(site)
    areas = row_areas(site, AREA_UNITS["square metres"])
    whole = areas.sum() * site.grid.columns
    name = "square kilometres" if whole > 5e7 else "hectares" if whole > 5e4 else "square metres"
    return areas / AREA_UNITS[name].square_metres, AREA_UNITS[name].symbol


def _add_band_times(style: Path, spans: Sequence[tuple[str, str]]) -> None:
    """In the style, they come along however the file is opened."""
    temporal = Element("temporal", enabled="1", mode=_FIXED_RANGE_PER_BAND, fetchMode="0")
    ranges = SubElement(temporal, "ranges")
    for band, (begin, end) in enumerate(spans, 1):
        span = SubElement(ranges, "range", band=str(band), begin=begin + "Z", end=end + "Z")
        span.attrib.update(includeBeginning="1", includeEnd="0")
    indent(temporal, level=1)
    text = style.read_text("utf-8").replace('"Symbology"', '"Symbology|Temporal"', 1)
    added = tostring(temporal, encoding="unicode")
    style.write_text(text.replace("</qgis>", f"  {added}\n</qgis>"), "utf-8")
