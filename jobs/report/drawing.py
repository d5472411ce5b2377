"""Draws plots in the one style that all reports share. Importing this loads matplotlib."""

from __future__ import annotations

import io
import warnings
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatter, LogLocator, NullFormatter

from .content import Plot

_PAGE_DPI, _FILE_DPI, _SCREEN_DPI, _PAGE_WIDTH = 130, 200, 100, 960

# Okabe and Ito's colours stay distinct under colour blindness: use them as "C0", "C1", ...
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
_STYLE: Any = {
    "axes.prop_cycle": cycler(color=_COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#57606a",
    "axes.titlesize": 10,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "font.size": 9,
    "grid.color": "#e4e8ec",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "svg.hashsalt": "indikrig",
    "text.parse_math": False,  # a field may have $ in its name
    "text.usetex": False,
}


def png(plot: Plot, dpi: float = _PAGE_DPI) -> tuple[bytes, int]:
    """The picture for a page, and the width in pixels at which to show it."""
    buffer = io.BytesIO()
    inches = _render(plot, buffer, format="png", dpi=dpi)
    return buffer.getvalue(), min(round(inches * _SCREEN_DPI), _PAGE_WIDTH)


def save(plot: Plot, path: str) -> None:
    _render(plot, path, dpi=_FILE_DPI)


def _render(plot: Plot, target: Any, **options: Any) -> float:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=plot.size, layout="constrained")
        plot.draw(figure)
        for axes in figure.axes:
            _label_logarithms(axes.xaxis)
            _label_logarithms(axes.yaxis)
        figure.savefig(target, **options)
    return float(figure.get_figwidth())


def _label_logarithms(axis: Any) -> None:
    """The default labels of a logarithmic axis are formulas, which are switched off."""
    if not isinstance(axis.get_major_formatter(), LogFormatter):
        return
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high < 300 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
