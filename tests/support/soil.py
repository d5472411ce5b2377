"""The whole synthetic example, as gstat's stored results use it."""

import numpy as np
from osgeo import gdal

from support.examples import places, soil_table
from support.inputs import write_raster

XY = places(soil_table())
LOGS, COVARIATE = np.log(soil_table()["lead"]), soil_table()["distance"] / 1000
NESTED = "0.1 nug + 0.6 sph(1200, 600, azimuth=40) + 0.3 exp(300)"


def covariate_raster(folder, points, values):
    """A raster of 2 m cells that has exactly these values under these points."""
    left, top = 499_999.03, 5_602_201.03
    cells = np.full((1101, 1501), np.mean(values))
    rows, columns = np.array([top - points[:, 1], points[:, 0] - left], int) // 2
    cells[rows, columns] = values
    transform = (left, 2, 0, top, 0, -2)
    return write_raster(folder / "covariate.tif", cells, transform, kind=gdal.GDT_Float64)
