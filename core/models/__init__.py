"""Variogram models. They need NumPy alone, so that QGIS can check and draw one."""

from .by_class import MAX_THRESHOLDS
from .categories import CategoryModel
from .coregionalization import Coregionalization
from .indicator import IndicatorModel
from .joint_indicator import JointIndicatorModel
from .latent import LatentModel
from .model import Model
from .saved import SavedModel
from .structure import Structure

__all__ = [
    "MAX_THRESHOLDS",
    "CategoryModel",
    "Coregionalization",
    "IndicatorModel",
    "JointIndicatorModel",
    "LatentModel",
    "Model",
    "SavedModel",
    "Structure",
]
