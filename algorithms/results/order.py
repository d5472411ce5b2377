"""Where results lie in the layer tree."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from .compatibility import POLYGONS


def stack(root: Any, layer_ids: list[str]) -> None:
    """Put new layers in this order from the top, and under the samples that they would hide.

    QGIS 3.22 stacks results by path, and 3.40 upside down where a layer is selected.
    """
    nodes = [node for node in map(root.findLayer, layer_ids) if node is not None]
    opaque = [node for node in nodes if not _is_see_through(node)]
    if not opaque:
        return
    group = opaque[0].parent()
    children = group.children()
    opaque = [node for node in opaque if node in children]
    end = 1 + max(index for index, child in enumerate(children) if child in nodes)
    while end < len(children) and _is_see_through(children[end]):
        end += 1
    if children[end - len(opaque) : end] != opaque:
        moved = [node.clone() for node in opaque]
        group.insertChildNodes(end, moved)
        for old, new in zip(opaque, moved):
            group.removeChildNode(old)
            new.setExpanded(False)  # the panel opens a legend only when this changes
            new.setExpanded(True)


def _is_see_through(node: Any) -> bool:
    """Points, lines, tables, and polygons that are drawn as outlines."""
    layer = node.layer() if hasattr(node, "layer") else None
    if not isinstance(layer, QgsVectorLayer):
        return False
    if layer.geometryType() != POLYGONS:
        return True
    symbol = layer.renderer().symbol() if hasattr(layer.renderer(), "symbol") else None
    return symbol is not None and all(map(_is_outline, symbol.symbolLayers()))


def _is_outline(part: Any) -> bool:
    if part.layerType() == "SimpleFill":
        return bool(part.brushStyle() == Qt.BrushStyle.NoBrush or part.color().alpha() == 0)
    return bool(part.layerType() == "SimpleLine")
