"""The variogram editor: a model tuned by hand over the samples' variograms."""

from .window import VariogramEditor

__all__ = ["VariogramEditor"]
