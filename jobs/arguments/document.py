"""A finished report as the worker hands it to QGIS's side, which sets it as a PDF."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    """Every text is plain, never markup.

    `kind` is "title", "subtitle", "heading", "verdict", "warning", "text", "small", "table",
    "plot", "lead-in" for text that stays with what follows, or "break" for a new page. A plot has a
    `png` in base64, its `size` in inches, and its caption as `text`. A table's first row heads it.
    """

    kind: str
    text: str = ""
    png: str = ""
    size: Sequence[float] = ()
    rows: Sequence[Sequence[str]] = ()
    numeric: Sequence[bool] = ()  # for each column
    total: bool = False  # whether the last row sums up the others
