"""Rasters and shapes as other programs would make them."""

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from support.inputs import write_raster


def write_stack(path, values, cell=10.0, epsg=32631, corner=(0.0, 0.0)):
    """A GeoTIFF of (bands, rows, columns) whose bottom left corner is `corner`."""
    transform = (corner[0], cell, 0, corner[1] + values.shape[1] * cell, 0, -cell)
    write_raster(path, values, transform, f"EPSG:{epsg}", no_data=-9999)
    return path


def shape_layer(shapes, crs="EPSG:32631"):
    """A memory layer of WKT shapes, with a field `name`: <b>0, <b>1 and so on."""
    layer = QgsVectorLayer(
        f"{shapes[0].split('(')[0]}?crs={crs}&field=name:string", "shapes", "memory"
    )
    for index, shape in enumerate(shapes):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes([f"<b>{index}"])
        assert layer.dataProvider().addFeature(feature)
    return layer
