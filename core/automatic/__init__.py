"""The automatic map: a stack of Gaussian processes that needs no decision."""

from .method import AutomaticMap, FittedMap

__all__ = ["AutomaticMap", "FittedMap"]
