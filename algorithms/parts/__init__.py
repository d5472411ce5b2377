"""An algorithm is a list of parts. Classes are single parameters; functions are shared groups."""

from .algorithm import Algorithm, Group
from .destinations import FileOutput, FolderOutput, NumberOutput, RasterOutput, TextOutput
from .distributions import cutoff, tails, thresholds
from .ensembles import seed, simulation
from .features import FeatureOutput
from .grids import grid, targets
from .models import kriging_type, model, search
from .part import Bundle, Part
from .rasters import Raster
from .sampling import samples
from .shared_outputs import (
    class_outputs,
    distribution_outputs,
    estimate_outputs,
    model_output,
    realization_outputs,
    reports,
    risk_outputs,
)
from .values import Choice, Crs, Extent, File, Flag, Number, Text
from .vectors import Field, Points, Polygons, Shapes

__all__ = [
    "Algorithm",
    "Bundle",
    "Choice",
    "Crs",
    "Extent",
    "FeatureOutput",
    "Field",
    "File",
    "FileOutput",
    "Flag",
    "FolderOutput",
    "Group",
    "Number",
    "NumberOutput",
    "Part",
    "Points",
    "Polygons",
    "Raster",
    "RasterOutput",
    "Shapes",
    "Text",
    "TextOutput",
    "class_outputs",
    "cutoff",
    "distribution_outputs",
    "estimate_outputs",
    "grid",
    "kriging_type",
    "model",
    "model_output",
    "realization_outputs",
    "reports",
    "risk_outputs",
    "samples",
    "search",
    "seed",
    "simulation",
    "tails",
    "targets",
    "thresholds",
]
