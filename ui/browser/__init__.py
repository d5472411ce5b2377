"""The realization browser: plays a stack on the canvas, and shows one cell's distribution."""

from .dock import RealizationBrowser

__all__ = ["RealizationBrowser"]
