"""Turns what the parts of an algorithm sent into the core's objects, checked and accounted for."""

from .columns import Column, read_column
from .covariates import Covariate, covered_by
from .crs import crs_name, length_unit, parse_crs, reproject, unit_symbol
from .grids import read_grid
from .lists import parse_list, parse_numbers, parse_shares
from .models import given_model, read_model
from .options import read_ensemble, read_search, read_seed
from .rasters import InputRaster
from .results import UncertaintyRaster
from .samples import read_samples, read_variables
from .shapes import Points, read_points, read_shapes
from .site import Site, transform_of
from .survey import Intervals, Survey
from .thresholds import read_histogram, read_thresholds, thresholds_on

__all__ = [
    "Column",
    "Covariate",
    "InputRaster",
    "Intervals",
    "Points",
    "Site",
    "Survey",
    "UncertaintyRaster",
    "covered_by",
    "crs_name",
    "given_model",
    "length_unit",
    "parse_crs",
    "parse_list",
    "parse_numbers",
    "parse_shares",
    "read_column",
    "read_ensemble",
    "read_grid",
    "read_histogram",
    "read_model",
    "read_points",
    "read_samples",
    "read_search",
    "read_seed",
    "read_shapes",
    "read_thresholds",
    "read_variables",
    "reproject",
    "thresholds_on",
    "transform_of",
    "unit_symbol",
]
