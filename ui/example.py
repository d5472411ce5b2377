"""Loads the synthetic example, and offers to assess its site."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererRange,
    QgsVectorLayer,
)

from ..core.messages import tr
from .notices import offer

_FOLDER = Path(__file__).resolve().parents[1] / "examples"
_FIELD, _LIMIT = "lead", 200
_LIMITS = {_FIELD: _LIMIT, "arsenic": 15}


def load_example(iface: Any) -> None:
    project = QgsProject.instance()
    samples, parcels = _samples(), _parcels()
    if not project.count():
        project.setCrs(samples.crs())
    parcels, samples = _add_once(project, parcels), _add_once(project, samples)
    iface.setActiveLayer(samples)
    to_map = QgsCoordinateTransform(parcels.crs(), project.crs(), project)
    iface.mapCanvas().setExtent(to_map.transformBoundingBox(parcels.extent().buffered(100)))
    iface.mapCanvas().refresh()
    offer(
        iface,
        tr("Which land of this synthetic site exceeds the limits for lead and arsenic?"),
        tr("Assess the site"),
        partial(_open_wizard, iface, samples.id(), parcels.id()),
    )


def _add_once(project: QgsProject, layer: QgsVectorLayer) -> QgsVectorLayer:
    for present in project.mapLayers().values():
        if present.source() == layer.source():
            return present
    layer.setReadOnly(True)  # the file belongs to the plugin
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def _open_wizard(iface: Any, *layer_ids: str) -> None:
    from .wizard import show_wizard

    wizard = show_wizard(iface)
    samples, parcels = map(QgsProject.instance().mapLayer, layer_ids)
    if samples is not None:
        wizard.start_with(samples, _LIMITS, "mg/kg", parcels)


def _samples() -> QgsVectorLayer:
    address = (_FOLDER / "soil.csv").as_uri() + "?xField=x&yField=y&crs=EPSG:32631"
    layer = QgsVectorLayer(address, tr("Soil samples (synthetic)"), "delimitedtext")

    def mark(colour: str) -> QgsMarkerSymbol:
        return QgsMarkerSymbol.createSimple({"color": colour, "size": "1.8"})

    below = QgsRendererRange(0, _LIMIT, mark("#ffffff"), f"{_FIELD} ≤ {_LIMIT}")
    above = QgsRendererRange(_LIMIT, 1e6, mark("#29d3f0"), f"{_FIELD} > {_LIMIT}")
    layer.setRenderer(QgsGraduatedSymbolRenderer(_FIELD, [below, above]))
    return layer


def _parcels() -> QgsVectorLayer:
    layer = QgsVectorLayer(str(_FOLDER / "parcels.geojson"), tr("Parcels (synthetic)"), "ogr")
    outline = {"style": "no", "outline_color": "#707070", "outline_width": "0.3"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(outline))
    return layer
