"""The synthetic example as gstat's stored results use it."""

from pathlib import Path

import numpy as np
from osgeo import gdal, osr

TESTS = Path(__file__).resolve().parents[1]
_TABLE = np.genfromtxt(TESTS.parent / "examples" / "soil.csv", delimiter=",", names=True)
XY = np.column_stack([_TABLE["x"], _TABLE["y"]])
LOGS, COVARIATE = np.log(_TABLE["lead"]), _TABLE["distance"] / 1000
EXTENT = "500000,503000,5600000,5602200 [EPSG:32631]"
NESTED = "0.1 nug + 0.6 sph(1200, 600, azimuth=40) + 0.3 exp(300)"


def gstat(name):
    return np.genfromtxt(TESTS / "fixtures" / "gstat" / f"{name}.csv", delimiter=",", names=True)


def covariate_raster(folder, points, values):
    """A raster of 2 m cells that has exactly these values under these points."""
    path, left, top = str(folder / "covariate.tif"), 499_999.03, 5_602_201.03
    cells = np.full((1101, 1501), np.mean(values))
    cells[((top - points[:, 1]) // 2).astype(int), ((points[:, 0] - left) // 2).astype(int)] = (
        values
    )
    dataset = gdal.GetDriverByName("GTiff").Create(path, 1501, 1101, 1, gdal.GDT_Float64)
    dataset.SetGeoTransform((left, 2, 0, top, 0, -2))
    dataset.SetProjection(osr.GetUserInputAsWKT("EPSG:32631"))
    dataset.GetRasterBand(1).WriteArray(cells)
    dataset.FlushCache()
    return path
