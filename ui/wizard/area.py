"""The third step: the site's boundary, and what else is known of the land."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFillSymbol,
    QgsMapLayerProxyModel,
    QgsProject,
    QgsProviderRegistry,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QFileDialog, QFormLayout, QPushButton

from ...algorithms.results.compatibility import POLYGONS
from ...core.messages import tr
from ..editor.handover import find_algorithm
from ..editor.inputs import FieldBox, fitting
from ..editor.layer_watch import LayerWatch
from .widgets import Notice, RasterBox, Step, label, layer_box


class AreaStep(Step):
    def __init__(self) -> None:
        super().__init__(
            tr("Which land is assessed?"),
            tr(
                "Choose the site's boundary if you have one: the areas depend on it. Without one, "
                "the land reaches a little beyond the samples."
            ),
        )
        self.boxes: dict[str, QgsMapLayerComboBox] = {}
        self.fields: dict[str, FieldBox] = {}
        self.rasters: dict[str, RasterBox] = {}
        kinds = QgsMapLayerProxyModel.Filter
        polygons, none = kinds.PolygonLayer, tr("None")

        form = self.form()
        self._add_layer(form, "MASK", tr("Site boundary"), polygons, tr("Around the samples"))
        browse = QPushButton(tr("Open a file…"))
        browse.setAutoDefault(False)
        browse.clicked.connect(lambda: self._open_boundary())
        form.addRow("", browse)
        self.notice = Notice()
        self.column.addWidget(self.notice)

        self.column.addSpacing(12)
        self.column.addWidget(label(tr("What else could explain the values?"), bold=True))
        hint = tr("Such as elevation, or the distance to a river. The preview shows what it gains.")
        self.column.addWidget(label(hint))
        self._add_rasters(self.form(), "COVARIATES", tr("Rasters of numbers"))

        form = self.form(tr("Classes, such as land use or soil type"))
        self._add_rasters(form, "CLASS_COVARIATES", tr("Rasters"))
        self._add_layer(form, "CLASS_INPUT", tr("Polygons"), polygons, none)
        self._add_field(form, "CLASS_FIELD", tr("Field of classes"), "CLASS_INPUT")

        form = self.form(tr("Sharp boundaries, such as a fill or a wall"))
        self._add_layer(form, "ZONES", tr("Zones"), polygons, none)
        self._add_field(form, "ZONE_FIELD", tr("Field of their names"), "ZONES")
        self._add_layer(form, "BARRIERS", tr("Barriers"), polygons | kinds.LineLayer, none)
        self.column.addStretch()

    def layers(self) -> dict[str, QgsVectorLayer]:
        chosen = {name: box.currentLayer() for name, box in self.boxes.items()}
        return {name: layer for name, layer in chosen.items() if layer is not None}

    def parameters(self) -> dict[str, Any]:
        return {
            **{name: layer.id() for name, layer in self.layers().items()},
            **{name: box.currentField() or None for name, box in self.fields.items()},
            **{name: rasters.checkedItemsData() or None for name, rasters in self.rasters.items()},
        }

    def _open_boundary(self) -> None:
        kinds = QgsProviderRegistry.instance().fileVectorFilters()
        path = QFileDialog.getOpenFileName(self, tr("Site boundary"), "", kinds)[0]
        if not path:
            return
        layer = QgsVectorLayer(path, Path(path).stem, "ogr")
        if not layer.isValid() or layer.geometryType() != POLYGONS:
            self.notice.tell(tr("“{name}” holds no polygons.", name=Path(path).name), error=True)
            return
        self.notice.tell("")
        outline = {"style": "no", "outline_color": "#707070", "outline_width": "0.3"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(outline)))
        self.boxes["MASK"].setLayer(QgsProject.instance().addMapLayer(layer))

    def _add(self, form: QFormLayout, name: str, caption: str, widget: Any) -> None:
        definition = find_algorithm("siteassessment").parameterDefinition(name)
        widget.setToolTip(f"<p>{definition.help()}</p>")
        form.addRow(caption, widget)

    def _add_layer(self, form: QFormLayout, name: str, caption: str, kinds: Any, none: str) -> None:
        box = self.boxes[name] = layer_box(kinds, self.announce, none)
        watch = LayerWatch(box)
        box.layerChanged.connect(watch.watch)
        watch.data_changed.connect(self.announce)
        watch.removed.connect(lambda _: box.setCurrentIndex(0))  # or it would move to another layer
        self._add(form, name, caption, box)

    def _add_field(self, form: QFormLayout, name: str, caption: str, layer: str) -> None:
        box = self.fields[name] = fitting(FieldBox(optional=True))
        self.boxes[layer].layerChanged.connect(box.show_layer)
        box.fieldChanged.connect(self.announce)
        self._add(form, name, caption, box)

    def _add_rasters(self, form: QFormLayout, name: str, caption: str) -> None:
        rasters = self.rasters[name] = RasterBox()
        rasters.checkedItemsChanged.connect(self.announce)
        self._add(form, name, caption, rasters)
