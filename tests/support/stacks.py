"""Rasters and shapes as other programs would make them."""

import json

import numpy as np
from osgeo import gdal
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from support.inputs import write_raster


def write_stack(path, values, cell=10.0, epsg=32631, corner=(0.0, 0.0), **facts):
    """A GeoTIFF of (bands, rows, columns) whose bottom left corner is `corner`.

    With `facts`, it is tagged as realizations that IndiKrig made.
    """
    transform = (corner[0], cell, 0, corner[1] + values.shape[1] * cell, 0, -cell)
    write_raster(path, values, transform, f"EPSG:{epsg}", no_data=-9999)
    if facts:
        facts = {"format": "realizations", "version": 1, "count": len(values), **facts}
        dataset = gdal.Open(str(path), gdal.GA_Update)
        dataset.SetMetadata({f"INDIKRIG_{k.upper()}": json.dumps(v) for k, v in facts.items()})
        del dataset  # closes the file
    return path


def smooth_fields(seed, shape, width):
    """Standard normal fields (..., rows, columns) that vary over about `width` cells."""
    noise = np.fft.rfft2(np.random.default_rng(seed).normal(size=shape))
    waves = np.fft.fftfreq(shape[-2])[:, None] ** 2 + np.fft.rfftfreq(shape[-1]) ** 2
    fields = np.fft.irfft2(noise * np.exp(-2 * (np.pi * width) ** 2 * waves), shape[-2:])
    return fields / fields.std()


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
