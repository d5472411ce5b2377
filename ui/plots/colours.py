"""Colours that suit light and dark themes, and readers who confuse red and green."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtGui import QColor, QPalette

_ON_LIGHT = ("#0072b2", "#d55e00", "#009e73", "#b5599a", "#b88400", "#3d9fd6", "#6b6b6b")
_ON_DARK = ("#56b4e9", "#ff8c42", "#2fd0a0", "#e79cc9", "#f0d442", "#a9a0ff", "#c4c4c4")
_VIRIDIS = np.array(
    [
        (68, 1, 84),
        (71, 45, 123),
        (59, 82, 139),
        (44, 114, 142),
        (33, 145, 140),
        (40, 174, 128),
        (94, 201, 98),
        (173, 220, 48),
        (253, 231, 37),
    ]
)


def paper(palette: QPalette) -> QColor:
    return palette.color(QPalette.ColorGroup.Active, QPalette.ColorRole.Base)


def ink(palette: QPalette, opacity: float = 1.0) -> QColor:
    """Taken from the paper, since some themes leave the text colour of the palette unset."""
    return faded(QColor("#e6e6e6" if _is_dark(palette) else "#1f2328"), opacity)


def series_colour(palette: QPalette, index: int = 0) -> QColor:
    colours = _ON_DARK if _is_dark(palette) else _ON_LIGHT
    return QColor(colours[index % len(colours)])


def faded(colour: QColor, opacity: float) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), round(255 * opacity))


def ramp(shares: np.ndarray) -> np.ndarray:
    """(..., 4) bytes of red, green, blue and alpha for shares from 0 to 1. NaN is transparent."""
    stops, lightness = np.linspace(0, 1, len(_VIRIDIS)), 1 - np.nan_to_num(shares)
    channels = [np.interp(lightness, stops, channel) for channel in _VIRIDIS.T]
    return np.stack([*channels, 255 * np.isfinite(shares)], axis=-1).astype(np.uint8)


def _is_dark(palette: QPalette) -> bool:
    return bool(paper(palette).lightness() < 128)
