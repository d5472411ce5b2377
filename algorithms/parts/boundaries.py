"""Zones and barriers."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing

from ...core.messages import tr
from .part import Bundle, Part
from .vectors import Field, Polygons, Shapes


class _LinesOrPolygons(Shapes):
    def source_types(self) -> list[Any]:
        kinds = QgsProcessing.SourceType
        return [kinds.TypeVectorLine, kinds.TypeVectorPolygon]


def boundaries(barriers: bool = True) -> Part:
    """The job's `boundaries`, for `jobs.inputs.boundaries`."""
    name = Field(
        "ZONE_FIELD",
        tr("Field that names the zones"),
        tr("Polygons with the same value are one zone. If empty, each polygon is a zone."),
        labels=True,
        advanced=True,
    )
    zones = Polygons(
        "ZONES",
        tr("Zones (hard boundaries)"),
        tr(
            "Areas that have nothing to do with each other, such as fill and natural ground. Each "
            "is mapped from its own samples, with its own histogram and model. Places outside them "
            "get no value. “Cross-validation” tells whether they help."
        ),
        fields=[name],
        optional=True,
        advanced=True,
    )
    walls = _LinesOrPolygons(
        "BARRIERS",
        tr("Barriers (lines or polygons)"),
        tr(
            "Faults, shores or walls that influence must go round. A polygon is solid: for a lake, "
            "give the land or the shoreline. A line that is to cut the site in two must reach well "
            "beyond it."
        ),
        optional=True,
        advanced=True,
    )
    return Bundle("boundaries", [zones, walls] if barriers else [zones])
