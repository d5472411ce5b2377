"""The last step of scripts/demo: project.qgz and map.png from the results in the current folder.

qgis_process cannot save a project, so this does what the desktop does when an algorithm finishes.
"""

from __future__ import annotations

import html
import re
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsReferencedRectangle,
    QgsRendererCategory,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from indikrig.algorithms.results.layout import add_layout

MAP_SIDE, LEGEND_WIDTH, MARGIN, TITLE_HEIGHT = 150, 58, 6, 12  # millimetres


def write_project(points: str, field: str, cutoff: str) -> None:
    project = QgsProject.instance()
    realizations = raster("realizations.tif", f"{field}: realizations")
    mean = raster("mean.tif", f"{field}: mean (E-type)")
    probability = raster("probability.tif", f"P({field} > {cutoff})")
    samples = sample_layer(points, field, cutoff)
    if not probability.crs().isValid():
        samples.setCrs(probability.crs())  # a GeoPackage cannot say that it has none
    for layer in (realizations, mean, probability, samples):
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setItemVisibilityChecked(
            layer in (probability, samples)
        )
    project.setCrs(probability.crs())
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(probability.extent(), probability.crs())
    )

    title = f"Chance that {field} exceeds {cutoff}, from {realizations.bandCount()} realizations"
    layout = map_layout(project, title, samples, probability)
    add_layout(project, "Plots", report_plots(Path("report.html")))
    if not QgsLayoutExporter(layout).renderPageToImage(0, dpi=150).save("map.png"):
        sys.exit("map.png could not be written.")
    if not project.write(str(Path("project.qgz").absolute())):
        sys.exit(project.error())
    project.clear()


def raster(file: str, name: str) -> QgsRasterLayer:
    """It takes its style from the .qml beside it."""
    return QgsRasterLayer(str(Path(file).absolute()), name)


def sample_layer(points: str, field: str, cutoff: str) -> QgsVectorLayer:
    layer = QgsVectorLayer(points, "Samples")
    categories = [
        QgsRendererCategory(
            is_above, QgsMarkerSymbol.createSimple(symbol), f"{field} {sign} {cutoff}"
        )
        for is_above, sign, symbol in [
            (1, ">", {"name": "triangle", "size": "2.4", "color": "#35d0e0"}),
            (0, "≤", {"name": "circle", "size": "1.4", "color": "white"}),
        ]
    ]
    # A text field may hold decimal commas, or non-detects such as <0.5.
    value = (
        f"to_real(replace({QgsExpression.quotedColumnRef(field)}, array(',', '<'), array('.', '')))"
    )
    layer.setRenderer(QgsCategorizedSymbolRenderer(f"{value} > {float(cutoff)}", categories))
    return layer


def map_layout(
    project: QgsProject, title: str, samples: QgsVectorLayer, probability: QgsRasterLayer
) -> QgsPrintLayout:
    extent = probability.extent()
    scale = MAP_SIDE / max(extent.width(), extent.height())
    width, height = (
        max(side * scale, 0.7 * MAP_SIDE) for side in (extent.width(), extent.height())
    )
    top, legend_left = MARGIN + TITLE_HEIGHT, width + 2 * MARGIN

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Map")
    page = QgsLayoutSize(legend_left + LEGEND_WIDTH, top + height + MARGIN)
    layout.pageCollection().page(0).setPageSize(page)

    def place(item: QgsLayoutItem, *rectangle: float) -> None:
        layout.addLayoutItem(item)
        item.attemptSetSceneRect(QRectF(*rectangle))

    heading = QgsLayoutItemLabel(layout)
    heading.setText(title.replace("[%", "[ %"))
    heading.setFont(QFont("DejaVu Sans", 13))
    place(heading, MARGIN, MARGIN, width + LEGEND_WIDTH, TITLE_HEIGHT)

    picture = QgsLayoutItemMap(layout)
    place(picture, MARGIN, top, width, height)
    picture.setLayers([samples, probability])
    picture.zoomToExtent(extent)
    picture.setFrameEnabled(True)

    legend = QgsLayoutItemLegend(layout)
    legend.setLinkedMap(picture)
    legend.setAutoUpdateModel(False)
    for node in legend.model().rootGroup().findLayers():
        if node.layer() not in (samples, probability):
            legend.model().rootGroup().removeChildNode(node)
    ramp = legend.model().rootGroup().findLayer(probability)
    darkest_first = range(len(legend.model().layerLegendNodes(ramp)) - 1, 0, -1)
    QgsMapLayerLegendUtils.setLegendNodeOrder(ramp, list(darkest_first))  # without the band's name
    legend.model().refreshLayerLegend(ramp)
    place(legend, legend_left - 2, top - 2, LEGEND_WIDTH, height / 2)

    bar = QgsLayoutItemScaleBar(layout)
    bar.setUnits(probability.crs().mapUnits())
    bar.setLinkedMap(picture)
    bar.applyDefaultSize(bar.guessUnits() if probability.crs().isValid() else bar.units())
    bar.setUnitsPerSegment(2 * bar.unitsPerSegment())
    bar.setNumberOfSegments(1)
    place(bar, legend_left - 1, top + height - 13, LEGEND_WIDTH - MARGIN, 12)

    project.layoutManager().addLayout(layout)
    return layout


def report_plots(report: Path) -> list[dict[str, str]]:
    figure = r'image/png;base64,([^"]+)"[^>]* alt="([^"]*)"'
    found = re.findall(figure, report.read_text("utf-8"))
    return [{"png": png, "caption": html.unescape(caption)} for png, caption in found]


if __name__ == "__main__":
    application = QgsApplication([], True)
    application.initQgis()
    write_project(*sys.argv[1:])
    application.exitQgis()
