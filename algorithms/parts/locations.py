"""The part that says where an imported table's coordinates are."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessingAlgorithm, QgsVectorLayer

from ...core.messages import InputError
from ..results.compatibility import is_null
from .part import Run
from .values import File, crs_text

_LAYERS = (".gpkg", ".shp", ".geojson", ".kml", ".gpx", ".fgb", ".tab", ".gml")


@dataclass(frozen=True)
class Locations(File):
    """A table's path or a sheet's name; or, as `located`, the points of a GIS file."""

    def read(self, run: Run) -> dict[str, Any]:
        text = run.value(QgsProcessingAlgorithm.parameterAsFile, self.name).strip()
        path = Path(text)
        if text and not path.is_absolute() and not path.is_file():
            return self.argument(run, text)
        arguments = super().read(run)
        if path.suffix.lower() in _LAYERS:
            return {"located": _points(path)}
        return arguments


def _points(path: Path) -> dict[str, Any]:
    layer = QgsVectorLayer(str(path), path.name, "ogr", QgsVectorLayer.LayerOptions(False))
    features = list(layer.getFeatures()) if layer.isValid() else []
    places = [
        (
            f.geometry().vertexAt(0)
            if f.hasGeometry() and len(list(f.geometry().vertices())) == 1
            else None
        )
        for f in features
    ]
    if all(place is None for place in places):
        raise InputError(
            "{file} holds no points in its first layer. Choose another file as LOCATIONS.",
            file=path.name,
        )
    fields = [
        {"name": name, "values": [None if is_null(f[index]) else str(f[index]) for f in features]}
        for index, name in enumerate(layer.fields().names())
        if name != "fid" and isinstance(features[0][index], (str, int, float))
    ]
    return {
        "layer": path.name,
        "crs": crs_text(layer.crs()),
        "coordinates": np.array([(math.nan,) * 2 if p is None else (p.x(), p.y()) for p in places]),
        "columns": {"names": fields},
    }
