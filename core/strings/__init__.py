"""Corrections of the large weights that kriging gives to the ends of strings of samples."""

from .correction import CORRECTIONS, Strings

__all__ = ["CORRECTIONS", "Strings"]
