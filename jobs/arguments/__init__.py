"""What the parts of an algorithm send to its job, as typed records.

A job names a record in a parameter's annotation, and `typed` builds it. A record's fields are the
parameters' names in lower case.
"""

from .decoding import typed
from .grid import GridOptions
from .layers import SentField, SentLayer, SentRaster
from .methods import MethodOptions
from .options import LagOptions, ModelOptions, SearchOptions, SimulationOptions, TailOptions

__all__ = [
    "GridOptions",
    "LagOptions",
    "MethodOptions",
    "ModelOptions",
    "SearchOptions",
    "SentField",
    "SentLayer",
    "SentRaster",
    "SimulationOptions",
    "TailOptions",
    "typed",
]
