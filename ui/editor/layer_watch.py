"""Notices when the chosen layer's samples or fields change, or it is removed."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal


class LayerWatch(QObject):
    data_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    fields_changed = pyqtSignal(str, dict)  # the layer's id, and the new names of renamed fields
    removed = pyqtSignal(str)  # the layer's name, just before it goes

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._layer_id = ""
        self._names: list[str] = []
        self._links: list[tuple[Any, Any]] = []
        QgsProject.instance().layersWillBeRemoved.connect(self._remove)

    def watch(self, layer: QgsVectorLayer | None) -> None:
        for signal, slot in self._links:
            with suppress(TypeError, RuntimeError):
                signal.disconnect(slot)
        self._layer_id, self._links = "", []
        if layer is None:
            return
        self._layer_id, self._names = layer.id(), layer.fields().names()
        changes = (layer.dataChanged, layer.layerModified, layer.crsChanged, layer.afterRollBack)
        self._links = [
            *((signal, self._change) for signal in (*changes, layer.subsetStringChanged)),
            (layer.selectionChanged, self._select),
            (layer.updatedFields, self._compare_fields),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    def _change(self) -> None:
        self.data_changed.emit()

    def _select(self) -> None:
        self.selection_changed.emit()

    def _compare_fields(self) -> None:
        """QGIS has no signal for a renaming, which puts a new name in the place of an old one."""
        old = self._names
        new = self._names = QgsProject.instance().mapLayer(self._layer_id).fields().names()
        if old != new:
            renamed = {was: now for was, now in zip(old, new) if was not in new and now not in old}
            self.fields_changed.emit(self._layer_id, renamed)

    def _remove(self, layer_ids: list[str]) -> None:
        if self._layer_id in layer_ids:
            name = QgsProject.instance().mapLayer(self._layer_id).name()
            self.watch(None)
            self.removed.emit(name)
