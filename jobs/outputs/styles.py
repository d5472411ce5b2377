"""How results are coloured, on the QGIS canvas and in reports alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring  # nosec B405: only writes

import numpy as np

from ..inputs.grids import round_up

# Viridis, Magma and Cividis (CC0), and ColorBrewer's PuOr (Cynthia Brewer, Apache 2.0).
_VIRIDIS = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"
_MAGMA_REVERSED = "fcfdbf fec287 fb8761 e55064 b5367a 812581 4f127b 1c1044"
_CIVIDIS = "00224e 1a386f 434e6c 61656f 7d7c78 9b9476 bcae6c dec958 fee838"
_PURPLE_ORANGE = "542788 8073ac b2abd2 d8daeb f7f7f7 fee0b6 fdb863 e08214 b35806"
# Paul Tol's muted scheme, which stays distinct under colour blindness.
_CLASSES = "cc6677 332288 ddcc77 117733 88ccee 882255 44aa99 999933 aa4499 bbbbbb"
_MOST_GRADES = 8


@dataclass(frozen=True)
class Style:
    """A colour ramp over `limits`, or over the bulk of the values; or one colour per class."""

    ramp: str
    limits: tuple[float, float] | None = None
    centred: bool = False
    classes: tuple[str, ...] = ()  # the names of the values 1, 2, ...

    def stops(self, values: np.ndarray) -> list[tuple[float, str]]:
        """(value, colour) pairs in rising order, for a result of which `values` are typical."""
        colours = ["#" + colour for colour in self.ramp.split()]
        if self.classes:
            return [(k + 1, _class_colour(colours, k)) for k in range(len(self.classes))]
        low, high = self.limits or _bulk(values)
        if self.centred:
            high = max(abs(low), abs(high))
            low = -high
        return list(zip(np.linspace(low, high, len(colours)).tolist(), colours))

    def graded(self, values: np.ndarray) -> tuple[list[str], list[float]]:
        """Colours for features, and the round numbers at which they change."""
        places, colours = zip(*self.stops(values))
        if self.classes:
            return list(colours), []
        low, high = places[0], places[-1]
        step = round_up((high - low) / _MOST_GRADES)
        multiples = range(math.floor(low / step + 1e-6) + 1, math.ceil(high / step - 1e-6))
        breaks = [float(f"{multiple * step:.12g}") for multiple in multiples]
        channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
        spread = np.linspace(low, high, len(breaks) + 1)
        mixed = np.array([np.interp(spread, places, channel) for channel in channels]).T
        return ["#" + bytes(row).hex() for row in mixed.round().astype(np.uint8)], breaks


VALUES = Style(_VIRIDIS)
PROBABILITY = Style(_MAGMA_REVERSED, limits=(0.0, 1.0))
UNCERTAINTY = Style(_CIVIDIS)
DIFFERENCE = Style(_PURPLE_ORANGE, centred=True)


def classes(names: Sequence[str]) -> Style:
    """The style of a result whose values 1, 2, ... stand for `names`."""
    return Style(_CLASSES, classes=tuple(names))


def _class_colour(colours: list[str], index: int) -> str:
    # Each further round through the palette is darker.
    shade = 0.7 ** (index // len(colours))
    channels = bytes.fromhex(colours[index % len(colours)][1:])
    return "#" + bytes(round(channel * shade) for channel in channels).hex()


def _bulk(values: np.ndarray) -> tuple[float, float]:
    """Limits that a few extreme cells cannot stretch."""
    finite = values[np.isfinite(values)].astype(float)
    if not finite.size:
        return 0.0, 1.0
    for low, high in (np.percentile(finite, [1, 99]), (finite.min(), finite.max())):
        if high > low:
            step = 10 ** (np.floor(np.log10(high - low)) - 1)
            return float(np.floor(low / step) * step), float(np.ceil(high / step) * step)
    return float(finite[0]), float(finite[0] + (abs(finite[0]) or 1))


def raster_qml(style: Style, stops: list[tuple[float, str]], band: int = 1) -> str:
    """A QGIS style that shows one band. The scale is fixed, so it holds for every band."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(SubElement(root, "pipe"), "rasterrenderer", band=str(band), opacity="1")
    renderer.set("alphaBand", "-1")
    if style.classes:
        renderer.set("type", "paletted")
        palette = SubElement(renderer, "colorPalette")
        for (value, colour), name in zip(stops, style.classes):
            SubElement(
                palette, "paletteEntry", value=str(value), color=colour, alpha="255", label=name
            )
    else:
        _add_ramp(renderer, stops)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_ramp(renderer: Element, stops: list[tuple[float, str]]) -> None:
    low, high = repr(stops[0][0]), repr(stops[-1][0])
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
    for value, colour in stops:
        SubElement(
            shader, "item", value=repr(value), color=colour, alpha="255", label=f"{value:.4g}"
        )
    legend = SubElement(shader, "rampLegendSettings", useContinuousLegend="1", orientation="2")
    legend.attrib.update(minimumLabel=f"{stops[0][0]:.6g}", maximumLabel=f"{stops[-1][0]:.6g}")
