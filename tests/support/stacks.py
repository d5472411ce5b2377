"""Rasters and shapes as other programs would make them."""

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer


def write_stack(path, values, cell=10.0, epsg=32631, corner=(0.0, 0.0)):
    """A GeoTIFF of (bands, rows, columns) whose bottom left corner is `corner`."""
    bands, rows, columns = values.shape
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), columns, rows, bands, gdal.GDT_Float32
    )
    dataset.SetGeoTransform((corner[0], cell, 0, corner[1] + rows * cell, 0, -cell))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    dataset.SetProjection(crs.ExportToWkt())
    for index, band in enumerate(np.nan_to_num(values, nan=-9999)):
        dataset.GetRasterBand(index + 1).SetNoDataValue(-9999)
        dataset.GetRasterBand(index + 1).WriteArray(band)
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
