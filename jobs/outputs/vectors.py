"""Legends of classes for vector outputs, and waypoints for a GPS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from xml.etree.ElementTree import (  # nosec B405: only writes
    Element,
    ElementTree,
    SubElement,
    indent,
)

import numpy as np

from .job import Outputs

_GPX = "http://www.topografix.com/GPX/1/1"  # the name of the format, not a place to fetch


def classify(
    outputs: Outputs,
    name: str,
    column: str,
    labels: Mapping[str, str],
    colours: Mapping[str, str],
    opacity: float = 1.0,
    named_by: str | None = None,
) -> None:
    """Colour the features of an output by a column of texts, which `labels` translates."""
    if name in outputs.results:
        outputs.results[name]["style"] = {
            "column": column,
            "colours": [colours[key] for key in labels],
            "breaks": [],
            "classes": list(labels),
            "labels": list(labels.values()),
            "opacity": opacity,
            "named_by": named_by,
        }


def write_gpx(path: str, names: Sequence[str], degrees: np.ndarray) -> None:
    """`degrees` (n, 2) are longitude and latitude in WGS 84."""
    root = Element("gpx", version="1.1", creator="IndiKrig", xmlns=_GPX)
    for name, (longitude, latitude) in zip(names, degrees):
        point = SubElement(root, "wpt", lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")
        SubElement(point, "name").text = name
    indent(root)
    ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)
