"""The one neighbourhood search that serves every method."""

from .neighbourhood import Neighbourhood

__all__ = ["Neighbourhood"]
