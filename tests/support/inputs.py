"""Small surveys in the forms in which users bring them, and rasters to go with them."""

import json

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)

from support.examples import places, soil_table

UTM = "EPSG:32631"
WEST, SOUTH, EAST, NORTH = 500000, 5600000, 503000, 5602200
EXTENT = f"{WEST},{EAST},{SOUTH},{NORTH} [{UTM}]"
# A quarter of the example, which keeps the jobs short.
XY, LEAD = places(soil_table())[::4], soil_table()["lead"][::4]


def wkt_layer(kind, shapes, crs=UTM, name="samples", **columns):
    """A memory layer from WKT, with None for no geometry. Columns are numeric."""
    fields = "".join(f"&field={field}:double" for field in columns)
    layer = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    features = []
    for shape, *attributes in zip(shapes, *columns.values()):
        feature = QgsFeature(layer.fields())
        if shape is not None:
            feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes([float(value) for value in attributes])
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def ring(points):
    return (
        "(" + ", ".join(f"{x!r} {y!r}" for x, y in np.vstack([points, points[:1]]).tolist()) + ")"
    )


def box(west, south, east, north):
    return np.array([(west, south), (east, south), (east, north), (west, north)], float)


def transformed(points, target, source=UTM):
    """By QGIS's PROJ, which is independent of the engine's."""
    systems = map(QgsCoordinateReferenceSystem, (source, target))
    transform = QgsCoordinateTransform(*systems, QgsProject.instance())
    moved = [transform.transform(x, y) for x, y in np.asarray(points, float).tolist()]
    return np.array([(point.x(), point.y()) for point in moved])


def write_raster(path, values, transform, crs=UTM, no_data=None, kind=gdal.GDT_Float32):
    """NaN is stored as `no_data`, if that is given."""
    values = np.asarray(values, float).reshape(-1, *np.shape(values)[-2:])
    if no_data is not None:
        values = np.where(np.isnan(values), no_data, values)
    bands, rows, columns = values.shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), columns, rows, bands, kind)
    dataset.SetGeoTransform(transform)
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    dataset.SetSpatialRef(system)
    for index, band in enumerate(values, 1):
        dataset.GetRasterBand(index).WriteArray(band)
        if no_data is not None:
            dataset.GetRasterBand(index).SetNoDataValue(no_data)
    dataset.FlushCache()
    return str(path)


def tag(raster, name):
    return json.loads(raster.tags[f"INDIKRIG_{name}"])
