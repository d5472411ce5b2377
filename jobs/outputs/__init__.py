"""Writes what a job computed to the outputs that the user asked for."""

from . import styles
from .categories import write_class_probabilities, write_class_realizations
from .job import Outputs, job
from .maps import write_estimates, write_maps
from .rasters import Layer, RasterWriter
from .uncertainty import realization_layer, risk_layers, write_distributions, write_realizations

__all__ = [
    "Layer",
    "Outputs",
    "RasterWriter",
    "job",
    "realization_layer",
    "risk_layers",
    "styles",
    "write_class_probabilities",
    "write_class_realizations",
    "write_distributions",
    "write_estimates",
    "write_maps",
    "write_realizations",
]
