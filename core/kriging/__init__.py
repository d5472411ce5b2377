"""Kriging of values and of indicators."""

from .indicator import IndicatorEstimate, IndicatorKriging, krige_indicators
from .linear import Estimate, Kriging, krige
from .order_relations import OrderCorrections
from .targets import LeaveOneOut, Targets

__all__ = [
    "Estimate",
    "IndicatorEstimate",
    "IndicatorKriging",
    "Kriging",
    "LeaveOneOut",
    "OrderCorrections",
    "Targets",
    "krige",
    "krige_indicators",
]
