"""Numbers as users type and read them."""

from __future__ import annotations

import math

from ..core.messages import InputError


def read_number(text: str) -> float | None:
    """None for an empty text. The decimal mark is a point or a comma."""
    if not text.strip():
        return None
    try:
        number = float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError("“{text}” is not a number.", text=text.strip()[:30])
    return number


def number_text(number: float) -> str:
    """Four significant digits, and no exponent for ordinary numbers."""
    return f"{float(f'{number:.4g}'):.12g}"
