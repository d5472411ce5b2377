"""How results are coloured, on the QGIS canvas and in reports alike. Dark means high."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405: only writes

import numpy as np

from .legends import even_breaks, labels, round_breaks, span_labels, squared

# Viridis, Magma and Cividis (CC0), reversed, and ColorBrewer's PuOr (Cynthia Brewer, Apache 2.0).
_VIRIDIS = "fde725 addc30 5ec962 28ae80 21918c 2c728e 3b528b 472d7b 440154"
_MAGMA = "fcfdbf fec287 fb8761 e55064 b5367a 812581 4f127b 1c1044"
_CIVIDIS = "fee838 dec958 bcae6c 9b9476 7d7c78 61656f 434e6c 1a386f 00224e"
_PURPLE_ORANGE = "542788 8073ac b2abd2 d8daeb f7f7f7 fee0b6 fdb863 e08214 b35806"
# Paul Tol's muted scheme, which stays distinct under colour blindness.
_CLASSES = "cc6677 332288 ddcc77 117733 88ccee 882255 44aa99 999933 aa4499 bbbbbb"


class Stop(NamedTuple):
    """One entry of a legend."""

    value: float
    colour: str
    label: str


@dataclass(frozen=True)
class Style:
    """A colour ramp over `limits`, or over the values; or one colour per class."""

    ramp: str
    limits: tuple[float, float] | None = None
    centred: bool = False
    classes: tuple[str, ...] = ()  # the names of the values 1, 2, ...
    power: int = 0  # of the samples' unit
    marks_cutoff: bool = False

    def unit(self, measured: str) -> str:
        """That of a result in this style, where the samples are in `measured`."""
        return ("", measured, squared(measured))[self.power] if measured else ""

    def stops(self, values: np.ndarray, unit: str = "", cutoff: float | None = None) -> list[Stop]:
        """The legend, in rising order. `values` are typical ones, with the least and the most."""
        if self.classes:
            return [
                Stop(k + 1, _class_colour(self.ramp.split(), k), name)
                for k, name in enumerate(self.classes)
            ]
        values = values[np.isfinite(values)].astype(float)
        cutoff = cutoff if self.marks_cutoff else None
        steps = self._breaks(values, cutoff)
        breaks = steps if cutoff is None else sorted({*steps, cutoff})
        if not steps[0] <= (steps[0] if cutoff is None else cutoff) <= steps[-1]:
            steps = breaks
        colours = self._colours(np.interp(breaks, steps, np.linspace(0, 1, len(steps))))
        return list(map(Stop, breaks, colours, labels(breaks, values, self.unit(unit), cutoff)))

    def graded(
        self, values: np.ndarray, cutoff: float | None = None
    ) -> tuple[list[str], list[float]]:
        """Colours for features, and the round numbers at which they change."""
        stops = self.stops(values, cutoff=cutoff)
        if self.classes:
            return [stop.colour for stop in stops], []
        breaks = [stop.value for stop in stops[1:-1]]
        return self._colours(np.linspace(0, 1, len(breaks) + 1)), breaks

    def span_labels(self, breaks: list[float], unit: str, cutoff: float | None) -> list[str]:
        """For the classes of `graded`."""
        return span_labels(breaks, self.unit(unit), cutoff if self.marks_cutoff else None)

    def _breaks(self, values: np.ndarray, cutoff: float | None) -> list[float]:
        if self.limits:
            return even_breaks(*self.limits)
        if self.centred:
            reach = float(np.percentile(np.abs(values), 98)) if values.size else 0.0
            return even_breaks(-(reach or 1.0), reach or 1.0)
        return round_breaks(values, cutoff)

    def _colours(self, shares: np.ndarray) -> list[str]:
        channels = np.array([list(bytes.fromhex(colour)) for colour in self.ramp.split()]).T
        places = np.linspace(0, 1, channels.shape[1])
        mixed = np.array([np.interp(shares, places, channel) for channel in channels]).T
        return ["#" + bytes(row).hex() for row in mixed.round().astype(np.uint8)]


VALUES = Style(_VIRIDIS, power=1, marks_cutoff=True)
ERROR = Style(_CIVIDIS, power=1)
VARIANCE = Style(_CIVIDIS, power=2)
PROBABILITY = Style(_MAGMA, limits=(0.0, 1.0))
# Neither of these two is in the samples' unit.
PLAIN = Style(_VIRIDIS)
UNCERTAINTY = Style(_CIVIDIS)
# For errors of either sign, of which the large ones are dark.
DIFFERENCE = Style(_PURPLE_ORANGE, centred=True, power=1)


def classes(names: Sequence[str], colours: Sequence[str] | None = None) -> Style:
    """The style of a result whose values 1, 2, ... stand for `names`. A colour is as "#cc6677"."""
    return Style(" ".join(colours).replace("#", "") if colours else _CLASSES, classes=tuple(names))


def _class_colour(colours: list[str], index: int) -> str:
    # Each further round through the palette is darker.
    shade = 0.7 ** (index // len(colours))
    channels = bytes.fromhex(colours[index % len(colours)])
    return "#" + bytes(round(channel * shade) for channel in channels).hex()


def raster_qml(style: Style, stops: list[Stop], band: int = 1) -> str:
    """A QGIS style that shows one band. The scale is fixed, so it holds for every band."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(SubElement(root, "pipe"), "rasterrenderer", band=str(band), opacity="1")
    renderer.set("alphaBand", "-1")
    if style.classes:
        renderer.set("type", "paletted")
        _add_entries(SubElement(renderer, "colorPalette"), "paletteEntry", stops)
    else:
        _add_ramp(renderer, stops)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_ramp(renderer: Element, stops: list[Stop]) -> None:
    low, high = repr(stops[0].value), repr(stops[-1].value)
    renderer.attrib.update(
        type="singlebandpseudocolor", classificationMin=low, classificationMax=high
    )
    SubElement(SubElement(renderer, "minMaxOrigin"), "limits").text = "None"
    shader = SubElement(
        SubElement(renderer, "rastershader"),
        "colorrampshader",
        colorRampType="INTERPOLATED",
        minimumValue=low,
        maximumValue=high,
        clip="0",
    )
    _add_entries(shader, "item", stops)
    # QGIS labels a continuous bar at its two ends only.
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")


def _add_entries(parent: Element, tag: str, stops: list[Stop]) -> None:
    for value, colour, label in stops:
        SubElement(parent, tag, value=repr(value), color=colour, alpha="255", label=label)
