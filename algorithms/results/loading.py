"""Names, styles and orders the layers that QGIS loads when an algorithm has finished."""

from __future__ import annotations

import os
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from .order import stack
from .symbols import style_features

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
    finisher = _Finisher(result, replaces=os.path.exists(destination))
    _alive[:] = [*(other for other in _alive if not sip.isdeleted(other)), finisher]
    details.setPostProcessor(finisher)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, result: dict[str, Any], replaces: bool) -> None:
        super().__init__()
        self.replaces = replaces
        self.rank, self.style = result["rank"], result.get("style")
        self.legend_title = result.get("legend_title")
        self.layer_id = ""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.layer_id = layer.id()
        if self.replaces:  # Processing reuses the project's layer, which has the old file open
            read_again(layer)
        if self.style and isinstance(layer, QgsVectorLayer):
            style_features(layer, **self.style)
        elif not self.replaces:
            layer.loadDefaultStyle()  # the .qml beside a raster, which Processing passes over
        if context.project() is not None:
            node = context.project().layerTreeRoot().findLayer(layer.id())
            if self.legend_title and node is not None:  # in place of "Band 1: ..."
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, self.legend_title)
                layer.legend().itemsChanged.emit()
            loading = [each.postProcessor() for each in context.layersToLoadOnCompletion().values()]
            loaded = [each for each in loading if isinstance(each, _Finisher) and each.layer_id]
            loaded.sort(key=lambda each: -each.rank)
            stack(context.project().layerTreeRoot(), [each.layer_id for each in loaded])


def read_again(layer: QgsMapLayer) -> None:
    """Take the content, extent and style of a file that has replaced the layer's own."""
    layer.reload()
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
    layer.loadDefaultStyle()
    layer.triggerRepaint()
