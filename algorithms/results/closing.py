"""Lets loaded layers go of their files for a moment, as Windows cannot replace an open file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
    QgsMapLayer,
    QgsMapLayerStore,
    QgsMapLayerStyle,
    QgsProcessingContext,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...core.messages import InputError

_ANSWER_SECONDS = 10


@contextmanager
def closed_layers(context: QgsProcessingContext, paths: list[Path]) -> Iterator[None]:
    """Layers of these files are without data inside, and then read whatever file is there."""
    files = {_identity(path) for path in paths}
    stores = [context.temporaryLayerStore()]
    if context.project() is not None:
        stores.append(context.project().layerStore())
    closed = []
    try:
        for store in stores:
            if files and _layers_of(store, files):
                closed.append((store, in_thread_of(store, partial(_close, store, files)) or []))
        yield
    finally:
        for store, layers in closed:
            in_thread_of(store, partial(_open, store, layers), however_late=True)


def drop_connections(layer: QgsMapLayer) -> None:
    """OGR's pool keeps a file open after its layer is gone, until the main thread is next idle."""
    if layer.isValid() and layer.providerType() == "ogr":
        layer.dataProvider().reloadData()


@dataclass(frozen=True)
class _Closed:
    id: str
    source: str
    stamp: int
    style: QgsMapLayerStyle
    crs: QgsCoordinateReferenceSystem | None  # one that the user has set


def _identity(path: Any) -> str:
    return os.path.normcase(os.path.realpath(path))


def _file_of(layer: QgsMapLayer) -> str:
    if layer.providerType() not in ("gdal", "ogr"):
        return ""
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return _identity(path) if path else ""


def _stamp(layer: QgsMapLayer) -> int:
    path = _file_of(layer)
    return os.stat(path).st_mtime_ns if os.path.exists(path) else 0


def _layers_of(store: QgsMapLayerStore, files: set[str]) -> list[QgsMapLayer]:
    return [layer for layer in store.mapLayers().values() if _file_of(layer) in files]


def _close(store: QgsMapLayerStore, files: set[str]) -> list[_Closed]:
    layers, closed = _layers_of(store, files), []
    for layer in layers:
        if layer.isEditable():
            raise InputError(
                "Layer “{layer}” is being edited, so its file cannot be replaced. Stop editing "
                "it, or choose another file.",
                layer=layer.name(),
            )
    for layer in filter(QgsMapLayer.isValid, layers):
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        crs = None if layer.crs() == layer.dataProvider().crs() else layer.crs()
        closed.append(_Closed(layer.id(), layer.source(), _stamp(layer), style, crs))
        was_blocked = layer.blockSignals(True)  # or panels would take the layer for broken
        drop_connections(layer)
        _point(layer, "")
        layer.blockSignals(was_blocked)
    return closed


def _open(store: QgsMapLayerStore, layers: list[_Closed]) -> None:
    for closed in layers:
        if (layer := store.mapLayer(closed.id)) is not None:
            _point(layer, closed.source)
            closed.style.writeToLayer(layer)
            if layer.providerType() == "gdal" and _stamp(layer) != closed.stamp:
                layer.loadDefaultStyle()  # the old legend would misstate the new values
            if closed.crs is not None:
                layer.setCrs(closed.crs)
            layer.triggerRepaint()


def _point(layer: QgsMapLayer, source: str) -> None:
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source, layer.name(), layer.providerType(), options)


class _Courier(QObject):
    """Carries one call to the thread that it is moved to."""

    sent = pyqtSignal()
    under_way: set[_Courier] = set()

    def __init__(self, call: Callable[[], Any], thread: QThread) -> None:
        super().__init__()
        self._call = call
        self.outcome: Future[Any] = Future()
        self.moveToThread(thread)
        self.under_way.add(self)
        self.sent.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self.sent.emit()

    @pyqtSlot()
    def _deliver(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._call())
            except Exception as error:
                self.outcome.set_exception(error)
        self.destroyed.connect(partial(self.under_way.discard, self))
        self.deleteLater()


def in_thread_of(owner: QObject, call: Callable[[], Any], however_late: bool = False) -> Any:
    """The result, or None if that thread gives no answer, as when it waits for this one."""
    if owner.thread() == QThread.currentThread():
        return call()
    outcome = _Courier(call, owner.thread()).outcome
    if not wait([outcome], _ANSWER_SECONDS).done and (however_late or outcome.cancel()):
        return None
    return outcome.result()
