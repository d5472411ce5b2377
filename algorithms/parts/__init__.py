"""An algorithm is a list of parts. Classes are single parameters; functions are shared groups."""

from .algorithm import Algorithm, Group
from .destinations import FileOutput, FolderOutput, NumberOutput, RasterOutput, TextOutput
from .features import FeatureOutput
from .layers import Field, Points, Polygons, Raster, Shapes
from .part import Bundle, Part
from .shared import (
    cutoff,
    grid,
    model,
    samples,
    search,
    seed,
    simulation,
    tails,
    targets,
    thresholds,
)
from .shared_outputs import (
    class_outputs,
    distribution_outputs,
    estimate_outputs,
    model_output,
    points_output,
    realization_outputs,
    reports,
    risk_outputs,
)
from .values import Choice, Crs, Extent, File, Flag, Location, Number, Text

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
    "Location",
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
    "model",
    "model_output",
    "points_output",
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
