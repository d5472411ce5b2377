"""Reports: one HTML page, its main plot as a picture, and that plot's numbers as a table."""

from .content import Table, grouped, legend_columns, shown
from .report import Report

__all__ = ["Report", "Table", "grouped", "legend_columns", "shown"]
