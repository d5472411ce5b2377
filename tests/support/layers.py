"""Making input layers, and reading results with QGIS's own GDAL and not the engine's."""

import csv
from dataclasses import dataclass
from numbers import Real

import numpy as np
from osgeo import gdal
from qgis.core import NULL, QgsFeature, QgsGeometry, QgsPoint, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl


@dataclass(frozen=True)
class Raster:
    values: np.ndarray  # (bands, rows, columns), with NaN for no data
    transform: tuple  # GDAL's order: left, cell width, 0, top, 0, -cell height
    crs: str
    band_names: list
    tags: dict

    def at(self, x, y):
        """The values of all bands in the cells that hold these points."""
        left, width, _, top, _, height = self.transform
        rows = np.floor((np.asarray(y) - top) / height).astype(int)
        return self.values[:, rows, np.floor((np.asarray(x) - left) / width).astype(int)]


def read_raster(path):
    dataset = gdal.Open(str(path))
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
    values = np.array([band.ReadAsArray() for band in bands], dtype=float)
    values[values == bands[0].GetNoDataValue()] = np.nan
    names = [band.GetDescription() for band in bands]
    return Raster(
        values, dataset.GetGeoTransform(), dataset.GetProjection(), names, dataset.GetMetadata()
    )


def read_columns(layer):
    """A layer's or a file's attributes as lists by field name, with None for NULL."""
    layer = _opened(layer)
    rows = [feature.attributes() for feature in layer.getFeatures()]
    return {
        name: [None if row[index] == NULL else row[index] for row in rows]
        for index, name in enumerate(layer.fields().names())
    }


def read_rows(path):
    """A CSV table as one dictionary of texts per row."""
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_coordinates(layer):
    layer = _opened(layer)
    points = [feature.geometry().vertexAt(0) for feature in layer.getFeatures()]
    return np.array([(point.x(), point.y()) for point in points])


def csv_layer(path, crs="", x="x", y="y"):
    uri = f"{QUrl.fromLocalFile(str(path)).toString()}?xField={x}&yField={y}"
    layer = QgsVectorLayer(f"{uri}&crs={crs}" if crs else uri, path.stem, "delimitedtext")
    assert layer.isValid(), path
    return layer


def point_layer(coordinates, crs="EPSG:32631", **columns):
    """A memory layer of (n, 2) or (n, 3) points. A column of numbers and None is numeric."""
    coordinates = np.asarray(coordinates, dtype=float)
    columns = {name: np.asarray(values, dtype=object).tolist() for name, values in columns.items()}
    fields = [
        f"field={name}:{'double' if _is_numeric(values) else 'string'}"
        for name, values in columns.items()
    ]
    kind = "PointZ" if coordinates.shape[1] == 3 else "Point"
    layer = QgsVectorLayer(f"{kind}?{'&'.join([f'crs={crs}', *fields])}", "samples", "memory")
    features = []
    for point, *attributes in zip(coordinates.tolist(), *columns.values()):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry(QgsPoint(*point)))
        feature.setAttributes([float(a) if isinstance(a, Real) else a for a in attributes])
        features.append(feature)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def _is_numeric(values):
    return all(value is None or isinstance(value, Real) for value in values)


def _opened(layer):
    if not isinstance(layer, QgsVectorLayer):
        layer = QgsVectorLayer(str(layer), "result", "ogr")
    assert layer.isValid(), layer.source()
    return layer
