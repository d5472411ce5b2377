"""Names, styles and orders the layers that QGIS loads when an algorithm has finished."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

# QGIS owns each post-processor, but its Python half lives only while Python refers to it.
_alive: list[_Finisher] = []


def dress(run: Any, destination: str, labels: tuple[str, ...], result: dict[str, Any]) -> None:
    """Give a layer that is about to be loaded the name and style that the job chose.

    `labels` are the output's name and description: any other name is the user's or a model's.
    """
    if not run.context.willLoadLayerOnCompletion(destination):
        return
    details = run.context.layerToLoadOnCompletionDetails(destination)
    if details.name in ("", *labels):
        details.name = result["name"]
        details.forceName = True
    details.layerSortKey = result["rank"]  # QGIS orders by this from 3.32
    finisher = _Finisher(result)
    _alive[:] = [*(other for other in _alive if not sip.isdeleted(other)), finisher]
    details.setPostProcessor(finisher)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, result: dict[str, Any]) -> None:
        super().__init__()
        self.rank, self.style = result["rank"], result.get("style")
        self.layer_id: str | None = None

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.layer_id = layer.id()
        if self.style and isinstance(layer, QgsVectorLayer):
            style_features(layer, **self.style)
        else:
            layer.loadDefaultStyle()  # the .qml beside a raster, which Processing passes over
        if context.project() is not None:
            loading = [each.postProcessor() for each in context.layersToLoadOnCompletion().values()]
            siblings = [each for each in loading if isinstance(each, _Finisher)]
            for finisher in sorted(siblings, key=lambda each: -each.rank):
                finisher._sink_below(siblings, context.project().layerTreeRoot())

    def _sink_below(self, siblings: list[_Finisher], root: Any) -> None:
        """QGIS 3.22 stacks results by path, and 3.40 upside down where a layer is selected."""
        node = root.findLayer(self.layer_id or "")
        above = {f.layer_id for f in siblings if f.layer_id and f.rank > self.rank}
        if node is None or not above:
            return
        group = node.parent()
        ids = [getattr(child, "layerId", str)() for child in group.children()]
        place = max((index for index, id_ in enumerate(ids) if id_ in above), default=-1)
        if place > ids.index(self.layer_id):
            group.insertChildNode(place + 1, node.clone())
            group.removeChildNode(node)


def style_features(layer: QgsVectorLayer, column: str, stops: list, classes: list[str]) -> None:
    """Colour features by `column`: one class around each (value, colour) stop."""

    def symbol(colour: str) -> QgsSymbol:
        made = QgsSymbol.defaultSymbol(layer.geometryType())
        made.setColor(QColor(colour))
        return made

    if not layer.isSpatial():
        return
    column = column if layer.fields().lookupField(column) >= 0 else column[:10]  # in a shapefile
    if classes:
        categories = [QgsRendererCategory(n, symbol(c), n) for n, (_, c) in zip(classes, stops)]
        layer.setRenderer(QgsCategorizedSymbolRenderer(column, categories))
        return
    middles = [(low + high) / 2 for (low, _), (high, _) in zip(stops, stops[1:])]
    labels = [f"{low:.3g} – {high:.3g}" for low, high in zip(middles, middles[1:])]
    labels = [f"≤ {middles[0]:.3g}", *labels, f"> {middles[-1]:.3g}"]
    edges = [-1e300, *middles, 1e300]
    ranges = [
        QgsRendererRange(low, high, symbol(colour), label)
        for low, high, (_, colour), label in zip(edges, edges[1:], stops, labels)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer(column, ranges))
