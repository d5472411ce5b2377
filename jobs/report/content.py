"""What a report is made of."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Callable

from ...core.messages import written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


Cells = Iterable[object]


@dataclass(frozen=True)
class Table:
    """Cells are text or numbers. NaN and None stay empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @classmethod
    def of_columns(cls, columns: Mapping[str, Iterable[Any]]) -> Table:
        return cls(list(columns), list(zip(*columns.values())))

    def write_csv(self, path: str) -> None:
        with open(path, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(map(_csv_cell, row) for row in [self.header, *self.rows])


@dataclass(frozen=True)
class Plot:
    draw: Callable[[Figure], object]
    caption: str
    size: tuple[float, float]  # in inches


def shown(cell: Any) -> str:
    """A cell for people to read: numbers get four significant digits, but lose no whole ones."""
    if cell is None or (isinstance(cell, Real) and math.isnan(cell)):
        return ""
    if isinstance(cell, Integral):
        return grouped(int(cell))
    if isinstance(cell, Real):
        return grouped(float(cell)) if 1e3 <= abs(float(cell)) < 1e12 else f"{float(cell):.4g}"
    return str(cell)


def grouped(number: float) -> str:
    """A whole number with its thousands apart."""
    return written(number, ",.0f")


def legend_columns(labels: Sequence[str], inches: float) -> int:
    """As many columns as fit this width, which in another language may be fewer."""
    return max(1, int(13 * inches / (max(map(len, labels)) + 6)))


def _csv_cell(cell: Any) -> str:
    if cell is None or isinstance(cell, Real):
        return "" if cell is None or math.isnan(cell) else f"{float(cell):.12g}"
    text = str(cell)
    # The apostrophe makes a spreadsheet show the text, and not run it.
    return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
