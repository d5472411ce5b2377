"""Variogram models. They need NumPy alone, so that QGIS can check and draw one."""

from .coregionalization import Coregionalization
from .indicator import IndicatorModel
from .model import Model
from .saved import SavedModel
from .structure import Structure

__all__ = ["Coregionalization", "IndicatorModel", "Model", "SavedModel", "Structure"]
