"""Plots drawn with QPainter alone, since QGIS's Python may lack a plotting library."""

from .axes import Axes
from .colours import series_colour
from .plot import Plot

__all__ = ["Axes", "Plot", "series_colour"]
