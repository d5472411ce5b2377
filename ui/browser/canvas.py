"""What the browser changes in the project: the band that a layer shows, and what covers it."""

from __future__ import annotations

from qgis.core import (
    QgsPalettedRasterRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsStyle,
)
from qgis.PyQt.QtXml import QDomDocument

from ...algorithms.results.compatibility import set_band


def shown_band(layer: QgsRasterLayer) -> int:
    return int(layer.renderer().usesBands()[0])


def show_band(layer: QgsRasterLayer, band: int) -> None:
    """The colours keep their scale, so that bands can be compared."""
    renderer = layer.renderer()
    if isinstance(renderer, QgsPalettedRasterRenderer):
        changed = QgsPalettedRasterRenderer(layer.dataProvider(), band, renderer.classes())
    elif isinstance(renderer, QgsSingleBandPseudoColorRenderer):
        changed = renderer.clone()
        set_band(changed, band)
        changed.setClassificationMin(renderer.classificationMin())  # a later QGIS's clone drops it
        changed.setClassificationMax(renderer.classificationMax())
    else:
        changed = _colour_ramp(layer, band)
    changed.copyCommonProperties(renderer)
    layer.setRenderer(changed)
    layer.triggerRepaint()


def _colour_ramp(layer: QgsRasterLayer, band: int) -> QgsSingleBandPseudoColorRenderer:
    """QGIS opens another program's stack as red, green and blue."""
    provider = layer.dataProvider()
    low, high = provider.cumulativeCut(band, 0.01, 0.99, layer.extent(), 250_000)
    renderer = QgsSingleBandPseudoColorRenderer(provider, band)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high if high > low else low + 1)
    ramp = QgsStyle.defaultStyle().colorRamp("Viridis")
    ramp.invert()  # dark means high
    renderer.createShader(ramp)
    return renderer


def uncover(layer: QgsRasterLayer) -> list[str]:
    """Show the layer, and hide the rasters above it. Gives the ids of those."""
    root = QgsProject.instance().layerTreeRoot()
    order = root.layerOrder()
    if layer not in order:
        return []
    root.findLayer(layer).setItemVisibilityCheckedParentRecursive(True)
    above = [each for each in order[: order.index(layer)] if isinstance(each, QgsRasterLayer)]
    covering = [node for node in map(root.findLayer, above) if node.isVisible()]
    for node in covering:
        node.setItemVisibilityChecked(False)
    return [node.layerId() for node in covering]


def show_again(layer_ids: list[str]) -> None:
    for node in filter(None, map(QgsProject.instance().layerTreeRoot().findLayer, layer_ids)):
        node.setItemVisibilityChecked(True)


def save_as_shown(document: QDomDocument, layer_ids: list[str]) -> None:
    """Switch these layers on in a project that is being written."""
    nodes = document.elementsByTagName("layer-tree-layer")
    for element in (nodes.item(index).toElement() for index in range(nodes.count())):
        if element.attribute("id") in layer_ids:
            element.setAttribute("checked", "Qt::Checked")
